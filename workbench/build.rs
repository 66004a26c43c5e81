//! Tells the binary where the corpus that it embeds lies, and rebuilds when that changes.

use std::path::{Path, PathBuf};

fn main() {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    // In a packaged crate `corpus` is a copy. In a checkout it is a link, which Windows may lack.
    let own = manifest.join("corpus");
    let corpus = if own.is_dir() {
        own
    } else {
        manifest.join(Path::new("../corpus"))
    };
    println!("cargo::rerun-if-changed={}", corpus.display());
    println!("cargo::rustc-env=CALCULI_CORPUS={}", corpus.display());
}
