//! Just enough HTML to read the pages that stores write, which no XML parser takes.

use quick_xml::escape::unescape;

/// The content of each element of this name. They must not be nested.
pub(super) fn contents<'h>(html: &'h str, name: &str) -> Vec<&'h str> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}"));
    let elements = html.split(&opening).skip(1).filter(|rest| !rest.starts_with(|c: char| c.is_ascii_alphanumeric()));
    elements.filter_map(|rest| rest.split_once('>')?.1.split(&closing).next()).collect()
}

/// Without tags, and with the characters that entities stand for.
pub(super) fn text_of(html: &str) -> String {
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap_or_default().to_owned();
    text.extend(parts.filter_map(|part| Some(part.split_once('>')?.1)));
    unescape(&text).map(String::from).unwrap_or(text)
}
