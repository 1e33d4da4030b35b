use std::collections::BTreeSet;

use oxrdf::Dataset;
use serde_json::json;
use spareval::QueryResults;
use sparql_editing::paging::{DetailsForm, Page, PageRequest, ResultTerm, Row, page};
use sparql_query::Options;

use crate::{PREFIXES, bag, dataset, evaluate, select};

/// 30 items whose keys are tied, missing or repeated, with every kind of term under `:mixed`.
fn generated(seed: u64) -> Dataset {
    const MIXED: &[&str] = &[
        "1",
        "1.0",
        "-2.5e0",
        "10",
        "'NaN'^^xsd:double",
        "'x'^^xsd:integer",
        "'10'",
        "''",
        "'a\\\\u \"b'",
        "'é'@fr",
        "'é'@en",
        "true",
        ":iri",
        "[]",
        "'2020-01-01T10:00:00Z'^^xsd:dateTime",
        "'2020-01-01T11:00:00+01:00'^^xsd:dateTime",
        "'2020-01-01T10:30:00'^^xsd:dateTime",
        "'-0044-03-15'^^xsd:date",
        "'-0027'^^xsd:gYear",
    ];
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let mut data = String::new();
    for item in 0..30 {
        data += &format!(":i{item} a :Item ; :group :g{} ; :part [ :size {} ] .\n", below(7), below(3));
        for (property, most) in [("score", 2), ("name", 2), ("tag", 4), ("mixed", 2)] {
            for _ in 0..below(most + 1).min(most - 1) {
                let value = match property {
                    "score" => (below(5) as i32 * 5 - 6).to_string(),
                    "name" => format!("'{}'@en", ["ant", "bee", "cat"][below(3)]),
                    "tag" => below(12).to_string(),
                    _ => MIXED[below(MIXED.len())].into(),
                };
                data += &format!(":i{item} :{property} {value} .\n");
            }
        }
    }
    dataset(&data)
}

fn request(item: &str) -> PageRequest {
    PageRequest { item: item.into(), size: 4, ..Default::default() }
}

fn paged(query: &str, request: &PageRequest) -> Page {
    page(&format!("{PREFIXES}{query}"), request, &Options::default()).unwrap_or_else(|error| panic!("{error}: {query}"))
}

/// Walks through all pages, and returns their items and their details queries.
fn all_pages(query: &str, mut request: PageRequest, data: &Dataset) -> (Vec<ResultTerm>, Vec<String>) {
    let (mut items, mut details) = (Vec::new(), Vec::new());
    loop {
        let rows = select(&paged(query, &request).items_query, data);
        items.extend(rows.iter().map(|row| row[&request.item].clone()));
        assert!(items.len() < 100, "the pages never end: {query}");
        let page = paged(query, &PageRequest { rows: Some(rows), ..request.clone() });
        details.extend(page.details_query);
        match page.next {
            None => return (items, details),
            next if request.keyset => request.after = next,
            _ => request.offset += request.size,
        }
    }
}

fn first_appearances(rows: &[Row], item: &str) -> Vec<ResultTerm> {
    let mut items = Vec::new();
    for term in rows.iter().filter_map(|row| row.get(item)) {
        if !items.contains(term) {
            items.push(term.clone());
        }
    }
    items
}

