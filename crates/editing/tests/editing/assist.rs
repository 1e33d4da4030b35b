use sparql_editing::assist::{
    CompletionKind, Completions, NodeKind, OutlineNode, QueryForm, TokenClass, complete, highlight, hover, outline,
};
use sparql_query::Options;

use crate::profile;

const DATA: &str = "
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    :a a :Drug ; rdfs:label 'A'@en ; :target :t1, :t2 ; :status 'approved' .
    :b a :Drug ; rdfs:label 'B'@en ; :status 'approved' .
    :c a :Drug ; rdfs:label 'C'@en ; :status 'withdrawn' .
    :t1 a :Protein ; :gene :g ; :mass 1 . :t2 a :Protein ; :mass 2 .
    :g a :Gene ; :locus 'x' .";
const PREFIX: &str = "PREFIX : <http://example.org/> # 🧪\n";

/// The text without its `‸`, and the UTF-16 offset at which that stood.
fn with_cursor(marked: &str) -> (String, u32) {
    let (before, after) = marked.split_once('‸').unwrap();
    (format!("{PREFIX}{before}{after}"), format!("{PREFIX}{before}").encode_utf16().count() as u32)
}

fn completions(marked: &str) -> Completions {
    let (text, offset) = with_cursor(marked);
    complete(&text, offset, &profile(DATA), &Options::default()).unwrap()
}

fn labels(marked: &str, kind: CompletionKind) -> String {
    let items = completions(marked).items.into_iter().filter(|item| item.kind == kind);
    items.map(|item| item.label).collect::<Vec<_>>().join(" ")
}

#[test]
fn terms_are_ranked_and_narrowed() {
    use CompletionKind::*;
    for (marked, kind, expected) in [
        ("SELECT * { ?x a ‸", Class, ":Drug :Protein :Gene"),
        ("SELECT * { ?d :target ?x . ?x a ‸ }", Class, ":Protein :Drug :Gene"),
        ("SELECT * { ?x a :p‸ }", Class, ":Protein"),
        ("SELECT * { ?x a <http://example.org/G‸ }", Class, "<http://example.org/Gene>"),
        ("SELECT * { ?x a :Drug ; :‸", Property, ":status :target"),
        ("SELECT * { ?x :‸ \n ?x a :Protein }", Property, ":mass :gene"),
        ("SELECT * { ?d :target ?x OPTIONAL { ?x :‸ } }", Property, ":mass :gene"),
        ("SELECT * { ?d :target [ :‸ ] }", Property, ":mass :gene"),
        ("SELECT * { ?x :locus ?l ; :‸ }", Property, ":locus"),
        ("SELECT * { ?d a :Drug ; :target/:‸ }", Property, ":mass :gene"),
        ("SELECT * { { ?x a :Drug } UNION { ?x a :Gene ; :‸ } }", Property, ":locus"),
        ("SELECT * { ?x a :Gene MINUS { ?x a :Drug } ?x :‸ }", Property, ":locus"),
        ("SELECT * { ?x a :Gene ; :ma‸ }", Property, ":mass"),
        ("SELECT * { ?x :‸ }", Property, ":status :mass :gene :locus :target"),
        ("SELECT * { SERVICE <http://example.org/other> { ?x :‸ } }", Property, ""),
        ("SELECT * { ?x :status ‸ }", Value, "\"approved\" \"withdrawn\""),
        ("SELECT * { ?x :status \"w‸\" }", Value, "\"withdrawn\""),
        ("SELECT * { ?x :p '1'^^xsd:da‸ }", Value, "xsd:date xsd:dateTime"),
    ] {
        assert_eq!(labels(marked, kind), expected, "{marked}");
    }
}

#[test]
fn words_fit_their_place() {
    use CompletionKind::*;
    for (marked, kind, expected) in [
        ("s‸", Keyword, "SELECT"),
        ("SELECT ?x w‸", Keyword, "WHERE"),
        ("SELECT * { ?s ?p ?o o‸ }", Keyword, "OPTIONAL"),
        ("SELECT * { ?s ?p ?o .\n o‸\n ?a ?b ?c }", Keyword, "OPTIONAL"),
        ("SELECT * { ?s ?p ?o } o‸", Keyword, "ORDER BY OFFSET"),
        ("SELECT * { { SELECT * { ?s ?p ?o } l‸ } }", Keyword, "LIMIT"),
        ("SELECT * { ?s ?p ?o } ORDER BY ?s l‸", Keyword, "LIMIT"),
        ("SELECT * { ?s ?p ?o FILTER(co‸", Function, "COALESCE CONCAT CONTAINS"),
        ("SELECT (cou‸) { ?s ?p ?o }", Function, "COUNT"),
        ("SELECT ?‸ { ?s ?p ?o }", Variable, "?s ?p ?o"),
        ("SELECT * { ?drug ?p ?dose FILTER(?d‸) }", Variable, "?dose ?drug"),
        ("SELECT * { ?s ?p ?o } ORDER BY ‸", Variable, "?o ?p ?s"),
        ("SELECT * { ?s ?p ?o # o‸\n }", Keyword, ""),
        ("PREFIX fo‸", Prefix, "foaf:"),
    ] {
        assert_eq!(labels(marked, kind), expected, "{marked}");
    }
}

