use sparql_syntax::{FormatError, Kind, Node, ParseOptions, format, parse};

/// The tree with its comments, and with keywords and function names in one case.
fn essence(text: &str) -> Vec<(Kind, String)> {
    fn collect(node: Node<'_>, out: &mut Vec<(Kind, String)>) {
        let text = match node.kind() {
            Kind::Whitespace => return,
            kind if kind.is_keyword() || kind == Kind::Word => node.text().to_uppercase(),
            _ => node.text().trim_end().into(),
        };
        out.push((node.kind(), text));
        node.children_with_trivia().for_each(|child| collect(child, out));
    }
    let mut out = Vec::new();
    collect(parse(text, &ParseOptions::default()).unwrap().root(), &mut out);
    out
}

/// Says whether the text could be formatted.
fn keeps_tokens_and_settles(id: &str, text: &str) -> bool {
    let Ok(once) = format(text) else {
        assert!(!parse(text, &ParseOptions::default()).unwrap().errors.is_empty(), "{id} is valid but was refused");
        return false;
    };
    assert!(essence(&once) == essence(text), "{id} changed:\n{once}");
    assert_eq!(format(&once).unwrap(), once, "{id}");
    true
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_query_keeps_its_tokens_and_settles() {
    let queries = crate::corpus::queries();
    assert!(queries.iter().filter(|(id, text)| keeps_tokens_and_settles(id, text)).count() > 2800);
    for (path, _) in crate::w3c::queries().into_iter().chain(crate::w3c::updates()) {
        keeps_tokens_and_settles(&path.to_string_lossy(), &std::fs::read_to_string(&path).unwrap());
    }
}

const UNTIDY: &str = r#"# About
prefix : <http://example.org/> prefix xsd:<http://www.w3.org/2001/XMLSchema#>
select distinct ?drug(count(*)as ?n)(group_concat(distinct ?label;separator=", ")as ?labels) (sample(?target) as ?anyTarget) from :g where{

?drug a :Drug;:label ?label,"x"@en; # names
:binds/^:p* ?target;:assay[:value ?v;:unit[]], [:id 1].


# optional parts
optional{?drug :code ?code}{?drug :a (1 2)}union{select*{?drug :b ?b}limit 1}
filter(?v>-1&&!bound(?code)&&(?v -1)*- 2 not in(1,2)&&strstarts(str(?drug),"http://example.org/a/long/namespace")||?v="1"^^xsd:int)
filter not exists{?drug :c ?c.?c :d <<(?a :b ?c)>>~:r{|:by ?who|}}bind(-?v as ?w)values ?x{1 undef}values(?y ?z){(1 2)(3 4)}
# the end
}group by ?drug having(count(*)>1)order by desc(?n)?drug limit 10 # enough"#;

#[test]
fn layout() {
    insta::assert_snapshot!(format(UNTIDY).unwrap());
}

#[test]
fn a_comment_survives_between_any_two_tokens() {
    for token in sparql_syntax::tokenize(UNTIDY).filter(|token| !token.kind.is_trivia()) {
        for comment in ["# here\n", "\n\n# own line\n\n"] {
            let text = format!("{}{comment}{}", &UNTIDY[..token.start], &UNTIDY[token.start..]);
            assert!(keeps_tokens_and_settles(&text, &text));
        }
    }
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    assert_eq!(format("\u{FEFF}ask\r\n{?s ?p '''a\nb'''}").unwrap(), "\u{FEFF}ASK {\r\n  ?s ?p '''a\nb'''\r\n}\r\n");
    assert_eq!(format("ask{?s ?p '''a\rb'''}").unwrap(), "ASK {\n  ?s ?p '''a\rb'''\n}\n");
    for end in ["\r\n", "\r"] {
        assert_eq!(format(&UNTIDY.replace('\n', end)).unwrap(), format(UNTIDY).unwrap().replace('\n', end));
    }
    // A blank line between two kinds of line end is still one.
    assert_eq!(format("ask{\r?s ?p 1.\n\r?s ?p 2}").unwrap(), "ASK {\r  ?s ?p 1 .\r\r  ?s ?p 2\r}\r");
}

#[test]
fn only_broken_structure_is_refused() {
    assert_eq!(format("ask{?s ex:p 1}").unwrap(), "ASK {\n  ?s ex:p 1\n}\n");
    for end in ["\n", "\r\n", "\r"] {
        assert!(matches!(
            format(&format!("ask{{?s ex:p 1.{end}{end}?s ?p}}")),
            Err(FormatError::Syntax { line: 3, .. })
        ));
    }
}
