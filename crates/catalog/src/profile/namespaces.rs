//! Sums many IRI namespaces up as a few prefixes that cover them all.

use std::collections::VecDeque;

use crate::Counts;

const PREFIX_LIMIT: usize = 48;
/// Below the host, more branches than this are taken for identifiers.
const BRANCH_LIMIT: usize = 12;

type Members<'a> = Vec<(&'a str, u64)>;

/// Lengthens prefixes one segment at a time, shortest first, for as long as they stay few.
pub(super) fn covering_prefixes(namespaces: Members) -> Counts<String> {
    let mut done = Vec::new();
    let mut open = VecDeque::from_iter((!namespaces.is_empty()).then_some(("", namespaces)));
    while let Some((prefix, members)) = open.pop_front() {
        if let [(only, count)] = members[..] {
            done.push((only.to_owned(), count));
            continue;
        }
        let room = PREFIX_LIMIT - done.len() - open.len();
        let is_above_host = prefix.is_empty() || prefix.ends_with("//");
        match split(prefix, &members, if is_above_host { room } else { room.min(BRANCH_LIMIT) }) {
            Some(branches) => open.extend(branches),
            None => done.push((prefix.to_owned(), members.iter().map(|(_, count)| count).sum())),
        }
    }
    Counts::new(done, true)
}

/// The members by their next segment, sorted, unless that makes more than `limit` branches.
fn split<'a>(prefix: &str, members: &Members<'a>, limit: usize) -> Option<Vec<(&'a str, Members<'a>)>> {
    let mut branches: Vec<(&str, Members)> = Vec::new();
    for &(namespace, count) in members {
        let rest = &namespace.as_bytes()[prefix.len()..];
        let segment = rest.iter().position(|byte| matches!(byte, b'/' | b'#' | b':')).map_or(0, |at| at + 1);
        let slashes = rest[segment..].iter().take_while(|&&byte| byte == b'/').count();
        let longer = &namespace[..prefix.len() + segment + slashes];
        match branches.binary_search_by_key(&longer, |(branch, _)| branch) {
            Ok(at) => branches[at].1.push((namespace, count)),
            Err(_) if branches.len() == limit => return None,
            Err(at) => branches.insert(at, (longer, vec![(namespace, count)])),
        }
    }
    Some(branches)
}
