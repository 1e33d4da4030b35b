use std::fmt;

/// Why a file could not be read. The message names the file, the cause and, where there is one, the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: String,
    pub cause: Cause,
}

impl Error {
    pub(crate) fn new(file: &str, cause: Cause) -> Self {
        Self { file: file.to_owned(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.file.is_empty() { self.cause.fmt(f) } else { write!(f, "{}: {}", self.file, self.cause) }
    }
}

impl std::error::Error for Error {}

/// A result whose error is a cause that does not name its file yet.
pub(crate) type Fallible<T = ()> = Result<T, Cause>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("the file is empty")]
    Empty,
    #[error("the file holds no RDF statements")]
    NoStatements,
    #[error("the file holds no VoID statistics, service description or schema")]
    NoDescription,
    #[error("the file is a data dump, which has to be profiled first")]
    Dump,
    #[error("the file is a tar archive; unpack it")]
    TarArchive,
    #[error("the file is a Git LFS pointer, not the data; fetch it with `git lfs pull`")]
    LfsPointer,
    #[error("the text is inside a Markdown code fence; remove the ``` lines")]
    CodeFence,
    #[error("SPARQL results in XML are not read; save them as CSV, TSV or JSON")]
    XmlResults,
    #[error("the file is binary, not text")]
    Binary,
    #[error("the file starts as UTF-16 but is cut off or damaged")]
    DamagedUtf16,
    #[error("the RDF/XML ends inside an element; the file is cut off")]
    CutXml,
    #[error("Jena's statistics end before their closing bracket; the file is cut off")]
    CutJenaStatistics,
    #[error("the file holds Jena's statistics, not RDF data")]
    JenaStatisticsAsData,
    #[error("the file is a table, not RDF data")]
    TableAsData,
    #[error("the file is neither RDF nor a table of IRIs and counts under a header such as `class,count`")]
    UnknownFormat,
    #[error("the JSON-LD names a remote @context, which is never fetched; put the context in the file")]
    RemoteContext,
    #[error("the file is {0}")]
    OtherKind(&'static str),
    #[error("the file is an HTML page{title}, not RDF; the download probably failed")]
    HtmlPage { title: String },
    #[error("RDF/XML, near byte {byte}: {detail}")]
    Xml { byte: u64, detail: String },
    #[error("JSON-LD: {0}")]
    JsonLd(String),
    #[error("line {line}, column {column}: {detail}")]
    Turtle { line: u64, column: u64, detail: String },
    #[error("the decompressed size is past the limit of {mebibytes} MiB")]
    SizeLimit { mebibytes: u64 },
    #[error("the decompressed size is past the limit of {0} times the file's; decompress it first")]
    RatioLimit(u64),
    #[error("XML entities expand past the limit of {kibibytes} KiB")]
    EntityLimit { kibibytes: usize },
    #[error("triple terms are nested deeper than the limit of {0}")]
    DeepTripleTerms(usize),
    #[error("JSON-LD is larger than the limit of {mebibytes} MiB; convert it to N-Quads")]
    LargeJsonLd { mebibytes: usize },
    #[error("the JSON-LD is nested deeper than the limit of {0}")]
    DeepJsonLd(usize),
    #[error("its nodes are shared so widely that reading passes the limit of {0} steps a statement")]
    EffortLimit(usize),
    #[error("the table needs a column of IRIs named `class` or `property`, and one of counts; its columns are {0}")]
    MissingColumns(String),
    #[error("row {line} has more cells than the header; quote any cell that holds the delimiter")]
    LongRow { line: usize },
    #[error("row {line} repeats the class or property of an earlier row; group the counts by those alone")]
    RepeatedRow { line: usize },
    #[error("row {line}: `{text}` is not a count")]
    NoCount { line: usize, text: String },
    #[error("the statistics are in format {version}, and this release reads up to {known}; update sparql-advisor")]
    NewerFormat { version: String, known: u64 },
    #[error("the gzip data is cut off or damaged ({0})")]
    DamagedGzip(String),
    #[error("a statement is longer than the limit of {mebibytes} MiB")]
    LongStatement { mebibytes: usize },
    #[error("the statistics are larger than the limit of {mebibytes} MiB")]
    LargeStatistics { mebibytes: usize },
    #[error("{0}")]
    Json(String),
}
