//! Numbers and quotations in messages.

pub use sparql_query::words::counted;

pub fn duration(ms: f64) -> String {
    match ms {
        ..9.95 => format!("{ms:.1} ms"),
        ..999.5 => format!("{ms:.0} ms"),
        _ => format!("{:.1} s", ms / 1000.0),
    }
}

/// The start of somebody else's text, on one line and without the control characters that a terminal would obey.
pub fn excerpt(text: &str, most_chars: usize) -> String {
    let mut line = String::new();
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let mut chars = words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
    line.extend(chars.by_ref().take(most_chars));
    if chars.next().is_some() {
        line.push('…');
    }
    line
}

/// Adds a warning unless it is there already.
pub fn warn(warnings: &mut Vec<String>, warning: String) {
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
