/// Why an answer cannot be read, as a clause about it.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("its {syntax} is broken: {detail}")]
    Broken { syntax: &'static str, detail: String },
    #[error("its XML is not complete")]
    IncompleteXml,
    #[error("it has too many columns")]
    TooManyColumns,
    #[error("one value is longer than 16 MiB")]
    LongValue,
    #[error("one value is too long or too deeply nested")]
    LongOrDeepValue,
    #[error("a term stands outside a binding")]
    StrayTerm,
    #[error("a term of type \"{0}\" cannot be read")]
    UnknownTerm(String),
}
