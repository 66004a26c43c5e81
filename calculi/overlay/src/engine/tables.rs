//! The table of each path, all in one arena.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashSet;

use crate::Path;

/// Up to this many entries, a scan finds a repeat faster than a hash table.
const MOST_SCANNED: usize = 32;

const SMALLEST_CAPACITY: usize = 2;

/// The end of a list of watchers.
pub(super) const NO_WATCHER: u32 = u32::MAX;

/// A pair of `supers`, or a link that stands for all the pairs of another path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// For a link, the other path.
    pub(super) site: Path,
    pub(super) overlay: Path,
    /// Whether no earlier entry of the table has this overlay.
    pub(super) is_first: bool,
}

impl Entry {
    pub(super) fn is_link(self) -> bool {
        self.overlay == Path::NONE
    }
}

/// How far a path has come. Each stage includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    #[default]
    Unasked,
    /// It waits in the queue to look at its parent.
    Asked,
    /// It has seen what its parent has shown, and will see the rest.
    Open,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Table {
    start: u32,
    length: u32,
    /// How many entries the children and the watchers have seen.
    pub(super) shown: u32,
    pub(super) first_watcher: u32,
    pub(super) stage: Stage,
    /// Whether something looks at its entries, and does not just inherit them.
    pub(super) is_observed: bool,
}

impl Table {
    const EMPTY: Table = Table {
        start: 0,
        length: 0,
        shown: 0,
        first_watcher: NO_WATCHER,
        stage: Stage::Unasked,
        is_observed: false,
    };
}

#[derive(Debug, Default)]
pub(super) struct Tables {
    tables: Vec<Table>,
    /// A table that outgrows its stretch moves to a new one of twice the length, at the end.
    entries: Vec<Entry>,
    /// For the long tables: each entry with its site, and also without.
    members: FxHashSet<(Path, Option<Path>, Path)>,
}

impl Tables {
    /// Makes room for the table of each of `count` paths.
    #[inline]
    pub(super) fn cover(&mut self, count: usize) {
        if self.tables.len() < count {
            self.tables.resize(count, Table::EMPTY);
        }
    }

    /// The memory in use, in units of about one node of a term.
    pub(super) fn weight(&self) -> usize {
        self.tables.len() + self.entries.len() / 4 + self.members.len()
    }

    #[inline]
    pub(super) fn entries(&self, path: Path) -> &[Entry] {
        let table = self.tables.get(path.index()).unwrap_or(&Table::EMPTY);
        &self.entries[table.start as usize..][..table.length as usize]
    }

    /// Adds a pair to the table of `path`, and tells whether it is new.
    #[inline]
    pub(super) fn insert(&mut self, path: Path, site: Path, overlay: Path) -> bool {
        let length = self[path].length as usize;
        let mut is_first = true;
        if length < MOST_SCANNED {
            for entry in self
                .entries(path)
                .iter()
                .filter(|entry| entry.overlay == overlay)
            {
                if entry.site == site {
                    return false;
                }
                is_first = false;
            }
        } else if self.members.insert((path, Some(site), overlay)) {
            is_first = self.members.insert((path, None, overlay));
        } else {
            return false;
        }
        self.push(
            path,
            Entry {
                site,
                overlay,
                is_first,
            },
        );
        if length + 1 == MOST_SCANNED {
            self.index_members(path);
        }
        true
    }

    #[inline]
    fn push(&mut self, path: Path, entry: Entry) {
        let table = &mut self.tables[path.index()];
        let (mut start, length) = (table.start as usize, table.length as usize);
        if length == 0 || (length >= SMALLEST_CAPACITY && length.is_power_of_two()) {
            let old = start..start + length;
            start = self.entries.len();
            self.entries.extend_from_within(old);
            self.entries
                .resize(start + SMALLEST_CAPACITY.max(2 * length), entry);
        }
        self.entries[start + length] = entry;
        (table.start, table.length) = (start as u32, length as u32 + 1);
    }

    #[cold]
    fn index_members(&mut self, path: Path) {
        for entry in self.entries(path).to_vec() {
            self.members
                .extend([Some(entry.site), None].map(|site| (path, site, entry.overlay)));
        }
    }
}

impl Index<Path> for Tables {
    type Output = Table;

    #[inline]
    fn index(&self, path: Path) -> &Table {
        &self.tables[path.index()]
    }
}

impl IndexMut<Path> for Tables {
    #[inline]
    fn index_mut(&mut self, path: Path) -> &mut Table {
        &mut self.tables[path.index()]
    }
}
