//! What keeps questions about types fast, and finite: remembered answers, indices of long
//! intersections, and a count of comparisons.

use calculi_core::deadline::checkpoint;
use calculi_core::{Id, Memo};
use rustc_hash::FxHashMap;

use crate::Type;
use crate::index::{self, Forest, Found, Index, Key, Shape};
use crate::types::Types;

/// The comparisons of types that checking one program may make.
const MOST_COMPARISONS: u64 = 10_000_000;

/// Decides the relations between the types of one graph, and remembers the costly answers.
#[derive(Default)]
pub(crate) struct Relations {
    indices: FxHashMap<Id, Index<Id>>,
    subtypes: Memo<(Id, Id), bool>,
    top_like: Memo<Id, bool>,
    overlaps: Memo<(Id, Id), Option<(Id, Id)>>,
    /// `None` if there is no limit.
    comparisons_left: Option<u64>,
}

struct Intersections<'a, G>(&'a G, &'a mut FxHashMap<Id, Index<Id>>);

impl<G: Types> Forest for Intersections<'_, G> {
    type Tree = Id;

    fn shape(&self, tree: &Id) -> Shape<Id> {
        match self.0.ty(*tree) {
            Type::And(left, right) => match self.1.get(tree) {
                Some(index) => Shape::Indexed(index.clone()),
                None => Shape::Pair(left, right),
            },
            leaf => Key::of(leaf).map_or(Shape::Empty, Shape::Leaf),
        }
    }

    fn identity(&self, leaf: &Id) -> usize {
        leaf.index()
    }

    fn remember(&mut self, tree: &Id, index: Index<Id>) {
        self.1.insert(*tree, index);
    }
}

impl Relations {
    /// Relations that give up after a fixed amount of work: for a checker, which has no clock.
    pub(crate) fn limited() -> Self {
        Relations {
            comparisons_left: Some(MOST_COMPARISONS),
            ..Relations::default()
        }
    }

    /// Whether it gave up. Its answers then lean towards rejecting the program.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.comparisons_left == Some(0)
    }

    /// Counts one comparison, and says whether that was allowed.
    pub(crate) fn spend(&mut self) -> bool {
        checkpoint();
        self.comparisons_left = self.comparisons_left.map(|left| left.saturating_sub(1));
        !self.is_exhausted()
    }

    /// The parts of the intersection `ty` that have `key`, each once, oldest first.
    pub(crate) fn parts(&mut self, types: &impl Types, ty: Id, key: Key) -> Found<Id> {
        let mut parts = index::find(&mut Intersections(types, &mut self.indices), &ty, key);
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// The parts of the intersection `ty` with the constructor, and the label, of `like`.
    pub(crate) fn parts_like(&mut self, types: &impl Types, ty: Id, like: Type) -> Found<Id> {
        Key::of(like).map_or_else(Found::new, |key| self.parts(types, ty, key))
    }

    /// `sub <: sup`
    pub(crate) fn is_subtype(&mut self, types: &impl Types, sub: Id, sup: Id) -> bool {
        let decide = |this: &mut Self| this.subtype_by_rules(types, sub, sup);
        sub == sup
            || (self.spend()
                && Memo::recall(
                    self,
                    |this| &mut this.subtypes,
                    about(types, sub, sup),
                    decide,
                ))
    }

    /// `⌉A⌈`
    pub(crate) fn is_top_like(&mut self, types: &impl Types, ty: Id) -> bool {
        let decide = |this: &mut Self| this.top_like_by_rules(types, ty);
        Memo::recall(
            self,
            |this| &mut this.top_like,
            (ty, types.type_size(ty)),
            decide,
        )
    }

    /// `A ⊓ B`: a part of each intersection, such that the two have a common ordinary supertype.
    pub(crate) fn overlap(&mut self, types: &impl Types, a: Id, b: Id) -> Option<(Id, Id)> {
        if !self.spend() {
            return Some((a, b));
        }
        let decide = |this: &mut Self| this.overlap_by_rules(types, a, b);
        Memo::recall(self, |this| &mut this.overlaps, about(types, a, b), decide)
    }

    /// Of two intersections it is cheaper to split the smaller, unless the first is `left` with one
    /// more part, and the answer for `left` is known.
    pub(crate) fn splits_first(&self, types: &impl Types, [a, left]: [Id; 2], b: Id) -> bool {
        types.type_size(a) <= types.type_size(b) || self.overlaps.knows(&(left, b))
    }
}

/// A question about two types, with its size.
fn about(types: &impl Types, a: Id, b: Id) -> ((Id, Id), u32) {
    ((a, b), types.type_size(a).max(types.type_size(b)))
}
