//! Where the files that a program imports are read from.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use calculi_core::{Calculus, Source, Sources, tidied};

use crate::{calculi, corpus, files};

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
    push(sources, calculus, source, |path| read(&first_path(path)));
}

/// The program of a request, which may import the built-in libraries and examples alone.
pub(crate) fn from_built_in(calculus: &dyn Calculus, source: Source) -> Sources {
    let read = |path: &Path| {
        let refusal = || io::Error::other("the server and the page import only what is built in");
        Ok(corpus::find(path).ok_or_else(refusal)?.source())
    };
    let mut sources = Sources::default();
    push(&mut sources, calculus, source, read);
    sources
}

/// Adds `source` with its imports, of which those that are named as another calculus's are refused.
fn push(
    sources: &mut Sources,
    calculus: &dyn Calculus,
    source: Source,
    mut read: impl FnMut(&Path) -> io::Result<Source>,
) {
    let named_by = |path: &Path| Some(calculi::by_extension(path)?.0.about().name);
    // `--calculus` overrides the extension of a program, and so that of its like.
    let (own, overridden) = (calculus.about().name, named_by(Path::new(source.name())));
    sources.push_importing(source, calculus, &mut |path| {
        let file = read(path)?;
        match named_by(path).filter(|&other| other != own && Some(other) != overridden) {
            Some(other) => Err(io::Error::other(format!(
                "it is a file of the calculus `{other}`, and this program is in `{own}`"
            ))),
            None => Ok(file),
        }
    });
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
