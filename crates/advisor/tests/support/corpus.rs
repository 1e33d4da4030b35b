use std::path::{Path, PathBuf};

/// The corpus folder. Without one the caller skips its test, which under CI is a failure.
pub fn folder() -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let folder = std::env::var_os("SPARQL_CORPUS").map_or_else(beside_checkout, PathBuf::from);
    let found = folder.canonicalize().ok();
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "no corpus at {}: set SPARQL_CORPUS", folder.display());
        eprintln!("skipped: no corpus at {}", folder.display());
    }
    found
}
