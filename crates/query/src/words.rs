//! Numbers, lists and names as a message says them.

/// `1,919`
pub fn number(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// An estimate, to two significant digits: `1,900`, `2.5`.
pub fn about(estimate: f64) -> String {
    let tenths = (estimate * 10.0).round() as u64;
    if tenths < 100 && !tenths.is_multiple_of(10) {
        return format!("{}.{}", tenths / 10, tenths % 10);
    }
    let whole = estimate.round() as u64;
    let unit = 10u64.pow(whole.max(1).ilog10().saturating_sub(1));
    number(whole.saturating_add(unit / 2) / unit * unit)
}

/// `1 row`, `2 rows`
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {}", number(count), if count == 1 { noun.to_owned() } else { plural(noun) })
}

/// `a, b and c`, with no more than six named.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > 6 {
        let more = items.split_off(5).len();
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Query text between backticks, cut short if long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The text with a capital first letter and a full stop.
pub fn sentence(text: &str) -> String {
    let mut sentence = format!("{text}.");
    if let Some(first) = sentence.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    sentence
}

/// What to call the instances of a class, if its name is made of words: `gene product` for `wp:GeneProduct`.
pub fn noun_for(class: &str) -> Option<String> {
    let name = class.rsplit(['/', '#', ':']).next()?;
    let mut noun = String::new();
    for character in name.chars() {
        if character.is_ascii_uppercase() && !noun.is_empty() {
            noun.push(' ');
        }
        noun.push(character.to_ascii_lowercase());
    }
    noun.split(' ').all(|word| word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_lowercase())).then_some(noun)
}

fn plural(noun: &str) -> String {
    match noun.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if noun.ends_with("ies") || noun.ends_with("data") => noun.to_owned(),
        _ if noun.ends_with("sis") => format!("{}es", &noun[..noun.len() - 2]),
        _ if noun.ends_with(['s', 'x']) || noun.ends_with("ch") || noun.ends_with("sh") => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn says_numbers() {
        assert_eq!([number(0), number(999), number(1_234_567)], ["0", "999", "1,234,567"]);
        assert_eq!([about(0.0), about(2.54), about(17.2), about(1919.0)], ["0", "2.5", "17", "1,900"]);
    }

    #[test]
    fn names_instances() {
        let said = |class| noun_for(class).map(|noun| counted(2, &noun));
        assert_eq!(said("http://example.org/ns#GeneProduct").as_deref(), Some("2 gene products"));
        assert_eq!(said("http://example.org/Pathway").as_deref(), Some("2 pathways"));
        assert_eq!(said("http://example.org/Activity").as_deref(), Some("2 activities"));
        assert_eq!(said("http://example.org/Q5"), None);
    }
}
