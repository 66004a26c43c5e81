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

    /// Its calculus, if it is a whole program and not one file of a folder that is.
    pub(crate) fn calculus(self) -> Option<&'static dyn Calculus> {
        let (calculus, _) = calculi::of_file(self.0.path())?;
        calculi::is_in_own_syntax(self.0.path())?.then_some(calculus)
    }

    /// The name of its calculus, if a definition beside it gives that.
    pub(crate) fn defined_calculus(self) -> Option<&'static str> {
        let name = self.0.path().extension()?.to_str()?;
        let definition = self.0.path().with_file_name(format!("{name}.rules"));
        CORPUS.get_file(definition).map(|_| name)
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

/// Whether `path` is a folder: on disk, or else in the built-in corpus.
pub(crate) fn is_folder(path: &Path) -> bool {
    let is_built_in =
        |inside: &Path| inside.as_os_str().is_empty() || CORPUS.get_dir(inside).is_some();
    path.is_dir() || (!path.exists() && path.strip_prefix("corpus").is_ok_and(is_built_in))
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
