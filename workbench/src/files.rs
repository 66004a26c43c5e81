//! Reading, finding and rewriting files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use calculi_core::{Diagnostic, Source, limits};
use walkdir::WalkDir;

use crate::corpus;

fn unreadable(path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        "unreadable",
        format!("cannot read {}: {error}", path.display()),
    )
}

/// A file, standard input for `-`, or the built-in example of that path if there is no such file.
pub(crate) fn read(path: &Path) -> Result<Source, Diagnostic> {
    if path == Path::new("-") {
        return read_from(Path::new("<stdin>"), io::stdin());
    }
    match (File::open(path), corpus::find(path)) {
        (Ok(file), _) => read_from(path, file),
        (Err(error), Some(example)) if error.kind() == io::ErrorKind::NotFound => {
            Ok(example.source())
        }
        (Err(error), _) => Err(unreadable(path, error)),
    }
}

fn read_from(path: &Path, reader: impl Read) -> Result<Source, Diagnostic> {
    let mut bytes = Vec::new();
    let mut limited = reader.take(limits::SOURCE_BYTES as u64 + 1);
    limited
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(path, error))?;
    check_size(path, bytes.len())?;
    Ok(Source::from_bytes(path.display().to_string(), &bytes))
}

pub(crate) fn check_size(path: &Path, bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= limits::SOURCE_BYTES {
        return Ok(());
    }
    let (path, limit) = (path.display(), limits::SOURCE_BYTES >> 20);
    Err(Diagnostic::error(
        "too-large",
        format!("{path} is larger than {limit} MiB"),
    ))
}

/// The files and folders under `root`, in order, without the hidden ones. Links are followed.
pub(crate) fn walk(root: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    const MOST_ENTRIES: usize = 200_000;
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut paths = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if entry.file_type().is_file() || entry.file_type().is_dir() => {
                paths.push(entry.into_path())
            }
            Ok(_) => {}
            Err(error) if error.loop_ancestor().is_some() => {
                let link = error.path().unwrap_or(root);
                return Err(unreadable(
                    link,
                    "it links to a folder that contains it, which makes a cycle",
                ));
            }
            Err(error) => return Err(unreadable(root, error)),
        }
        if paths.len() > MOST_ENTRIES {
            let message = format!("{} holds more than {MOST_ENTRIES} entries", root.display());
            return Err(Diagnostic::error("too-large", message));
        }
    }
    Ok(paths)
}

/// Replaces a file's contents in one move, so that it is never seen half written.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> Result<(), Diagnostic> {
    let _uninterrupted = crate::interrupt::postpone();
    let attempt = || -> io::Result<()> {
        let target = fs::canonicalize(path)?;
        let permissions = fs::metadata(&target)?.permissions();
        if permissions.readonly() {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is read-only",
            ));
        }
        let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        draft.write_all(contents)?;
        draft.as_file().set_permissions(permissions)?;
        draft.as_file().sync_all()?;
        draft.persist(&target)?;
        Ok(())
    };
    attempt().map_err(|error| {
        Diagnostic::error(
            "unreadable",
            format!("cannot write {}: {error}", path.display()),
        )
    })
}
