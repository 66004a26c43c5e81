//! Interned paths, so that two paths are equal exactly when their numbers are.

use calculi_core::Name;
use rustc_hash::FxHashMap;

/// Up to this many children, a scan beats a hash table.
const MOST_SCANNED: u32 = 8;

/// A sequence of labels that leads from the root to a position in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(u32);

impl Path {
    /// The empty sequence.
    pub const ROOT: Path = Path(0);

    /// No path: `init` of the root, and the end of a list.
    pub(crate) const NONE: Path = Path(u32::MAX);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    init: Path,
    last: Name,
    youngest_child: Path,
    older_sibling: Path,
    children: u32,
}

/// Every path that has been named so far. A path's number is greater than its parent's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Paths {
    entries: Vec<Entry>,
    /// The children of the paths that have too many to scan.
    crowded: FxHashMap<(Path, Name), Path>,
}

impl Paths {
    /// The root alone. It has no label, but `name.this` may mean it.
    pub(crate) fn new(name: Name) -> Self {
        let mut paths = Paths {
            entries: Vec::with_capacity(32),
            crowded: FxHashMap::default(),
        };
        paths.push(Path::NONE, name, Path::NONE);
        paths
    }

    fn push(&mut self, init: Path, last: Name, older_sibling: Path) -> Path {
        let youngest_child = Path::NONE;
        self.entries.push(Entry {
            init,
            last,
            youngest_child,
            older_sibling,
            children: 0,
        });
        Path(self.entries.len() as u32 - 1)
    }

    /// A number that no sequence of labels has, for a table of the engine's own.
    pub(crate) fn detached(&mut self) -> Path {
        self.push(Path::NONE, self.last(Path::ROOT), Path::NONE)
    }

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Path> + use<> {
        (0..self.entries.len() as u32).map(Path)
    }

    /// `init(p)`
    #[inline]
    pub(crate) fn init(&self, path: Path) -> Path {
        self.entries[path.index()].init
    }

    /// `last(p)`
    #[inline]
    pub(crate) fn last(&self, path: Path) -> Name {
        self.entries[path.index()].last
    }

    /// `p ▹ ℓ`, if it has been named.
    #[inline]
    pub(crate) fn find(&self, path: Path, label: Name) -> Option<Path> {
        if self.entries[path.index()].children > MOST_SCANNED {
            return self.crowded.get(&(path, label)).copied();
        }
        self.youngest_first(path)
            .find(|&child| self.last(child) == label)
    }

    /// `p ▹ ℓ`
    #[inline]
    pub(crate) fn extend(&mut self, path: Path, label: Name) -> Path {
        if let Some(known) = self.find(path, label) {
            return known;
        }
        let child = self.push(path, label, self.youngest_child(path));
        let parent = &mut self.entries[path.index()];
        parent.youngest_child = child;
        parent.children += 1;
        if parent.children > MOST_SCANNED {
            let unlisted = if parent.children == MOST_SCANNED + 1 {
                parent.children
            } else {
                1
            };
            let children: Vec<Path> = self.youngest_first(path).take(unlisted as usize).collect();
            for child in children {
                self.crowded.insert((path, self.last(child)), child);
            }
        }
        child
    }

    /// `p ▹ ℓ₁ ▹ … ▹ ℓₖ`
    pub(crate) fn extend_all(&mut self, path: Path, labels: &[Name]) -> Path {
        labels
            .iter()
            .fold(path, |path, &label| self.extend(path, label))
    }

    #[inline]
    pub(crate) fn youngest_child(&self, path: Path) -> Path {
        self.entries[path.index()].youngest_child
    }

    #[inline]
    pub(crate) fn older_sibling(&self, path: Path) -> Path {
        self.entries[path.index()].older_sibling
    }

    #[inline]
    fn youngest_first(&self, path: Path) -> impl Iterator<Item = Path> {
        let some = |path: Path| (path != Path::NONE).then_some(path);
        std::iter::successors(some(self.youngest_child(path)), move |&child| {
            some(self.older_sibling(child))
        })
    }

    /// The children in the order that they were named.
    pub(crate) fn children(&self, path: Path) -> Vec<Path> {
        let mut children: Vec<Path> = self.youngest_first(path).collect();
        children.reverse();
        children
    }

    /// The path itself, its parent, and so on to the root.
    pub(crate) fn prefixes(&self, path: Path) -> impl Iterator<Item = Path> {
        std::iter::successors(Some(path), |&path| {
            (path != Path::ROOT).then(|| self.init(path))
        })
    }

    /// The labels from the root down.
    pub(crate) fn labels(&self, path: Path) -> Vec<Name> {
        let below_root = self.prefixes(path).filter(|&prefix| prefix != Path::ROOT);
        let mut labels: Vec<Name> = below_root.map(|prefix| self.last(prefix)).collect();
        labels.reverse();
        labels
    }
}
