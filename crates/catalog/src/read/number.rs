/// A count as people and spreadsheets write it: `1234`, `1,234`, `1.234.567`, `1 234`, `1234.0` or `1.2E+6`.
///
/// Counts are whole, so a separator before exactly three digits groups thousands.
pub(crate) fn parse_count(text: &str) -> Option<u64> {
    let text = text.trim().trim_start_matches('+');
    if let Ok(count) = text.parse() {
        return Some(count);
    }
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let scale = exponent.parse::<u32>().ok()?.checked_sub(fraction.len() as u32)?;
        return format!("{whole}{fraction}").parse::<u64>().ok()?.checked_mul(10u64.checked_pow(scale)?);
    }
    let mut groups: Vec<&str> = text.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let is_zero = |group: &str| group.bytes().all(|digit| digit == b'0');
    if groups.len() > 1 && groups.last().is_some_and(|last| is_zero(last) && (last.len() != 3 || groups[0].len() > 3)) {
        groups.pop();
    }
    let is_grouped = groups.len() == 1 || (groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3));
    groups.concat().parse().ok().filter(|_| is_grouped && !groups[0].is_empty())
}
