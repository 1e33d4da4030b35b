//! Counts a dump into statistics.
//!
//! Terms are numbered as they stream in and only the numbered triples are kept. Sorting them at the end removes
//! repeats and gives every count exactly.

mod checksum;
mod graph;
mod namespaces;
mod property;
mod sets;
mod store;
mod string_types;
mod subjects;

use oxrdf::{Quad, QuadRef};
use store::Store;

use self::string_types::StringTypes;
use crate::Dataset;
use crate::combine::merge_datasets;
use crate::error::{Cause, Error, Fallible};
use crate::input::lines::read_plain_line;
use crate::input::stream::{Parser, Sink, TextStream};

/// The memory budget is checked between pieces of this size.
const PIECE_BYTES: usize = 256 << 10;

#[derive(Clone, Debug)]
pub struct ProfileOptions {
    /// The endpoint that serves the dump.
    pub endpoint: Option<String>,
    /// The store's default graph is known to be the union of all graphs.
    pub union_default_graph: bool,
    /// Whether to take the fingerprints of the subjects, for federation. By default, if there is an endpoint.
    pub fingerprints: Option<bool>,
    /// In bytes. A dump that needs more is counted in parts, and its counts become estimates.
    pub memory_budget: usize,
    /// The most text that is read, in bytes after decompression.
    pub size_limit: u64,
}

impl Default for ProfileOptions {
    fn default() -> Self {
        Self {
            endpoint: None,
            union_default_graph: false,
            fingerprints: None,
            memory_budget: 1280 << 20,
            size_limit: 256 << 30,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// Bytes fed so far, before decompression.
    pub bytes: u64,
    /// Statements read so far, repeats included.
    pub statements: u64,
}

#[derive(Clone, Debug)]
pub struct Profile {
    pub dataset: Dataset,
    pub warnings: Vec<String>,
}

/// Profiles one or more dumps as one dataset. For each, call `begin`, then `feed` with its bytes, then `end`.
///
/// After an error every further call fails too, so that part of a dump never passes for the whole.
#[derive(Default)]
pub struct Profiler {
    options: ProfileOptions,
    names: Vec<String>,
    file: Option<(TextStream, Parser)>,
    counter: Counter,
    bytes: u64,
    text_bytes: u64,
    string_types: StringTypes,
    warnings: Vec<String>,
    failure: Option<Error>,
}

#[derive(Default)]
struct Counter {
    store: Store,
    statements: u64,
    /// The parts that were summed up to stay within the memory budget.
    earlier: Option<Dataset>,
}

impl Sink for Counter {
    fn quad(&mut self, quad: &Quad) {
        self.statements += 1;
        self.store.add_quad(quad.as_ref());
    }

    fn plain_line(&mut self, line: &str) -> bool {
        let Some(statement) = read_plain_line(line, &mut self.store.terms) else { return false };
        self.statements += 1;
        self.store.add(statement);
        true
    }
}

impl Counter {
    fn sum_up(&mut self, options: &ProfileOptions) -> Dataset {
        let part = std::mem::take(&mut self.store).into_dataset(options);
        match self.earlier.take() {
            Some(earlier) => merge_datasets(earlier, part),
            None => part,
        }
    }
}

impl Profiler {
    pub fn new(options: ProfileOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Starts a file. Its format is told from its content; the name is for messages, and the statistics keep its last part.
    pub fn begin(&mut self, name: &str) -> Result<(), Error> {
        self.end()?;
        self.names.push(name.to_owned());
        self.counter.store.terms.start_file();
        self.file = Some(Default::default());
        Ok(())
    }

    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), Error> {
        if self.file.is_none() {
            self.begin("dump")?;
        }
        self.bytes += chunk.len() as u64;
        chunk.chunks(PIECE_BYTES).try_for_each(|piece| self.read(piece, false))
    }

    /// Ends the current file, if there is one.
    pub fn end(&mut self) -> Result<(), Error> {
        self.read(&[], true)?;
        if let (Some((text, _)), Some(name)) = (self.file.take(), self.names.last()) {
            self.warnings.extend(text.decoder.warning().map(|warning| format!("{name}: {warning}")));
        }
        Ok(())
    }

    pub fn progress(&self) -> Progress {
        Progress { bytes: self.bytes, statements: self.counter.statements }
    }

    pub fn finish(mut self) -> Result<Profile, Error> {
        self.end()?;
        let name = self.names.join(", ");
        if self.counter.statements == 0 {
            return Err(Error::new(&name, Cause::NoStatements));
        }
        if let Some(iri) = self.counter.store.relative_iri() {
            self.warnings.push(format!(
                "{name}: relative IRIs such as <{iri}> have no base and are kept as written; a store may resolve them"
            ));
        }
        let over_budget = self.counter.earlier.is_some();
        let mut dataset = self.counter.sum_up(&self.options);
        if over_budget {
            dataset.doubt(false);
            dataset.shared_predicates = None;
            self.warnings.push(format!(
                "{name}: exact counting needs more than the memory budget of {} MiB, so the counts are estimates \
                 and prove no rewrite",
                self.options.memory_budget >> 20
            ));
        }
        // Statistics are made to be shared, and a path tells of the machine and its user.
        let name = self.names.iter().map(|path| file_name(path)).collect::<Vec<_>>().join(", ");
        let spells_out_strings = Some(self.string_types.are_spelled_out);
        let dataset = Dataset { name, endpoint: self.options.endpoint, spells_out_strings, ..dataset };
        Ok(Profile { dataset, warnings: self.warnings })
    }

    fn read(&mut self, bytes: &[u8], is_last: bool) -> Result<(), Error> {
        if self.failure.is_none()
            && let Err(cause) = self.parse(bytes, is_last)
        {
            self.failure = Some(Error::new(self.names.last().map_or("", String::as_str), cause));
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn parse(&mut self, bytes: &[u8], is_last: bool) -> Fallible {
        let Some((stream, parser)) = &mut self.file else { return Ok(()) };
        stream.feed(bytes, is_last, &mut |text| {
            self.text_bytes += text.len() as u64;
            self.string_types.read(text.as_bytes());
            if self.text_bytes > self.options.size_limit {
                return Err(Cause::SizeLimit { mebibytes: self.options.size_limit >> 20 });
            }
            if self.counter.store.memory() > self.options.memory_budget {
                self.counter.earlier = Some(self.counter.sum_up(&self.options));
            }
            parser.feed(text, false, &mut self.counter)
        })?;
        if is_last { parser.feed("", true, &mut self.counter) } else { Ok(()) }
    }
}

/// The last part of a Unix path, a Windows path or a URL.
fn file_name(path: &str) -> &str {
    // A URL's query string may hold a token.
    let path = if path.contains("://") { path.split(['?', '#']).next().unwrap_or(path) } else { path };
    path.rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or_default()
}

/// The exact statistics of quads in memory.
pub fn profile_quads<'a>(quads: impl IntoIterator<Item = impl Into<QuadRef<'a>>>) -> Dataset {
    profile_source(quads, None)
}

/// The same, with the endpoint that serves them and what federation needs to know of it.
pub fn profile_source<'a>(quads: impl IntoIterator<Item = impl Into<QuadRef<'a>>>, endpoint: Option<&str>) -> Dataset {
    let options = ProfileOptions { endpoint: endpoint.map(str::to_owned), ..ProfileOptions::default() };
    let mut store = Store::default();
    for quad in quads {
        store.add_quad(quad.into());
    }
    Dataset { endpoint: options.endpoint.clone(), spells_out_strings: Some(false), ..store.into_dataset(&options) }
}