/// Each ends in its ORDER BY, to which the test adds the item for the expected order.
const VIEWS: &[&str] = &[
    "SELECT * { ?x a :Item OPTIONAL { ?x :tag ?t } } ORDER BY ?x",
    "SELECT * { ?x a :Item OPTIONAL { ?x :score ?s } OPTIONAL { ?x :tag ?t } } ORDER BY ?s",
    "SELECT ?x ?n { ?x a :Item OPTIONAL { ?x :score ?s } OPTIONAL { ?x :name ?n } } ORDER BY DESC(?n) ?s DESC(?x)",
    "SELECT ?x ?t { ?x a :Item ; :part [ :size ?z ] OPTIONAL { ?x :tag ?t } } ORDER BY ?z DESC(?t)",
    "SELECT DISTINCT ?x { ?x a :Item FILTER(!BOUND(?n) || STR(?n) < 'c') OPTIONAL { ?x :name ?n } OPTIONAL { ?x :score ?s } } ORDER BY (-?s)",
    "SELECT ?x (COUNT(*) AS ?n) { ?x a :Item OPTIONAL { ?x :tag ?t } } GROUP BY ?x ORDER BY DESC(?n)",
    "SELECT ?x (MIN(?y) AS ?first) { ?y :group ?x OPTIONAL { ?y :tag ?t } } GROUP BY ?x HAVING (COUNT(?y) > 1) ORDER BY (COUNT(DISTINCT ?t))",
    "SELECT ?x ?g (COUNT(*) AS ?n) { ?y :group ?g ; :tag ?t } GROUP BY (?t * 2 AS ?x) ?g ORDER BY (-?x)",
    "SELECT (STR(?y) AS ?x) (?s + 1 AS ?next) { ?y :score ?s } ORDER BY ?next",
    "SELECT * { ?y a :Item OPTIONAL { ?y :tag ?x } FILTER(!BOUND(?x) || ?x > 2) } ORDER BY (?x * 1)",
    "SELECT * { OPTIONAL { ?x :score ?s } ?x :name ?n BIND(STR(?n) AS ?key) MINUS { ?x :tag 3 } } ORDER BY ?key",
    "SELECT * { { ?x :score ?s } UNION { ?x :tag ?s } } ORDER BY DESC(?s)",
    "SELECT ?x ?s { ?x :score ?s } HAVING (?s > 0) ORDER BY ?s",
    "SELECT * { ?x a :Item OPTIONAL { ?x :tag ?t } } HAVING (?t < 9) (?t > 0) ORDER BY DESC(?t)",
    "SELECT * { ?y :tag ?x } ORDER BY DESC(?x)",
    // Names that paging would give its own variables.
    "SELECT ?x ?position ?sortKey1 ?itemText (?sortKey1Rank AS ?sortValue1) { ?x :group ?position ; :score ?sortKey1 ; :part ?itemText .
       ?itemText :size ?sortKey1Rank } ORDER BY (-?sortKey1Rank) ?sortKey1",
    "SELECT * { SELECT ?x ?s { ?x :score ?s } } ORDER BY ?s",
];

#[test]
fn all_pages_together_hold_every_item_once_in_order_and_every_row() {
    for (seed, view) in (0..3).flat_map(|seed| VIEWS.iter().map(move |view| (seed, view))) {
        let data = generated(seed);
        let rows: Vec<Row> =
            select(&format!("{PREFIXES}{view} ?x"), &data).into_iter().filter(|row| row.contains_key("x")).collect();
        let expected = first_appearances(&rows, "x");
        assert!(expected.len() > 4, "{view} fills less than a page");
        let count = select(&paged(view, &request("x")).count_query, &data);
        assert_eq!(count[0]["items"].value, expected.len().to_string(), "{view}");
        for keyset in [false, true] {
            let (items, details) = all_pages(view, PageRequest { keyset, ..request("x") }, &data);
            assert_eq!(items, expected, "seed {seed}, keyset {keyset}: {view}");
            let details: Vec<Row> = details.iter().flat_map(|query| select(query, &data)).collect();
            assert_eq!(bag(&details), bag(&rows), "{view}");
            assert_eq!(first_appearances(&details, "x"), expected, "{view}");
        }
    }
}

#[test]
fn pages_lose_no_item_whatever_its_key() {
    for (seed, order) in (0..4).flat_map(|seed| ["?m", "DESC(?m)", "?s DESC(?m)"].map(|order| (seed, order))) {
        let view = format!(
            "SELECT * {{ ?x a :Item OPTIONAL {{ ?x :mixed ?m }} OPTIONAL {{ ?x :score ?s }} }} ORDER BY {order}"
        );
        let data = generated(seed);
        let pages = |keyset, size| all_pages(&view, PageRequest { keyset, size, ..request("x") }, &data).0;
        let at_once = pages(true, 99);
        assert_eq!(at_once.iter().map(|it| &it.value).collect::<BTreeSet<_>>().len(), 30);
        assert_eq!(pages(true, 2), at_once, "seed {seed}: {view}");
        assert_eq!(pages(false, 2), at_once, "seed {seed}: {view}");
    }
}

#[test]
fn keyset_order_is_by_value_across_time_zones_and_eras() {
    let data = dataset(
        ":a :at '2020-01-01T12:00:00+05:00'^^xsd:dateTime . :b :at '2020-01-01T08:00:00Z'^^xsd:dateTime .
         :c :at '-0044'^^xsd:gYear . :d :at '-0027'^^xsd:gYear . :e :at '0014'^^xsd:gYear .",
    );
    let (items, _) =
        all_pages("SELECT * { ?x :at ?t } ORDER BY ?t", PageRequest { keyset: true, size: 1, ..request("x") }, &data);
    assert_eq!(items.iter().map(|it| it.value.chars().last().unwrap()).collect::<String>(), "abcde");
}

