//! Noticing that files have changed.
//!
//! They are polled. That also works on network drives and in containers, and it sees a file that an
//! editor replaces by another, or that does not exist yet.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When a file was last written and how long it is, if it exists.
type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    let about = path.metadata().ok()?;
    Some((about.modified().ok(), about.len()))
}

/// Some files, each as it was when it was first noted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamps(BTreeMap<PathBuf, Stamp>);

impl Stamps {
    /// Call this before the file is read, so that no change slips between.
    pub(crate) fn note(&mut self, path: &Path) {
        self.0.entry(path.to_owned()).or_insert_with(|| stamp(path));
    }

    pub(crate) fn include(&mut self, mut later: Stamps) {
        later.0.retain(|path, _| !self.has(path));
        self.0.extend(later.0);
    }

    pub(crate) fn has(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    pub(crate) fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path) != *known)
    }
}
