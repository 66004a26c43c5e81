//! A program as Section 3 sees it: `defines` and `inherits` at each path of the source.

use std::ops::Range;

use calculi_core::{Name, Span, name};
use smallvec::SmallVec;

use crate::paths::{Path, Paths};

/// A pair `(n, ℓ₁ … ℓₖ)` of `inherits`: go n scopes out, and then down the labels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    /// The record that it is written in. Index 0 is the scope around that.
    pub(crate) record: Path,
    pub(crate) index: u32,
    labels: Range<u32>,
    pub(crate) span: Span,
}

/// The number of a [`Reference`] in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ReferenceId(u32);

/// What the source says at one path, beside the definitions, which are the path's children.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    depth: u32,
    pub(crate) inherits: SmallVec<[ReferenceId; 4]>,
    /// Numbers, strings and booleans, each as its JSON text. The calculus itself has none.
    pub(crate) scalars: Vec<Name>,
    /// Each place that defines this path.
    pub(crate) places: SmallVec<[Span; 2]>,
}

/// A program. Two definitions of one label in one record are one path, with both their contents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub(crate) paths: Paths,
    records: Vec<Record>,
    references: Vec<Reference>,
    labels: Vec<Name>,
}

impl Default for Tree {
    /// The program `{}`.
    fn default() -> Self {
        Tree::named(name!(""))
    }
}

impl Tree {
    /// An empty program whose root `name.this` refers to.
    pub(crate) fn named(name: Name) -> Self {
        Tree {
            paths: Paths::new(name),
            records: vec![Record::default()],
            references: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// Adds `label ↦ {}` to the record at `path`, and returns the path of the definition.
    pub fn define(&mut self, path: Path, label: Name) -> Path {
        let defined = self.paths.extend(path, label);
        if !self.has(defined) {
            let depth = self.depth(path) + 1;
            self.records.push(Record {
                depth,
                ..Record::default()
            });
        }
        defined
    }

    /// Adds the reference `↑index.labels` to the record at `path`.
    ///
    /// # Panics
    ///
    /// If the index goes beyond the root: it must be less than the length of the path.
    pub fn inherit(&mut self, path: Path, index: u32, labels: &[Name]) {
        assert!(
            index < self.depth(path),
            "the index of a reference goes beyond the root"
        );
        self.inherit_at(path, index, labels, Span::default());
    }

    pub(crate) fn inherit_at(&mut self, record: Path, index: u32, labels: &[Name], span: Span) {
        let start = self.labels.len() as u32;
        self.labels.extend(labels);
        let labels = start..self.labels.len() as u32;
        let id = ReferenceId(self.references.len() as u32);
        self.references.push(Reference {
            record,
            index,
            labels,
            span,
        });
        self.records[record.index()].inherits.push(id);
    }

    /// The number of labels in a path of the source.
    pub fn depth(&self, path: Path) -> u32 {
        self.record(path).depth
    }

    /// The definitions, the references, and the labels in the references.
    pub fn size(&self) -> usize {
        self.paths.count() - 1 + self.references.len() + self.labels.len()
    }

    /// Whether the source has this path. Inheritance makes many more.
    #[inline]
    pub(crate) fn has(&self, path: Path) -> bool {
        path.index() < self.records.len()
    }

    #[inline]
    pub(crate) fn record(&self, path: Path) -> &Record {
        &self.records[path.index()]
    }

    pub(crate) fn record_mut(&mut self, path: Path) -> &mut Record {
        &mut self.records[path.index()]
    }

    /// `defines(p)`, as the path of each definition.
    pub(crate) fn defines(&self, path: Path) -> Vec<Path> {
        if self.has(path) {
            self.paths.children(path)
        } else {
            Vec::new()
        }
    }

    /// `p ▹ ℓ`, if `ℓ ∈ defines(p)`.
    #[inline]
    pub(crate) fn definition(&self, path: Path, label: Name) -> Option<Path> {
        self.has(path).then(|| self.paths.find(path, label))?
    }

    /// `inherits(p)`
    #[inline]
    pub(crate) fn inherits(&self, path: Path) -> &[ReferenceId] {
        self.records
            .get(path.index())
            .map_or(&[], |record| &record.inherits)
    }

    #[inline]
    pub(crate) fn reference(&self, id: ReferenceId) -> &Reference {
        &self.references[id.0 as usize]
    }

    /// The `ℓ₁ … ℓₖ` of a reference.
    #[inline]
    pub(crate) fn projections(&self, id: ReferenceId) -> &[Name] {
        let Range { start, end } = self.reference(id).labels;
        &self.labels[start as usize..end as usize]
    }

    pub(crate) fn references(&self) -> impl Iterator<Item = ReferenceId> + use<> {
        (0..self.references.len() as u32).map(ReferenceId)
    }
}