/// The last character of each item, by pages of one.
fn walked(view: &str, item: &str, keyset: bool, after: Option<Row>, data: &Dataset) -> String {
    let (items, _) = all_pages(view, PageRequest { keyset, after, size: 1, ..request(item) }, data);
    items.iter().map(|it| it.value.chars().last().unwrap()).collect()
}

#[test]
fn having_applies_without_group_by() {
    let data = dataset(":a :age 1 . :b :age 2 .");
    let view = "SELECT ?p { ?p :age ?a } HAVING(?a > 1)";
    assert_eq!(walked(view, "p", false, None, &data), "b");
    assert_eq!(select(&paged(view, &request("p")).count_query, &data)[0]["items"].value, "1");

    let data = dataset(":a :age 1, 3 .");
    let view = "CONSTRUCT { ?p :is ?a } { ?p :age ?a } HAVING(?a > 1) VALUES ?p { :a }";
    let expected = constructed(&[format!("{PREFIXES}{view}")], &data);
    assert_eq!((constructed(&all_pages(view, request("p"), &data).1, &data), expected.len()), (expected, 1));
}

const BY_VALUE: &str = "SELECT ?s { ?s :v ?v } ORDER BY ?v";
const ILL_TYPED: &str = ":a :v '2020-01-01T00:00:00Z'^^xsd:dateTime . :b :v '2020-02-30T00:00:00Z'^^xsd:dateTime .";
const EQUAL_AS_DOUBLES: &str = ":a :v 10000000000000000 . :b :v 1e16 . :c :v 9999999999999999 . :d :v 2e16 .";
const DIRECTIONS: &str = ":a :l 'x'@en--ltr, 'x'@en--rtl .";

#[test]
fn values_that_compare_badly_are_each_on_one_page() {
    for keyset in [false, true] {
        assert_eq!(walked(BY_VALUE, "s", keyset, None, &dataset(ILL_TYPED)), "ab");
        assert_eq!(walked(BY_VALUE, "s", keyset, None, &dataset(EQUAL_AS_DOUBLES)), "abcd");
        let request = PageRequest { keyset, size: 1, ..request("l") };
        let (items, _) = all_pages("SELECT ?l { ?a :l ?l }", request, &dataset(DIRECTIONS));
        assert!(items.len() == 2 && items[0] != items[1], "{items:?}");
    }
}

#[test]
fn cursors_of_the_first_release_still_lead_on() {
    let typed = |value: &str, name: &str| json!({ "type": "literal", "value": value, "datatype": format!("http://www.w3.org/2001/XMLSchema#{name}") });
    let text = |value: &str| json!({ "type": "literal", "value": value });
    let cursor = |item: &str, rank: &str, value: &str, datatype: &str| {
        let iri = format!("http://example.org/{item}");
        serde_json::from_value(json!({
            "s": { "type": "uri", "value": iri },
            "sortKey1Rank": typed(rank, "integer"),
            "sortKey1Value": typed(value, datatype),
            "sortKey1Text": text(value),
            "itemText": text(&iri),
        }))
        .unwrap()
    };
    let after = cursor("a", "3", "2020-01-01T00:00:00Z", "dateTime");
    assert_eq!(walked(BY_VALUE, "s", true, after, &dataset(ILL_TYPED)), "b");
    let after = cursor("c", "2", "9999999999999999", "integer");
    assert_eq!(walked(BY_VALUE, "s", true, after, &dataset(EQUAL_AS_DOUBLES)), "d");

    let after = json!({
        "l": { "type": "literal", "value": "x", "xml:lang": "en", "its:dir": "rtl" },
        "itemText": text("x en http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString"),
    });
    let request = PageRequest { after: serde_json::from_value(after).unwrap(), ..request("l") };
    let (items, _) = all_pages("SELECT ?l { ?a :l ?l }", request, &dataset(DIRECTIONS));
    assert_eq!(items.iter().map(|it| it.direction.as_deref()).collect::<Vec<_>>(), [Some("ltr")]);

    // That release sorted items by their text, so 8 and 9 are still to come after 10.
    let after =
        json!({ "v": typed("10", "integer"), "itemText": text("10  http://www.w3.org/2001/XMLSchema#integer") });
    assert_eq!(walked(BY_VALUE, "v", true, serde_json::from_value(after).unwrap(), &dataset(":a :v 8, 9, 10 .")), "89");
}

#[test]
fn a_page_that_ends_with_its_own_cursor_has_no_next() {
    let rows =
        select(&paged(BY_VALUE, &PageRequest { keyset: true, ..request("s") }).items_query, &dataset(":a :v 1 ."));
    let page = paged(BY_VALUE, &PageRequest { size: 1, after: rows.last().cloned(), rows: Some(rows), ..request("s") });
    assert!(page.next.is_none() && page.notes[0].contains("this one again"), "{page:?}");
}

