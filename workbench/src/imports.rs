//! Where the files that a program imports are read from.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use calculi_core::{Calculus, Source, Sources, tidied};

use crate::{corpus, files};

/// `source`, after the files that it imports.
pub(crate) fn from_disk(calculus: &dyn Calculus, source: Source) -> Sources {
    let mut sources = Sources::default();
    push_from_disk(&mut sources, calculus, source);
    sources
}

/// Adds `source`, after those of its imports that `sources` lacks.
pub(crate) fn push_from_disk(sources: &mut Sources, calculus: &dyn Calculus, source: Source) {
    // A link, or an absolute path, may lead to a file that is already known by another name.
    let mut first_paths: HashMap<PathBuf, PathBuf> = HashMap::new();
    let mut first_path = |path: &Path| match fs::canonicalize(path) {
        Ok(real) => first_paths.entry(real).or_insert(tidied(path)).clone(),
        Err(_) => path.to_owned(),
    };
    first_path(Path::new(source.name()));
    sources.push_importing(source, calculus, &mut |path| read(&first_path(path)));
}

/// The program of a request, which may import the built-in libraries and examples alone.
pub(crate) fn from_built_in(calculus: &dyn Calculus, source: Source) -> Sources {
    let mut read = |path: &Path| {
        let refusal = || io::Error::other("the server and the page import only what is built in");
        Ok(corpus::find(path).ok_or_else(refusal)?.source())
    };
    let mut sources = Sources::default();
    sources.push_importing(source, calculus, &mut read);
    sources
}

/// A plain file, or else the built-in example of that path. A pipe or a device might never end.
pub(crate) fn read(path: &Path) -> io::Result<Source> {
    match fs::metadata(path) {
        Ok(about) if about.is_file() => {
            // The path `-` alone is standard input.
            let path = if path == Path::new("-") {
                Path::new("./-")
            } else {
                path
            };
            files::read(path).map_err(|error| io::Error::other(error.message))
        }
        Ok(_) => Err(io::Error::other("it is not a plain file")),
        Err(_) => Ok(corpus::find(path).ok_or(ErrorKind::NotFound)?.source()),
    }
}
