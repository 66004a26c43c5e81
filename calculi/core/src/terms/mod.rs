//! The term graph: every distinct term is stored once.
//!
//! Terms use de Bruijn indices, and a binder's name is only a hint beside its node. So two terms
//! are equal up to renaming exactly when their [`Id`]s are equal, and a subterm that substitution
//! copies stays shared. A graph of terms that a person wrote can tell names apart instead: see
//! [`TermGraph::keeping_names`].

mod definitions;
mod indices;
mod walk;

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub use indices::Indexed;

use crate::Name;
pub(crate) use definitions::LARGEST_FOLDED;

/// A term of one [`TermGraph`]. Children have smaller ids than their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    const NONE: Id = Id(u32::MAX);

    /// The id as an index into a table beside the graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One layer of a calculus's syntax, with [`Id`]s for its subterms.
pub trait Node: Clone + Eq + Hash {
    /// Visits the subterms from left to right. Positions count them in this order.
    fn for_each_child(&self, visit: impl FnMut(Id));

    /// The same node with other subterms, taken in the order of [`Node::for_each_child`].
    fn map_children(&self, map: impl FnMut(Id) -> Id) -> Self;

    /// How many variables this node binds in its child number `child`.
    fn binders(&self, _child: usize) -> u32 {
        0
    }

    /// The de Bruijn index, if this node is a variable.
    fn index(&self) -> Option<u32> {
        None
    }

    /// `false` if no rule of any variant of the calculus applies at this node, which lets the
    /// search for a redex skip whole subterms.
    fn may_be_redex(&self, _terms: &TermGraph<Self>) -> bool {
        true
    }
}

/// A large normal form is millions of these, so each byte counts.
#[derive(Clone, Debug)]
struct Entry<N> {
    node: N,
    /// Twice the position in `hints`, plus one if the term may hold a redex.
    hint_and_may_reduce: u32,
    size: u32,
    loose: u32,
    /// The first node whose youngest child this is. Most nodes have only one such parent, and
    /// finding it here saves a cache miss in the hash table.
    first_parent: Id,
}

impl<N> Entry<N> {
    const NO_HINT: u32 = u32::MAX / 2;

    #[inline]
    fn may_reduce(&self) -> bool {
        self.hint_and_may_reduce % 2 == 1
    }

    #[inline]
    fn hint(&self, hints: &[Name]) -> Option<Name> {
        hints.get(self.hint_and_may_reduce as usize / 2).copied()
    }
}

/// The terms of one calculus.
#[derive(Clone, Debug)]
pub struct TermGraph<N> {
    entries: Vec<Entry<N>>,
    hints: Vec<Name>,
    /// The first variable with each small index.
    variables: [Id; 8],
    /// Every node that is neither in `variables` nor its youngest child's first parent.
    table: HashTable<Id>,
    keeps_names: bool,
    definitions: Option<Box<definitions::Definitions>>,
}

impl<N> Default for TermGraph<N> {
    fn default() -> Self {
        TermGraph {
            // A search makes millions of graphs, and most never outgrow this.
            entries: Vec::with_capacity(32),
            hints: Vec::with_capacity(16),
            variables: [Id::NONE; 8],
            table: HashTable::with_capacity(14),
            keeps_names: false,
            definitions: None,
        }
    }
}

impl<N: Node> TermGraph<N> {
    /// A graph in which `λx. x` and `λy. y` are two terms, so that each prints as it was written.
    /// Compare its terms with [`TermGraph::are_alike`].
    pub fn keeping_names() -> Self {
        TermGraph {
            keeps_names: true,
            ..Self::default()
        }
    }

    /// Whether two terms differ at most in their bound names.
    pub fn are_alike(&mut self, left: Id, right: Id) -> bool {
        left == right || self.nameless(left) == self.nameless(right)
    }

    /// The one term that stands for all those that differ from `term` only in bound names.
    pub(crate) fn nameless(&mut self, term: Id) -> Id {
        if !self.keeps_names {
            return term;
        }
        self.rewrite_upwards(term, |terms, subterm| terms.add(terms[subterm].clone()))
    }

    /// The term whose root is `node`.
    #[inline(always)]
    pub fn add(&mut self, node: N) -> Id {
        self.add_named(node, None)
    }

    /// As [`TermGraph::add`], with a name for the binder. Unless the graph keeps names apart, a
    /// term has the first name that it was given.
    #[inline(always)]
    pub fn add_named(&mut self, node: N, hint: Option<Name>) -> Id {
        let mut youngest = None;
        node.for_each_child(|child| youngest = youngest.max(Some(child)));
        let fresh = self.next_id();
        let shortcut = match (youngest, node.index()) {
            (Some(child), _) => Some(&mut self.entries[child.index()].first_parent),
            (None, Some(index)) => self.variables.get_mut(index as usize),
            (None, None) => None,
        };
        if let Some(shortcut) = shortcut {
            let first = *shortcut;
            if first == Id::NONE {
                *shortcut = fresh;
                return self.push(node, hint);
            }
            if self[first] == node && (!self.keeps_names || self.hint(first) == hint) {
                return first;
            }
        }
        self.add_by_table(node, hint)
    }

