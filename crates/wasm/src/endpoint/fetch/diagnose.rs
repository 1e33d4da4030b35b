//! Why a `fetch` failed.

use js_sys::Error;
use sparql_endpoint::transport::{Cause, Fault};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, RequestCache, RequestCredentials, RequestInit, RequestMode, Url};

use super::globals::{fetch, origin, property};

const REACH_TIMEOUT_MS: u32 = 3000;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_name = String)]
    fn stringify(value: &JsValue) -> Result<String, JsValue>;
}

/// What a rejection says of the network.
pub fn network_fault(error: &JsValue) -> Fault {
    // Node hides the reason behind "fetch failed".
    let cause = property(error, "cause");
    let reason = if cause.is_instance_of::<Error>() { &cause } else { error };
    let Some(reason) = reason.dyn_ref::<Error>() else {
        return Fault { cause: Cause::Network, detail: stringify(reason).unwrap_or_default() };
    };
    let text = |name| property(reason, name).as_string().filter(|text| !text.is_empty());
    let code = text("code").or_else(|| text("name")).unwrap_or_default();
    let is_timeout = matches!(code.as_str(), "UND_ERR_HEADERS_TIMEOUT" | "UND_ERR_BODY_TIMEOUT");
    Fault { cause: if is_timeout { Cause::Timeout } else { Cause::Network }, detail: text("message").unwrap_or(code) }
}

/// A browser reports a missing CORS header just like a host that is down. An opaque request tells them apart.
pub async fn cause_in_browser(url: &str) -> Cause {
    let (Some(page), Ok(target)) = (origin(), Url::new(url)) else { return Cause::Network };
    if target.origin() == page {
        return Cause::Network;
    }
    target.set_search("");
    let init = RequestInit::new();
    init.set_method("HEAD");
    init.set_mode(RequestMode::NoCors);
    init.set_credentials(RequestCredentials::Omit);
    init.set_cache(RequestCache::NoStore);
    init.set_signal(Some(&AbortSignal::timeout_with_u32(REACH_TIMEOUT_MS)));
    if let Ok(response) = fetch(&target.href(), &init)
        && JsFuture::from(response).await.is_ok()
    {
        return Cause::Cors;
    }
    let is_mixed = page.starts_with("https:") && target.protocol() == "http:" && !is_loopback(&target.hostname());
    if is_mixed { Cause::MixedContent } else { Cause::Network }
}

fn is_loopback(host: &str) -> bool {
    matches!(host, "localhost" | "[::1]")
        || host.parse::<std::net::Ipv4Addr>().is_ok_and(|address| address.is_loopback())
}
