use sparql_catalog::Catalog;
use sparql_estimate::rows::{EstimateBasis, Estimator, RowEstimate, Rows, report};
use sparql_query::offsets::Offsets;

use crate::{as_void, catalog, query, text};

/// 100 books by 20 people, with three tags each, and 400 articles with one tag and no author.
fn library() -> Catalog {
    let books = (0..100).map(|n| {
        let isbn = if n < 25 { format!("; :isbn 'i{n}'") } else { String::new() };
        format!(":b{n} a :Book ; :title 'B{n}'@en, 'L{n}'@fr ; :author :p{} ; :tag :t0, :t1, :t2 ; :medium 'paper' {isbn} .\n", n % 20)
    });
    let articles =
        (0..400).map(|n| format!(":a{n} a :Article ; :title 'A{n}'@en ; :tag :t{} ; :medium 'web' .\n", n % 50));
    let people = (0..20).map(|n| format!(":p{n} a :Person ; :name 'P{n}' .\n"));
    catalog(&[&books.chain(articles).chain(people).collect::<String>()])
}

fn estimate(catalog: &Catalog, pattern: &str) -> (Vec<RowEstimate>, f64) {
    let (steps, rows) = report(&query(pattern), &Estimator::new(catalog.view(None)), &Offsets::new(&text(pattern)));
    (steps, rows.unwrap())
}

#[test]
fn regular_data_is_estimated_exactly() {
    let library = library();
    for (pattern, rows) in [
        ("?b :author ?p ; :tag ?t", 300),
        ("?b :author ?p . ?p :name ?n", 100),
        ("?a :author ?p . ?b :author ?p", 500),
        ("?b :author/:name ?n", 100),
        ("?b :medium 'paper' ; :tag ?t", 300),
        ("VALUES ?m { 'paper' } ?b :medium ?m ; :tag ?t", 300),
        ("?b :tag ?t ; :medium ?m FILTER(?m = 'web')", 400),
        ("?b :tag ?t ; a ?c FILTER(?c IN (:Book, :Person))", 300),
        ("?b a :Book ; :title ?t FILTER(LANG(?t) = 'fr')", 100),
        ("?b a :Book OPTIONAL { ?b :tag ?t }", 300),
        ("?b a :Book OPTIONAL { ?b :isbn ?i } FILTER(!BOUND(?i))", 75),
        ("?b a :Book MINUS { ?b :isbn ?i }", 75),
        ("?b a :Book FILTER EXISTS { ?b :tag ?t }", 100),
        ("?b :title ?t FILTER EXISTS { ?b :medium 'web' }", 400),
        ("{ ?b a :Book } UNION { ?b a :Person }", 120),
        ("?p a :Person ; ?property ?value", 40),
        ("?p a :Person . ?b a :Book", 2000),
        ("{ SELECT ?p (COUNT(*) AS ?n) { ?b :author ?p } GROUP BY ?p } ?p :name ?name", 20),
        ("{ SELECT ?b { ?b a :Book } LIMIT 10 } ?b :tag ?t", 30),
        ("?b a :Article ; :author ?p", 0),
        ("?b :absent ?x", 0),
    ] {
        assert_eq!(estimate(&library, pattern).1, f64::from(rows), "{pattern}");
    }
}

#[test]
fn weaker_statistics_are_used_and_named() {
    let basis = |catalog: &Catalog, pattern| {
        let (steps, rows) = estimate(catalog, pattern);
        (steps.last().unwrap().basis, rows)
    };
    let (exact, void) = (library(), as_void(&library()));
    assert_eq!(basis(&exact, "?b a :Book ; :tag ?t"), (EstimateBasis::CharacteristicSets, 300.0));
    assert_eq!(basis(&void, "?b a :Book ; :tag ?t"), (EstimateBasis::Counts, 300.0));
    // Only books have both properties, so their partition applies.
    assert_eq!(basis(&void, "?b :author ?p ; :tag ?t"), (EstimateBasis::Counts, 300.0));
    let (unlisted, rows) = basis(&void, "?b :absent ?x");
    assert!(unlisted == EstimateBasis::Shape && rows > 0.0);
    let none = Catalog::default();
    assert!(estimate(&none, ":b :tag ?t").1 < estimate(&none, "?b :tag ?t").1);
}

#[test]
fn the_order_of_triples_does_not_matter() {
    let library = library();
    let query = query("?b a :Book . ?b :author ?p . ?p a :Person . ?c :author ?p . ?c :medium 'paper' . ?c :tag ?t");
    let estimator = Estimator::new(library.view(None));
    let mut triples: Vec<_> = query.body.pattern.triples().collect();
    for turn in 0..12 {
        triples.rotate_left(1);
        triples.swap(0, turn % 5);
        let graph = estimator.default_graph(&query);
        let rows = triples.iter().fold(Rows::unit(), |rows, triple| estimator.join_triple(&rows, triple, graph));
        assert_eq!(rows.count.round(), 1500.0);
    }
}

#[test]
fn marks_where_rows_blow_up() {
    let pattern = "?a :title ?x . ?b :title ?y . ?b :medium ?m";
    let (steps, _) = estimate(&library(), pattern);
    assert!(steps.iter().map(|step| step.blow_up).eq([false, true, false]));
    assert_eq!(&text(pattern)[steps[1].range.start as usize..steps[1].range.end as usize], "?b :title ?y");
    assert_eq!((steps[1].rows, steps[1].joined_rows), (600.0, 360_000.0));
}

#[test]
fn huge_and_odd_patterns_give_numbers() {
    let library = library();
    let product: String = (0..500).map(|n| format!("?s{n} :tag ?o{n} . ")).collect();
    let star: String = (0..500).map(|n| format!("?s :tag ?o{n} . ")).collect();
    let nested = format!("{}{}", "?s :tag ?t OPTIONAL { ".repeat(50), "}".repeat(50));
    let odd = "?x ?x ?x . :a (:p|^:q)*/!:r? :a . VALUES (?x ?y) { (UNDEF 1) } VALUES ?z {} { SELECT * {} LIMIT 0 }";
    for pattern in [&product, &star, &nested, odd] {
        for catalog in [&library, &as_void(&library), &Catalog::default()] {
            let (steps, rows) = estimate(catalog, pattern);
            assert!(steps.iter().flat_map(|step| [step.rows, step.joined_rows]).chain([rows]).all(f64::is_finite));
        }
    }
}
