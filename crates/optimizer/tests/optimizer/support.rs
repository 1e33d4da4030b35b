use std::fmt::Write;
use std::sync::LazyLock;

use sparql_catalog::{Catalog, ProfileOptions, Profiler};
use sparql_estimate::{Context, Knowledge};
use sparql_optimizer::laws::normal::normalise;
use sparql_query::model::Query;
use sparql_query::print::Source;
use sparql_query::{Options, lower};
use sparql_stores::Engine;

const PREFIX: &str = "PREFIX : <http://e/>\n";

/// 6,000 orders of 300 items, which 10 firms make. Each has a name.
static SHOP: LazyLock<Catalog> = LazyLock::new(|| {
    let mut data = PREFIX.to_owned();
    for n in 0..6000 {
        writeln!(data, ":order{n} a :Order ; :item :item{} ; :name 'o{n}' ; :size {} .", n % 300, n % 50).unwrap();
    }
    for n in 0..300 {
        writeln!(data, ":item{n} a :Item ; :maker :firm{} ; :name 'i{n}' ; :part :item{} .", n % 10, n / 2).unwrap();
    }
    for n in 0..10 {
        writeln!(data, ":firm{n} a :Firm ; :name 'f{n}' .").unwrap();
    }
    let mut profiler = Profiler::new(ProfileOptions::default());
    profiler.feed(data.as_bytes()).unwrap();
    let mut catalog = Catalog::default();
    catalog.add(profiler.finish().unwrap().dataset);
    catalog
});

/// Calls `work` with the query's context on the shop's data, and with a function that prints a changed form.
pub fn with_query<T>(query: &str, engine: &str, work: impl FnOnce(&Context, &dyn Fn(Query) -> String) -> T) -> T {
    let text = format!("{PREFIX}{query}");
    let engine = Engine::all().find(|it| it.name() == engine);
    let options = Options { engine, speculate: true, union_default_graph: Some(false), ..Options::default() };
    let lowered = lower::read(&text, &options).unwrap();
    assert!(lowered.errors.is_empty(), "{query}");
    let mut model = lowered.query.unwrap();
    normalise(&mut model);
    let knowledge = Knowledge::new(&SHOP, &options);
    let source = Source::new(&text, &model, &lowered.comments).for_engine(engine);
    work(&Context::new(&text, &model, &knowledge), &|changed| source.print(changed).replace(PREFIX, ""))
}

pub fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
