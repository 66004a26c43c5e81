//! The engine: the least fixed point of the equations, with each fact derived once.
//!
//! Each path that is asked about has a table of its `supers`, and a list of who waits on that
//! table: its children (equation 3), the paths that inherit it (2 and 4), and the references that
//! are on their way out through it (6). A new pair is shown to each of them once. The work is
//! queued in order of arrival, so every fact that has a finite derivation is reached, even if
//! other demands never end.
//!
//! A table keeps only the pairs whose overlay has contents. No equation can see the others, and
//! without them a chain of n aliases costs n and not n².

mod propagate;
mod tables;

use std::collections::VecDeque;

use calculi_core::{Budget, Limit, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::paths::Paths;
use crate::syntax::ReferenceId;
use crate::{Path, Tree};
use propagate::{Task, Walk, Watcher};
use tables::Tables;

/// That `reference`, in an overlay of `heir`, went out to `scope` and down to `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Resolution {
    pub(crate) heir: Path,
    pub(crate) reference: ReferenceId,
    pub(crate) scope: Path,
    pub(crate) base: Path,
}

/// Answers questions about the paths of one program, and remembers the work.
///
/// After a question has ended in a limit, its unfinished work comes before that of later ones.
#[derive(Debug)]
pub struct Engine<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) paths: Paths,
    tables: Tables,
    tasks: VecDeque<Task>,
    watchers: Vec<Watcher>,
    /// The walks to take further before the next task.
    walks: Vec<(Path, Walk)>,
    /// Where walks have been since they forked, which is when they can meet again.
    forked: FxHashSet<(Path, Path, ReferenceId, u32)>,
    /// The table of each shared walk, by where it starts, its scope and its steps.
    shared: FxHashMap<(Path, Path, u32), Path>,
    /// The labels of the records that tables keep even if they have no contents.
    landmarks: Vec<Name>,
    /// The first path with a reference whose `this` had several paths.
    first_fork: Option<Path>,
    pub(crate) resolutions: Option<Vec<Resolution>>,
}

/// The properties at the path with these labels, sorted. To ask more than once, keep an [`Engine`].
pub fn evaluate(tree: &Tree, labels: &[Name], budget: &mut Budget) -> Result<Vec<Name>, Limit> {
    let mut engine = Engine::new(tree);
    let path = engine.path(Path::ROOT, labels);
    engine.properties(path, budget)
}

impl<'a> Engine<'a> {
    /// An engine that knows nothing yet.
    pub fn new(tree: &'a Tree) -> Self {
        Engine {
            tree,
            paths: tree.paths.clone(),
            tables: Tables::default(),
            tasks: VecDeque::new(),
            watchers: Vec::new(),
            walks: Vec::new(),
            forked: FxHashSet::default(),
            shared: FxHashMap::default(),
            landmarks: Vec::new(),
            first_fork: None,
            resolutions: None,
        }
    }

    /// Also tells which records with these labels a path inherits.
    pub(crate) fn with_landmarks(mut self, labels: impl IntoIterator<Item = Name>) -> Self {
        self.landmarks.extend(labels);
        self
    }

    pub(crate) fn is_landmark(&self, label: Name) -> bool {
        self.landmarks.contains(&label)
    }

    /// Also keeps each [`Resolution`].
    pub(crate) fn recording(mut self) -> Self {
        self.resolutions = Some(Vec::new());
        self
    }

    /// `path ▹ labels`
    pub fn path(&mut self, path: Path, labels: &[Name]) -> Path {
        self.paths.extend_all(path, labels)
    }

    /// The path as text, such as `a.b.c`.
    pub fn name(&self, path: Path) -> String {
        crate::printer::path(&self.paths, path).to_string()
    }

    /// `properties(path)`, sorted.
    pub fn properties(&mut self, path: Path, budget: &mut Budget) -> Result<Vec<Name>, Limit> {
        self.solve(path, budget)?;
        Ok(self.known_properties(path))
    }

    /// A path at which some `this` so far had a frontier of more than one path (Lemma F.1).
    pub fn multi_path(&self) -> Option<Path> {
        self.first_fork
    }

    pub(crate) fn solve(&mut self, path: Path, budget: &mut Budget) -> Result<(), Limit> {
        self.observe(path);
        self.saturate(budget)
    }

    /// The pairs `(site, overlay)` of `supers(path)` so far, where the overlay has contents.
    pub(crate) fn known_supers(&self, path: Path) -> impl Iterator<Item = (Path, Path)> {
        let pairs = self
            .tables
            .entries(path)
            .iter()
            .filter(|entry| !entry.is_link());
        pairs.map(|entry| (entry.site, entry.overlay))
    }

    /// The overlays of [`Engine::known_supers`], each once.
    pub(crate) fn known_overlays(&self, path: Path) -> impl Iterator<Item = Path> {
        let firsts = self
            .tables
            .entries(path)
            .iter()
            .filter(|entry| entry.is_first && !entry.is_link());
        firsts.map(|entry| entry.overlay)
    }

    /// The definitions in the source that give `path` its properties so far.
    pub(crate) fn known_definitions(&self, path: Path) -> impl Iterator<Item = Path> {
        self.known_overlays(path)
            .flat_map(|overlay| self.tree.defines(overlay))
    }

    pub(crate) fn known_properties(&self, path: Path) -> Vec<Name> {
        sorted(
            self.known_definitions(path)
                .map(|definition| self.paths.last(definition)),
        )
    }

    pub(crate) fn is_known_property(&self, path: Path, label: Name) -> bool {
        self.known_overlays(path)
            .any(|overlay| self.tree.definition(overlay, label).is_some())
    }

    /// The shortest prefix of a solved path that is no property of its parent.
    pub(crate) fn first_missing(&self, path: Path) -> Option<Path> {
        let is_missing = |&path: &Path| {
            path != Path::ROOT
                && !self.is_known_property(self.paths.init(path), self.paths.last(path))
        };
        self.paths.prefixes(path).take_while(is_missing).last()
    }

    pub(crate) fn known_scalars(&self, path: Path) -> Vec<Name> {
        let scalars = |overlay: Path| self.tree.record(overlay).scalars.iter().copied();
        sorted(self.known_overlays(path).flat_map(scalars))
    }
}

fn sorted(names: impl Iterator<Item = Name>) -> Vec<Name> {
    let mut names: Vec<Name> = names.collect();
    names.sort_unstable();
    names.dedup();
    names
}
