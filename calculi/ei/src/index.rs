//! Finding the parts of a long intersection or merge without scanning it.
//!
//! Contexts and environments are binary trees that grow at the root. A search walks the tree, and
//! where it had to visit many leaves it leaves an index behind. Each index shares all but a few
//! nodes with the one below it, so n declarations cost about n log n in all.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use calculi_core::Name;
use calculi_core::stack::deep;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Base, Type};

/// A subtree with more leaves and indices than this gets an index of its own.
const LONGEST_SCAN: usize = 16;

/// Joining two long indices is costly, and the node that joins them seldom lives long: it is a
/// context and the declarations so far. So that waits until a search visits this many.
const LONGEST_SCAN_ACROSS_INDICES: usize = 64;

/// The outermost constructor of a leaf: only leaves with one key can be subtypes, or overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Base(Base),
    Arrow,
    Label(Name),
    /// A fixpoint closure, which may have any type and so answers to every key.
    Any,
}

impl Key {
    /// `None` for `Top` and `&`, the types that casting does not count as ordinary.
    pub(crate) fn of(ty: Type) -> Option<Key> {
        match ty {
            Type::Base(base) => Some(Key::Base(base)),
            Type::Arrow(..) => Some(Key::Arrow),
            Type::Record(label, _) => Some(Key::Label(label)),
            Type::Top | Type::And(..) => None,
        }
    }
}

pub(crate) enum Shape<T> {
    Pair(T, T),
    Leaf(Key),
    Empty,
    Indexed(Index<T>),
}

/// Trees that can keep an index beside a node.
pub(crate) trait Forest {
    type Tree: Clone;

    fn shape(&self, tree: &Self::Tree) -> Shape<Self::Tree>;
    /// A number that tells one leaf from another.
    fn identity(&self, leaf: &Self::Tree) -> usize;
    fn remember(&mut self, tree: &Self::Tree, index: Index<Self::Tree>);
}

pub(crate) type Found<T> = SmallVec<[T; 2]>;

/// The leaves of `tree` that answer to `key`.
pub(crate) fn find<F: Forest>(forest: &mut F, tree: &F::Tree, key: Key) -> Found<F::Tree> {
    let mut found = Found::new();
    search(forest, tree, key, &mut found);
    found
}

/// Returns how many leaves and indices the next search of `tree` will visit.
fn search<F: Forest>(
    forest: &mut F,
    tree: &F::Tree,
    key: Key,
    found: &mut Found<F::Tree>,
) -> usize {
    match forest.shape(tree) {
        Shape::Leaf(own) if own == key || own == Key::Any => found.push(tree.clone()),
        Shape::Leaf(_) | Shape::Empty => {}
        Shape::Indexed(index) => {
            index.get(key, found);
            index.get(Key::Any, found);
        }
        Shape::Pair(left, right) => {
            let visited =
                deep(|| search(forest, &left, key, found) + search(forest, &right, key, found));
            if visited <= LONGEST_SCAN {
                return visited;
            }
            match build(forest, tree, visited > LONGEST_SCAN_ACROSS_INDICES) {
                Some(index) => forest.remember(tree, index),
                None => return visited,
            }
        }
    }
    1
}

fn build<F: Forest>(forest: &F, tree: &F::Tree, may_join: bool) -> Option<Index<F::Tree>> {
    let mut largest = Index::default();
    let mut entries = Vec::new();
    let mut pending = vec![tree.clone()];
    while let Some(tree) = pending.pop() {
        match forest.shape(&tree) {
            Shape::Pair(left, right) => pending.extend([left, right]),
            Shape::Leaf(key) => {
                let place = (scatter(key), scatter(forest.identity(&tree)));
                entries.push(Entry { place, key, tree });
            }
            Shape::Empty => {}
            Shape::Indexed(mut index) => {
                if index.length > largest.length {
                    std::mem::swap(&mut index, &mut largest);
                }
                if index.length > LONGEST_SCAN_ACROSS_INDICES && !may_join {
                    return None;
                }
                index.list(&mut entries);
            }
        }
    }
    entries.into_iter().for_each(|entry| largest.insert(entry));
    Some(largest)
}

/// Entries are ordered by hash, which balances the search tree with no rotations.
fn scatter(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(FxBuildHasher.hash_one(value))
}

#[derive(Clone)]
struct Entry<T> {
    place: (u64, u64),
    key: Key,
    tree: T,
}

#[derive(Clone)]
struct Branch<T> {
    entry: Entry<T>,
    below: [Option<Rc<Branch<T>>>; 2],
}

/// A persistent search tree of leaves.
#[derive(Clone)]
pub(crate) struct Index<T> {
    root: Option<Rc<Branch<T>>>,
    length: usize,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Index {
            root: None,
            length: 0,
        }
    }
}

impl<T: Clone> Index<T> {
    fn insert(&mut self, entry: Entry<T>) {
        let mut link = &mut self.root;
        while let Some(branch) = link {
            if branch.entry.place == entry.place && branch.entry.key == entry.key {
                return;
            }
            let side = usize::from(entry.place > branch.entry.place);
            link = &mut Rc::make_mut(branch).below[side];
        }
        let below = [None, None];
        *link = Some(Rc::new(Branch { entry, below }));
        self.length += 1;
    }

    fn get(&self, key: Key, found: &mut Found<T>) {
        let wanted = scatter(key);
        let mut pending: SmallVec<[&Rc<Branch<T>>; 8]> = self.root.iter().collect();
        while let Some(branch) = pending.pop() {
            let (own, _) = branch.entry.place;
            if branch.entry.key == key {
                found.push(branch.entry.tree.clone());
            }
            pending.extend(branch.below[0].iter().filter(|_| wanted <= own));
            pending.extend(branch.below[1].iter().filter(|_| wanted >= own));
        }
    }

    fn list(&self, entries: &mut Vec<Entry<T>>) {
        let mut pending: Vec<&Rc<Branch<T>>> = self.root.iter().collect();
        while let Some(branch) = pending.pop() {
            entries.push(branch.entry.clone());
            pending.extend(branch.below.iter().flatten());
        }
    }
}