#[test]
fn a_completion_declares_the_prefix_that_it_needs() {
    for marked in ["ASK { ?x a :Drug ; lab‸ ?l }", "ASK { ?x rdfs:l‸ab ?l }"] {
        let (Completions { range, items }, (text, _)) = (completions(marked), with_cursor(marked));
        let mut units: Vec<u16> = text.encode_utf16().collect();
        let edit = &items[0].edits[0];
        units.splice(range.start as usize..range.end as usize, items[0].insert.encode_utf16());
        units.splice(edit.start as usize..edit.end as usize, edit.text.encode_utf16());
        let text = String::from_utf16(&units).unwrap();
        assert!(
            text.starts_with(&format!("{PREFIX}PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\nASK")),
            "{text}"
        );
        assert!(text.ends_with(" rdfs:label ?l }"), "{text}");
    }
}

#[test]
fn every_offset_of_every_beginning_of_a_query_is_answered() {
    let (catalog, options) = (profile(DATA), Options::default());
    let text = format!(
        "{PREFIX}SELECT (MAX(?m) AS ?n) {{ GRAPH ?g {{ [ :target/^:x 'é'@en ] a (:Drug) {{| :p 1 |}} }} }} ORDER BY ?n"
    );
    for (end, _) in text.char_indices().skip(PREFIX.len() - 9).step_by(3) {
        outline(&text[..end], &catalog, &options).unwrap();
        for offset in 0..=end as u32 {
            let range = complete(&text[..end], offset, &catalog, &options).unwrap().range;
            assert!(range.start <= offset && range.start <= range.end);
            hover(&text[..end], offset, &catalog, &options).unwrap();
        }
    }
}

#[test]
fn hover_gives_counts_coverage_and_classes() {
    for (marked, expected) in [
        (
            "ASK { ?x a :Dr‸ug }",
            "<http://example.org/Drug>|Class with 3 instances.|Properties: :status, rdfs:label, :target.",
        ),
        (
            "ASK { ?x a :Drug ; :target‸ ?t }",
            "<http://example.org/target>|Property with 2 triples, 1 subject, 2 objects.|1 of 3 :Drug have it (33%), up to 2 times.|Values: :Protein.",
        ),
        (
            "ASK { ?x a :Gene ; ‸:mass ?t",
            "<http://example.org/mass>|Property with 2 triples, 2 subjects, 2 objects.|No :Gene has it.|Values: xsd:integer.",
        ),
        ("ASK { ?x :n‸ope ?t }", "<http://example.org/nope>|The data has no such property."),
        ("SELECT ?‸t { ?x :target ?t }", "?t|Possible classes: :Protein."),
        ("SELECT ?‸x { ?x a :Drug }", "?x|An instance of :Drug, which has 3 instances."),
        ("SEL‸ECT ?x { ?x a :Drug }", ""),
    ] {
        let (text, offset) = with_cursor(marked);
        let hover = hover(&text, offset, &profile(DATA), &Options::default()).unwrap();
        assert_eq!(hover.map(|it| [vec![it.title], it.lines].concat().join("|")).unwrap_or_default(), expected);
    }
}

#[test]
fn the_outline_is_a_tree_of_patterns_with_their_rows() {
    fn shape(node: &OutlineNode) -> String {
        let children: Vec<_> = node.children.iter().map(shape).collect();
        if children.is_empty() { node.label.clone() } else { format!("{} [{}]", node.label, children.join(", ")) }
    }
    let text = format!(
        "{PREFIX}SELECT * {{ ?d a :Drug OPTIONAL {{ ?d :target/:gene ?g }} {{ SELECT ?d {{ ?d :p 1 }} }} FILTER NOT EXISTS {{ ?d :q ?z }} }}"
    );
    let outline = outline(&text, &profile(DATA), &Options::default()).unwrap();
    assert_eq!(
        (outline.form, outline.columns.join(" "), outline.variables.join(" ")),
        (Some(QueryForm::Select), "d g".into(), "d g z".into())
    );
    let tree = outline.tree.unwrap();
    assert_eq!(
        shape(&tree),
        "SELECT * [?d a :Drug, OPTIONAL [?d :target/:gene ?g], SELECT ?d [?d :p 1], FILTER NOT EXISTS [?d :q ?z]]"
    );
    let first = &tree.children[0];
    let units: Vec<u16> = text.encode_utf16().collect();
    assert_eq!(String::from_utf16(&units[first.range.start as usize..first.range.end as usize]).unwrap(), "?d a :Drug");
    assert_eq!((first.kind, first.rows), (NodeKind::Triple, Some(3.0)));
}

#[test]
fn highlighting_counts_in_utf16() {
    let classes: Vec<_> = highlight("'🧪' str ?x foo ask").iter().map(|it| (it.start, it.end, it.class)).collect();
    use TokenClass::*;
    assert_eq!(classes, [(0, 4, String), (5, 8, Function), (9, 11, Variable), (16, 19, Keyword)]);
}
