use std::path::{Path, PathBuf};

/// The corpus folder. Mark a test that reads it `#[ignore = "needs the corpus"]`: `npm test` runs those if it is there.
pub fn folder() -> PathBuf {
    find().expect("no corpus: set SPARQL_CORPUS")
}

pub fn find() -> Option<PathBuf> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    checkout.join(std::env::var_os("SPARQL_CORPUS").unwrap_or_else(|| "../shared/corpus".into())).canonicalize().ok()
}
