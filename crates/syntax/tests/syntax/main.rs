mod corpus;
mod format;
mod w3c;

use std::path::PathBuf;

/// The corpus folder, or `None` where the test is to be skipped.
fn corpus_dir() -> Option<PathBuf> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..");
    let dir = root.join(std::env::var_os("SPARQL_CORPUS").unwrap_or_else(|| "../shared/corpus".into()));
    if dir.is_dir() {
        return Some(dir);
    }
    assert!(std::env::var_os("CI").is_none(), "no corpus at {}", dir.display());
    eprintln!("skipped: no corpus at {}", dir.display());
    None
}
