//! The headers that say who is asking, and the secrets among them.

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;

use super::{Credentials, Endpoint, Failure, FailureKind};

const PRODUCT: &str = concat!("sparql-advisor/", env!("CARGO_PKG_VERSION"));
/// These say what a request is and how it travels, so they are not the user's to set.
const RESERVED: [&str; 9] = [
    "Accept",
    "Connection",
    "Content-Length",
    "Content-Type",
    "Expect",
    "Host",
    "Keep-Alive",
    "Transfer-Encoding",
    "Upgrade",
];
/// A shorter part of a header is no secret, and hiding it would garble messages.
const SHORTEST_SECRET: usize = 4;

impl Endpoint {
    /// No message quotes what is wrong, since a secret may have slipped into any part of a header.
    pub(super) fn validate_headers(&self) -> Result<(), Failure> {
        let token = self.auth.as_ref().and_then(|auth| auth.token.as_deref());
        let problem = if token.is_some_and(|token| !token.trim().bytes().all(|byte| byte.is_ascii_graphic())) {
            "The token has characters that a header cannot carry. Copy it again, without \"Bearer\" or line breaks."
                .to_owned()
        } else if self.contact.as_deref().is_some_and(|contact| !is_value(contact)) {
            "The contact has characters that a header cannot carry. Give an e-mail address or a URL in ASCII."
                .to_owned()
        } else if !self.headers.keys().all(|name| is_name(name)) {
            "A header's name is not valid. Use letters, digits and hyphens, without the colon.".to_owned()
        } else if !self.headers.values().all(|value| is_value(value)) {
            "A header's value has characters that a header cannot carry. Give one line in ASCII.".to_owned()
        } else if let Some(name) = RESERVED.iter().find(|name| self.has_header(name)) {
            format!("The header {name} is set by the protocol. Leave it out.")
        } else if self.auth.is_some() && self.has_header("Authorization") {
            "There are both credentials and an Authorization header. Give one of them.".to_owned()
        } else {
            return Ok(());
        };
        Err(Failure::new(FailureKind::InvalidRequest, problem))
    }

    fn has_header(&self, name: &str) -> bool {
        self.headers.keys().any(|own| own.eq_ignore_ascii_case(name))
    }

    pub(super) fn all_headers(&self) -> Vec<(String, String)> {
        let own = self.headers.iter().map(|(name, value)| (name.clone(), value.trim().to_owned()));
        own.chain(self.auth.as_ref().map(|auth| ("Authorization".to_owned(), auth.header()))).collect()
    }

    pub(super) fn user_agent(&self) -> Option<String> {
        if self.has_header("User-Agent") {
            return None;
        }
        Some(match self.contact.as_deref().unwrap_or_default().trim() {
            "" => PRODUCT.to_owned(),
            contact => format!("{PRODUCT} ({contact})"),
        })
    }

    /// Servers quote requests in their error pages.
    pub(super) fn redact(&self, text: &str) -> String {
        let basic = self.auth.as_ref().map(Credentials::basic).unwrap_or_default();
        let mut secrets = vec![basic.as_str()];
        if let Some(auth) = &self.auth {
            secrets.extend([auth.token.as_deref().unwrap_or_default().trim(), &auth.password]);
        }
        // A server may quote only the key of `Bearer KEY`, or one cookie of several.
        let parts = self.headers.values().flat_map(|value| value.split([' ', '\t', ';', ',', '=', '"']));
        let values = self.headers.values().map(|value| value.trim());
        secrets.extend(values.chain(parts).filter(|secret| secret.len() >= SHORTEST_SECRET));
        // Hiding a short secret first could break up a longer one that holds it.
        secrets.sort_unstable_by_key(|secret| std::cmp::Reverse(secret.len()));
        (secrets.iter().filter(|secret| !secret.is_empty()))
            .fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
    }
}

impl Credentials {
    fn header(&self) -> String {
        match &self.token {
            Some(token) => format!("Bearer {}", token.trim()),
            None => format!("Basic {}", self.basic()),
        }
    }

    /// `user:password` in Base64.
    fn basic(&self) -> String {
        BASE64_STANDARD.encode(format!("{}:{}", self.user, self.password))
    }
}

fn is_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte))
}

fn is_value(value: &str) -> bool {
    value.trim().bytes().all(|byte| byte.is_ascii_graphic() || matches!(byte, b' ' | b'\t'))
}
