//! The files that a submission may import.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use calculi_core::Source;

use crate::imports;

/// One student's folder.
#[derive(Debug)]
pub(crate) struct Folder {
    /// With links resolved. There is none for a file that lies among other students'.
    own: Option<PathBuf>,
    tests: Option<PathBuf>,
}

impl Folder {
    /// The folder in `all` that holds `submission`, or `all` itself if that is one student's.
    pub(crate) fn of(submission: &Path, all: &Path, is_one_students: bool, tests: &Path) -> Self {
        let mut inside = submission.strip_prefix(all).unwrap_or(submission).iter();
        let own = match (inside.next(), inside.next()) {
            _ if is_one_students => Some(all.to_owned()),
            (Some(student), Some(_)) => Some(all.join(student)),
            _ => None,
        };
        Folder {
            own: own.and_then(|own| fs::canonicalize(own).ok()),
            tests: fs::canonicalize(tests).ok(),
        }
    }

    pub(super) fn read(&self, path: &Path) -> io::Result<Source> {
        let real = fs::canonicalize(path)?;
        match &self.own {
            _ if Some(&real) == self.tests.as_ref() => Err(io::Error::other("it holds the tests")),
            Some(own) if real.starts_with(own) => imports::read(path),
            Some(_) => Err(io::Error::other("it is outside the submission's folder")),
            None => Err(io::Error::other("the submission has no folder of its own")),
        }
    }
}
