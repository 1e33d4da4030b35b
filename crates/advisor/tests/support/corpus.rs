use std::path::{Path, PathBuf};

/// The corpus folder. Mark a test that reads it `#[ignore = "needs the corpus"]`: `npm test` runs those if it is there.
pub fn folder() -> PathBuf {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = checkout.join(std::env::var_os("SPARQL_CORPUS").unwrap_or_else(|| "../shared/corpus".into()));
    folder.canonicalize().unwrap_or_else(|_| panic!("no corpus at {}: set SPARQL_CORPUS", folder.display()))
}
