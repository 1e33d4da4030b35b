//! The characters that names may hold, and those that escapes stand for.

/// The character of the `\u` or `\U` escape that starts the text.
pub(crate) fn code_point(text: &str) -> Option<char> {
    let digits = text
        .strip_prefix("\\u")
        .and_then(|rest| rest.get(..4))
        .or(text.strip_prefix("\\U").and_then(|rest| rest.get(..8)))?;
    let is_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| is_hex).and_then(char::from_u32)
}

/// `PN_CHARS_BASE`
pub fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c,
            '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
            | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
            | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// A character of `VARNAME` after the first.
pub fn is_variable_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '_' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// `PN_CHARS`
pub fn is_name_char(c: char) -> bool {
    c == '-' || is_variable_char(c)
}
