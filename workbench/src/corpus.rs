//! The corpus, built into the binary.

use std::path::{Path, PathBuf};

use calculi_core::{Calculus, Diagnostic, Source};
use include_dir::{Dir, DirEntry, File, include_dir};

use crate::{calculi, files};

static CORPUS: Dir<'static> = include_dir!("$CALCULI_CORPUS");

/// A file of the corpus.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Example(&'static File<'static>);

impl Example {
    /// Its path from the project's root, which every command accepts from any folder.
    pub(crate) fn path(self) -> String {
        format!("corpus/{}", self.0.path().display()).replace('\\', "/")
    }

    pub(crate) fn source(self) -> Source {
        Source::from_bytes(self.path(), self.0.contents())
    }

    pub(crate) fn calculus(self) -> Option<&'static dyn Calculus> {
        calculi::of_file(self.0.path()).map(|(calculus, _)| calculus)
    }

    /// The first line, which is a comment that says what the example is.
    pub(crate) fn title(self) -> &'static str {
        let first = self.0.contents_utf8().and_then(|text| text.lines().next());
        first
            .unwrap_or_default()
            .trim_start_matches(['-', '/', '#', ' '])
    }
}

/// Every file, in order of path.
pub(crate) fn all() -> Vec<Example> {
    let mut examples = Vec::new();
    let mut pending: Vec<&DirEntry> = CORPUS.entries().iter().collect();
    while let Some(entry) = pending.pop() {
        pending.extend(entry.children());
        examples.extend(entry.as_file().map(Example));
    }
    examples.sort_by_key(|example| example.path());
    examples
}

/// The example at `corpus/…`.
pub(crate) fn find(path: &Path) -> Option<Example> {
    CORPUS
        .get_file(path.strip_prefix("corpus").ok()?)
        .map(Example)
}

/// The files under a folder. If there is no such folder, those under the built-in one of that path.
pub(crate) fn files_under(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if folder.is_dir() {
        let mut paths = files::walk(folder)?;
        paths.retain(|path| path.is_file());
        return Ok(paths);
    }
    let built_in = all()
        .into_iter()
        .map(|example| PathBuf::from(example.path()));
    Ok(built_in
        .filter(|path| path.starts_with(folder) && path != folder)
        .collect())
}
