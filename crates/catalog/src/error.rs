use std::fmt;

/// Why a file could not be read. The message names the file, the cause and, where there is one, the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: String,
    pub cause: String,
}

impl Error {
    pub(crate) fn new(file: &str, cause: String) -> Self {
        Self { file: file.to_owned(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.file.is_empty() { f.write_str(&self.cause) } else { write!(f, "{}: {}", self.file, self.cause) }
    }
}

impl std::error::Error for Error {}

/// A result whose error is a cause that does not name its file yet.
pub(crate) type Fallible<T = ()> = Result<T, String>;
