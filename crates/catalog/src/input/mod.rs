//! From bytes to RDF statements: decompression, text encodings, and telling formats apart.

pub(crate) mod decode;
pub(crate) mod format;
#[cfg(feature = "profile")]
pub(crate) mod gzip;
#[cfg(feature = "profile")]
pub(crate) mod lines;
#[cfg(feature = "profile")]
pub(crate) mod stream;
pub(crate) mod turtle;
#[cfg(feature = "profile")]
pub(crate) mod xml;
