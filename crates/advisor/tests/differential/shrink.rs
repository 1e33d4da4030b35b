//! Makes a failing case small.

/// Drops runs of items, and pairs of brackets around a kept middle, for as long as `fails` stays true.
pub fn shrink(mut items: Vec<String>, mut fails: impl FnMut(&[String]) -> bool) -> Vec<String> {
    loop {
        let before = items.len();
        let mut start = 0;
        while start < items.len() {
            match candidates(&items, start).into_iter().find(|candidate| fails(candidate)) {
                Some(smaller) => items = smaller,
                None => start += 1,
            }
        }
        if items.len() == before {
            return items;
        }
    }
}

fn candidates(items: &[String], start: usize) -> Vec<Vec<String>> {
    let mut found = Vec::new();
    let (mut depth, mut opened, mut balanced_runs) = (0, start, 0);
    for (end, item) in items.iter().enumerate().skip(start) {
        match item.as_str() {
            "{" | "(" | "[" => {
                opened = if depth == 0 { end } else { opened };
                depth += 1;
            }
            "}" | ")" | "]" if depth == 0 => break,
            "}" | ")" | "]" => {
                depth -= 1;
                if depth == 0 {
                    found.push([&items[..start], &items[opened + 1..end], &items[end + 1..]].concat());
                }
            }
            _ => {}
        }
        if depth == 0 {
            found.push([&items[..start], &items[end + 1..]].concat());
            balanced_runs += 1;
            if balanced_runs == 6 {
                break;
            }
        }
    }
    found.reverse();
    found
}

/// The tokens of a generated query, which joined by spaces mean the same.
pub fn tokens(query: &str) -> Vec<String> {
    let mut tokens = Vec::new();
    for word in query.split(' ') {
        if word.starts_with('#') {
            tokens.push(word.to_owned());
        } else {
            let spaced =
                ["{", "}", "(", ")"].iter().fold(word.to_owned(), |word, c| word.replace(c, &format!(" {c} ")));
            tokens.extend(spaced.split_whitespace().map(str::to_owned));
        }
    }
    tokens
}

#[test]
fn keeps_only_what_the_failure_needs() {
    let query = "SELECT * { ?a :p ?b . OPTIONAL {{ ?b :q ?c . MINUS { ?c :r 1 } }} FILTER(?a != ?b) } LIMIT 2";
    let still_fails = |tokens: &[String]| {
        let text = format!("PREFIX : <e:> {}", tokens.join(" "));
        text.contains(":r") && spargebra::SparqlParser::new().parse_query(&text).is_ok()
    };
    assert_eq!(shrink(tokens(query), still_fails).join(" "), "SELECT * { ?c :r 1 }");
}
