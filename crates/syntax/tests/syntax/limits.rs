use sparql_syntax::{LimitError, MAX_NESTING, MAX_QUERY_BYTES, ParseOptions, format, parse};

use crate::read;

#[test]
fn every_kind_of_nesting_is_limited() {
    // The outer levels, what opens and closes one more, and what is innermost.
    for (outer, levels, open, inner, close) in [
        ("ASK @", 0, "{", "", "}"),
        ("ASK @", 1, "{ SELECT * ", "{}", "}"),
        ("ASK { FILTER @ }", 1, "(", "1", ")"),
        ("ASK { FILTER @ }", 1, "STR(", "1", ")"),
        ("ASK { FILTER (@) }", 2, "1 IN (", "1", ")"),
        ("ASK { FILTER (!@) }", 2, "!", "1", ""),
        ("ASK { @ }", 1, "FILTER EXISTS {", "", "}"),
        ("ASK { ?s @ ?o }", 1, "(", "a", ")"),
        ("ASK { ?s ?p @ }", 1, "[ ?p ", "1", "]"),
        ("ASK { ?s ?p @ }", 1, "(", "1", ")"),
        ("ASK { ?s ?p @ }", 1, "<<( ?s ?p ", "1", " )>>"),
        ("ASK { ?s ?p ?o @ }", 1, "{| ?p ?o ", "", " |}"),
    ] {
        let nested = |depth: usize| {
            outer.replace('@', &format!("{}{inner}{}", open.repeat(depth - levels), close.repeat(depth - levels)))
        };
        assert_eq!(read(&nested(MAX_NESTING)).errors, [], "{open}");
        format(&nested(MAX_NESTING)).unwrap();
        for depth in [MAX_NESTING + 1, 20_000] {
            let error = parse(&nested(depth), &ParseOptions::default()).unwrap_err();
            assert_eq!(error.to_string(), "The query passes the nesting limit of 128 levels at line 1", "{open}");
        }
    }
}

#[test]
fn flat_chains_need_no_stack() {
    let chains = [
        format!("ASK {{ FILTER(?x{}) }}", " || ?x = 1 && ?y".repeat(10_000)),
        format!("ASK {{ FILTER(?x{}) }}", " -1 * 2".repeat(10_000)),
        format!("ASK {{ {{}}{} }}", " UNION { ?s ?p ?o }".repeat(3_000)),
        format!("ASK {{ ?s a{} (1{}) }}", "/a|a".repeat(10_000), " 1".repeat(10_000)),
        format!("ASK {{ VALUES ?x {{ {} }} }}", "<http://example.org/item> ".repeat(100_000)),
    ];
    let run = move || chains.iter().for_each(|text| assert_eq!(read(&format(text).unwrap()).errors, []));
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn size_is_limited() {
    let error = parse(&" ".repeat(MAX_QUERY_BYTES + 1), &ParseOptions::default()).unwrap_err();
    assert_eq!(error, LimitError::Size { bytes: MAX_QUERY_BYTES + 1 });
    assert!(error.to_string().contains("size limit of 32 MiB"));
}
