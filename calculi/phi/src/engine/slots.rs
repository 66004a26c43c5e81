//! Finding an attribute of an object value, in logarithmic time however many it has.

use calculi_core::heap::Ref;
use calculi_core::{Id, Name};
use rustc_hash::FxHashMap;

use super::{Cell, Engine};
use crate::{Attribute, Attributes, Term};

/// Up to this many attributes, a scan beats a hash table.
const MOST_SCANNED: usize = 12;

/// Where each label stands in each large object term.
pub(super) type Positions = FxHashMap<Id, FxHashMap<Name, u32>>;

#[inline(never)]
fn indexed(
    known: &mut Positions,
    literal: Id,
    attributes: &Attributes,
    label: Name,
) -> Option<u32> {
    let index = || attributes.labels().zip(0..).collect();
    known
        .entry(literal)
        .or_insert_with(index)
        .get(&label)
        .copied()
}

impl Engine<'_> {
    /// Where `label` stands in the object term `literal`, and what it maps to there.
    #[inline(always)]
    pub(super) fn attribute(&mut self, literal: Id, label: Name) -> Option<(u32, Attribute)> {
        let Term::Object(attributes) = &self.terms[literal] else {
            unreachable!("an object value comes from an object term")
        };
        let list = attributes.as_slice();
        let position = if list.len() <= MOST_SCANNED {
            list.iter().position(|&(own, _)| own == label)? as u32
        } else {
            indexed(&mut self.positions, literal, attributes, label)?
        };
        Some((position, list[position as usize].1))
    }

    /// The thunk at `sought` in the tree `slots`.
    #[inline(always)]
    pub(super) fn slot(&self, mut slots: Ref, sought: u32) -> Option<Ref> {
        let mut bits = sought;
        while slots != Ref::NIL
            && let Cell::Slot {
                position,
                thunk,
                branches,
            } = self.heap[slots]
        {
            if position == sought {
                return Some(thunk);
            }
            slots = branches[bits as usize % 2];
            bits /= 2;
        }
        None
    }

    /// The tree `slots` with one more. The old tree stays as it is, since objects share it.
    #[inline]
    pub(super) fn with_slot(&mut self, slots: Ref, position: u32, thunk: Ref) -> Ref {
        let leaf = self.leaf(position, thunk);
        match slots {
            Ref::NIL => leaf,
            _ => self.graft(slots, position, leaf),
        }
    }

    /// Records the thunk of an attribute that `object` had not used. No other object has this tree.
    pub(super) fn remember(&mut self, object: Ref, position: u32, thunk: Ref) {
        let leaf = self.leaf(position, thunk);
        let (mut holder, mut bits) = (object, position);
        loop {
            let link = match &mut self.heap[holder] {
                Cell::Object { used, .. } => used,
                Cell::Slot { branches, .. } => {
                    let branch = &mut branches[bits as usize % 2];
                    bits /= 2;
                    branch
                }
                _ => unreachable!("a tree of slots hangs from an object"),
            };
            if *link == Ref::NIL {
                *link = leaf;
                return;
            }
            holder = *link;
        }
    }

    #[inline]
    fn leaf(&mut self, position: u32, thunk: Ref) -> Ref {
        self.heap.alloc(Cell::Slot {
            position,
            thunk,
            branches: [Ref::NIL; 2],
        })
    }

    fn graft(&mut self, slots: Ref, bits: u32, leaf: Ref) -> Ref {
        if slots == Ref::NIL {
            return leaf;
        }
        let mut copy = self.heap[slots];
        if let Cell::Slot { branches, .. } = &mut copy {
            let branch = &mut branches[bits as usize % 2];
            *branch = self.graft(*branch, bits / 2, leaf);
        }
        self.heap.alloc(copy)
    }
}
