//! Comparing terms up to their bound names.

use std::cmp::Ordering;

use calculi_core::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{BINDER, BOUND, FRESH, INTEGER, NAME, Store, TEXT, Term, Value, View};

/// Below this size, comparing shared subterms again is cheaper than remembering them.
const SMALLEST_REMEMBERED: u32 = 64;

impl Store {
    #[inline(always)]
    pub(crate) fn same(&mut self, left: Value, right: Value) -> bool {
        let is_closed = (left.scope() | right.scope()) == 0;
        left == right
            || ((!is_closed || self[left.term()].hash == self[right.term()].hash)
                && self.alike(left, right))
    }

    #[inline(never)]
    fn alike(&mut self, left: Value, right: Value) -> bool {
        let (left, right) = (self.force(left), self.force(right));
        self.equal(left, right)
    }

    pub(crate) fn equal(&mut self, left: Term, right: Term) -> bool {
        let size = self[left].size;
        if size < SMALLEST_REMEMBERED {
            return self.equal_small(left, right);
        }
        let mut seen = FxHashSet::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.work += 1;
            if self[left].size < SMALLEST_REMEMBERED
                || left == right
                || self[left].hash != self[right].hash
            {
                if !self.equal_small(left, right) {
                    return false;
                }
            } else if self[left].form != self[right].form {
                return false;
            } else if seen.insert((left, right)) {
                pending.extend(
                    self.children(left)
                        .iter()
                        .copied()
                        .zip(self.children(right).iter().copied()),
                );
            }
        }
        true
    }

    fn equal_small(&self, left: Term, right: Term) -> bool {
        if left == right {
            return true;
        }
        let (own, other) = (&self[left], &self[right]);
        (own.hash, own.form) == (other.hash, other.form)
            && match own.form {
                BINDER => true,
                NAME | FRESH => false,
                BOUND | INTEGER => own.data == other.data,
                TEXT => self.texts[own.data[0].0 as usize] == self.texts[other.data[0].0 as usize],
                _ => self
                    .children(left)
                    .iter()
                    .zip(self.children(right))
                    .all(|(&left, &right)| self.equal_small(left, right)),
            }
    }

    /// The order of a map's keys.
    pub(super) fn order(&mut self, left: Term, right: Term) -> Ordering {
        match (self.view(left), self.view(right)) {
            (View::Integer(left), View::Integer(right)) => left.cmp(&right),
            (View::Text(left), View::Text(right)) => left.cmp(right),
            (View::Bound(left), View::Bound(right)) => right.cmp(&left),
            (View::Name(_, left), View::Name(_, right)) => {
                // `l2` comes before `l10`.
                let key = |name: calculi_core::Name| {
                    (
                        crate::grammar::dots::root(name.as_str()),
                        name.as_str().len(),
                        name,
                    )
                };
                key(left).cmp(&key(right))
            }
            (View::Fresh(..), View::Fresh(..)) => left.cmp(&right),
            (View::Node(form, own), View::Node(same, other)) if form == same => {
                let pairs: SmallVec<[(Term, Term); 4]> =
                    own.iter().copied().zip(other.iter().copied()).collect();
                let first_unequal = pairs
                    .into_iter()
                    .find(|&(left, right)| !self.equal(left, right));
                first_unequal.map_or(Ordering::Equal, |(left, right)| {
                    deep(|| self.order(left, right))
                })
            }
            _ => self[right].form.cmp(&self[left].form),
        }
    }
}

/// Tuples of terms, each numbered when it is first added.
#[derive(Debug, Default)]
pub(crate) struct TermSet {
    /// The last tuple with each hash.
    by_hash: FxHashMap<(u32, u32), u32>,
    /// Each tuple, and the one before it with the same hash.
    tuples: Vec<(SmallVec<[Term; 4]>, Option<u32>)>,
}

impl TermSet {
    fn key(store: &Store, tag: u32, terms: &[Term]) -> (u32, u32) {
        (
            tag,
            terms
                .iter()
                .fold(0, |hash, &term| super::mix(hash, store[term].hash)),
        )
    }

    /// The number of a tuple. Tuples with different tags are different.
    pub(crate) fn find(&self, store: &mut Store, tag: u32, terms: &[Term]) -> Option<usize> {
        let last = self.by_hash.get(&Self::key(store, tag, terms)).copied();
        let mut alike = std::iter::successors(last, |&number| self.tuples[number as usize].1)
            .map(|number| number as usize);
        alike.find(|&number| {
            self.tuples[number]
                .0
                .iter()
                .zip(terms)
                .all(|(&own, &other)| store.equal(own, other))
        })
    }

    /// The number of a tuple, and whether it is new.
    pub(crate) fn insert(&mut self, store: &mut Store, tag: u32, terms: &[Term]) -> (usize, bool) {
        if let Some(known) = self.find(store, tag, terms) {
            return (known, false);
        }
        let before = self
            .by_hash
            .insert(Self::key(store, tag, terms), self.tuples.len() as u32);
        self.tuples.push((terms.into(), before));
        (self.tuples.len() - 1, true)
    }

    pub(crate) fn get(&self, number: usize) -> Option<&[Term]> {
        Some(&self.tuples.get(number)?.0)
    }

    pub(crate) fn count(&self) -> usize {
        self.tuples.len()
    }

    pub(crate) fn clear(&mut self) {
        if !self.tuples.is_empty() {
            self.by_hash.clear();
            self.tuples.clear();
        }
    }
}
