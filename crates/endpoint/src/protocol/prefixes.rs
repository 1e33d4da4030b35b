//! Reads a query as the endpoint does, which alone knows what an undeclared prefix stands for there.
//!
//! Each Wikibase binds `wd:` to its own entities, and a repository of RDF4J or Virtuoso may have any prefix.

use sparql_query::{Options, lower};
use sparql_stores::lookup::well_known_prefixes;

use super::{Client, Failure, FailureKind};
use crate::results::{Term, is_nameable_iri};

const LIMIT_MS: f64 = 15_000.0;
/// Not every parser takes a prefix without a local name.
const LOCAL_NAME: &str = "x";

impl Client<'_> {
    /// Connects, and puts the endpoint's engine, unless they name one, and its prefixes for `query` into the options.
    pub(crate) async fn adapt(&mut self, query: &str, options: &mut Options) -> Result<(), Failure> {
        self.engine = options.engine.or(self.engine);
        self.connect().await?;
        self.detect_engine().await?;
        (options.engine, options.prefixes) = (self.engine, self.prefixes_of(query).await?);
        Ok(())
    }

    /// The value for `Options::prefixes`. Nothing is sent if the query declares all its prefixes.
    ///
    /// It fails if the endpoint does not tell, since counts and checks with a guessed namespace may match nothing.
    pub(crate) async fn prefixes_of(&mut self, query: &str) -> Result<Vec<(String, String)>, Failure> {
        let mut prefixes = lower::parse(query, &Options::default()).map_err(invalid)?.undeclared;
        prefixes.retain(|prefix| !is_built_in(prefix));
        if prefixes.is_empty() {
            return Ok(Vec::new());
        }
        self.say("Asking what the undeclared prefixes stand for".to_owned(), None);
        let columns: String =
            prefixes.iter().zip(0..).map(|(prefix, at)| format!("(STR({prefix}:{LOCAL_NAME}) AS ?p{at}) ")).collect();
        let table = match self.table(&format!("SELECT {columns}WHERE {{ }}"), LIMIT_MS, 1).await {
            Ok((table, _)) => table,
            Err(failure) if failure.is_fatal() => return Err(failure),
            Err(failure) => {
                return Err(Failure { message: format!("{} {}", untold(&prefixes), failure.message), ..failure });
            }
        };
        let namespace = |at: usize| {
            let iri = table.rows.first()?[table.column(&format!("p{at}"))?].as_ref().map(Term::value)?;
            iri.strip_suffix(LOCAL_NAME).filter(|namespace| is_nameable_iri(namespace)).map(str::to_owned)
        };
        let pair = |(at, prefix): (usize, &String)| Some((prefix.clone(), namespace(at)?));
        prefixes.iter().enumerate().map(pair).collect::<Option<_>>().ok_or_else(|| invalid(untold(&prefixes)))
    }
}

/// Such as Virtuoso's `bif:`, which names functions and stands for itself.
fn is_built_in(prefix: &str) -> bool {
    well_known_prefixes().any(|(own, namespace)| own == prefix && namespace.strip_suffix(':') == Some(prefix))
}

fn untold(prefixes: &[String]) -> String {
    let names: Vec<String> = prefixes.iter().take(10).map(|prefix| format!("`{prefix}:`")).collect();
    format!(
        "The query does not declare {}, and the endpoint does not tell what that stands for. Add a PREFIX line for each.",
        names.join(", ")
    )
}

/// No rewrite is made of a query with an error, which must not pass for there being none.
pub(crate) fn refuse_syntax_errors(query: &str, options: &Options) -> Result<(), Failure> {
    let Some(error) = lower::parse(query, options).map_err(invalid)?.errors.into_iter().next() else { return Ok(()) };
    let line = query[..error.range.start].matches('\n').count() + 1;
    Err(invalid(format!("The query has a syntax error in line {line}: {}. {}", error.message, error.explanation)))
}

fn invalid(error: impl std::fmt::Display) -> Failure {
    Failure::new(FailureKind::InvalidRequest, error.to_string())
}