    #[inline(always)]
    fn next_id(&self) -> Id {
        Id(self.entries.len() as u32)
    }

    #[inline(never)]
    fn add_by_table(&mut self, node: N, hint: Option<Name>) -> Id {
        let fresh = self.next_id();
        let key = (&node, hint.filter(|_| self.keeps_names));
        let key_of = |id: &Id| {
            let entry = &self.entries[id.index()];
            let hint = self.keeps_names.then(|| entry.hint(&self.hints));
            (&entry.node, hint.flatten())
        };
        let slot = self.table.entry(
            FxBuildHasher.hash_one(key),
            |id| key_of(id) == key,
            |id| FxBuildHasher.hash_one(key_of(id)),
        );
        match *slot.or_insert(fresh).get() {
            id if id == fresh => self.push(node, hint),
            known => known,
        }
    }

    #[inline(always)]
    fn push(&mut self, node: N, hint: Option<Name>) -> Id {
        let mut size: u32 = 1;
        let mut loose = node.index().map_or(0, |index| index.saturating_add(1));
        let mut may_reduce = node.may_be_redex(self);
        let mut position = 0;
        node.for_each_child(|child| {
            let child = &self.entries[child.index()];
            size = size.saturating_add(child.size);
            loose = loose.max(child.loose.saturating_sub(node.binders(position)));
            may_reduce |= child.may_reduce();
            position += 1;
        });
        let hint = hint.map_or(Entry::<N>::NO_HINT, |hint| {
            self.hints.push(hint);
            self.hints.len() as u32 - 1
        });
        // Unlike `push`, this builds the entry in its place, which is a tenth of a large normalisation.
        self.entries.extend(std::iter::once_with(|| Entry {
            node,
            hint_and_may_reduce: 2 * hint + u32::from(may_reduce),
            size,
            loose,
            first_parent: Id::NONE,
        }));
        Id(self.entries.len() as u32 - 1)
    }

    /// How many distinct terms are stored.
    pub fn node_count(&self) -> usize {
        self.entries.len()
    }

    /// The nodes of `term` counted as a tree, or `u32::MAX` if there are more.
    #[inline]
    pub fn size(&self, term: Id) -> u32 {
        self.entries[term.index()].size
    }

    /// How many binders `term` needs around it: 0 if it has no loose index.
    #[inline]
    pub fn loose(&self, term: Id) -> u32 {
        self.entries[term.index()].loose
    }

    /// The name that the binder at the root of `term` was written with.
    #[inline]
    pub fn hint(&self, term: Id) -> Option<Name> {
        self.entries[term.index()].hint(&self.hints)
    }

    /// `false` if `term` is certain to hold no redex.
    #[inline]
    pub fn may_reduce(&self, term: Id) -> bool {
        self.entries[term.index()].may_reduce()
    }

    /// Forgets every term made since the graph had `kept` nodes, except `root` and its subterms.
    /// Returns the new id of `root`; the ids of the first `kept` nodes stay as they are.
    pub fn collect(&mut self, kept: usize, mut root: Id) -> Id {
        self.collect_all(kept, [&mut root]);
        root
    }

    /// As [`TermGraph::collect`], with several roots, which get their new ids in place.
    pub fn collect_all<'a>(&mut self, kept: usize, roots: impl IntoIterator<Item = &'a mut Id>) {
        let roots: Vec<&mut Id> = roots.into_iter().collect();
        let mut is_live = vec![false; self.entries.len()];
        roots.iter().for_each(|root| is_live[root.index()] = true);
        for index in (kept..self.entries.len()).rev() {
            if is_live[index] {
                let node = &self.entries[index].node;
                node.for_each_child(|child| is_live[child.index()] = true);
            }
        }
        let young = self.entries.split_off(kept);
        let hints = self.hints.clone();
        let old_with_hints = self
            .entries
            .iter()
            .filter(|entry| entry.hint(&hints).is_some());
        self.hints.truncate(old_with_hints.count());
        self.table.retain(|id| id.index() < kept);
        let first_parents = self.entries.iter_mut().map(|entry| &mut entry.first_parent);
        for shortcut in first_parents.chain(&mut self.variables) {
            if shortcut.index() >= kept {
                *shortcut = Id::NONE;
            }
        }
        let mut moved_to = vec![Id::NONE; young.len()];
        let relocate = |moved_to: &[Id], id: Id| match id.index().checked_sub(kept) {
            Some(offset) => moved_to[offset],
            None => id,
        };
        for (offset, entry) in young.iter().enumerate() {
            if is_live[kept + offset] {
                let node = entry.node.map_children(|child| relocate(&moved_to, child));
                moved_to[offset] = self.add_named(node, entry.hint(&hints));
            }
        }
        for root in roots {
            *root = relocate(&moved_to, *root);
        }
    }
}

impl<N> Index<Id> for TermGraph<N> {
    type Output = N;

    #[inline]
    fn index(&self, term: Id) -> &N {
        &self.entries[term.index()].node
    }
}