#[test]
fn a_subquery_that_may_pick_other_rows_gets_a_note() {
    let page = paged("SELECT * { { SELECT ?x { ?x a :Item } LIMIT 9 } }", &request("x"));
    assert!(page.notes[0].starts_with("A subquery has LIMIT"), "{page:?}");
}

#[test]
fn trailing_values_still_apply() {
    let view = "SELECT ?x ?g { ?x :group ?g } ORDER BY ?g VALUES ?g { :g1 :g2 :g3 }";
    let data = generated(1);
    let rows = select(&format!("{PREFIXES}{view}"), &data);
    for item in ["x", "g"] {
        let (_, details) = all_pages(view, request(item), &data);
        assert_eq!(bag(&details.iter().flat_map(|query| select(query, &data)).collect::<Vec<_>>()), bag(&rows));
    }
}

fn constructed(queries: &[String], data: &Dataset) -> BTreeSet<String> {
    let triples = |query: &String| match evaluate(query, data) {
        QueryResults::Graph(triples) => triples.map(|it| it.unwrap().to_string()).collect::<Vec<_>>(),
        _ => panic!("not a CONSTRUCT: {query}"),
    };
    queries.iter().flat_map(triples).collect()
}

#[test]
fn details_as_construct() {
    let data = generated(2);
    let view = "CONSTRUCT { ?x :has ?t } { ?x a :Item OPTIONAL { ?x :tag ?t } }";
    assert_eq!(
        constructed(&all_pages(view, request("x"), &data).1, &data),
        constructed(&[format!("{PREFIXES}{view}")], &data)
    );

    let view = "SELECT * { ?x :part [ :size ?z ] OPTIONAL { ?x :tag ?t } OPTIONAL { ?x a :Missing } }";
    let (_, details) = all_pages(view, PageRequest { details: Some(DetailsForm::Construct), ..request("x") }, &data);
    let matched = format!("{PREFIXES}CONSTRUCT {{ ?s ?p ?o }} {{ ?s ?p ?o FILTER(?p IN (:part, :size, :tag)) }}");
    assert_eq!(constructed(&details, &data), constructed(&[matched], &data));
}

fn row(kind: &str, value: &str) -> Row {
    Row::from([("x".into(), ResultTerm { kind: kind.into(), value: value.into(), ..Default::default() })])
}

#[test]
fn the_queries_and_the_list() {
    let view = "SELECT * FROM :g WHERE { ?x a :Item OPTIONAL { ?x :tag ?t } OPTIONAL { ?x :score ?s } } ORDER BY DESC(?s) LIMIT 5";
    let rows = Some(vec![row("uri", "http://example.org/i2"), row("uri", "http://example.org/i1")]);
    let page =
        paged(view, &PageRequest { offset: 8, rows, list: Some("http://example.org/page/3".into()), ..request("?x") });
    let keyset = paged(view, &PageRequest { keyset: true, ..request("x") }).items_query;
    assert_eq!(crate::quads(page.list.as_ref().unwrap()).len(), 5);
    insta::assert_snapshot!(
        [page.items_query, page.details_query.unwrap(), page.list.unwrap(), keyset, page.notes.concat()].join("\n")
    );
}

#[test]
fn what_cannot_be_paged_is_refused_with_the_reason() {
    let plain = "SELECT * { ?x ?p ?o }";
    let with_row = |row| PageRequest { rows: Some(vec![row]), ..request("x") };
    for (query, request, reason) in [
        ("ASK { ?x ?p ?o }", request("x"), "Only a SELECT or CONSTRUCT"),
        ("SELECT * { ?x ?p }", request("x"), "Expected an object"),
        (plain, request("y"), "no variable ?y"),
        (plain, PageRequest { size: 0, ..request("x") }, "at least 1"),
        ("SELECT ?p (COUNT(*) AS ?n) { ?x ?p ?o } GROUP BY ?p", request("x"), "neither a GROUP BY key"),
        ("SELECT * { ?x ?p ?o BIND(RAND() AS ?r) } ORDER BY ?r", request("x"), "RAND()"),
        (plain, with_row(row("bnode", "b0")), "blank node"),
        (plain, with_row(row("triple", "")), "triple term"),
        (plain, with_row(row("uri", "x> } DROP ALL")), "not a valid IRI"),
        (plain, PageRequest { after: Some(row("uri", "x:y")), ..request("x") }, "no value for ?itemText"),
    ] {
        let error = page(query, &request, &Options::default()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
