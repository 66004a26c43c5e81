//! The engines' memory: an arena of small cells with a copying collector.
//!
//! Allocation is a push, dropping is one `free` however deep the data, and a long run that keeps
//! little alive stays small.

use std::ops::{Index, IndexMut};

/// Collecting a small heap is cheap, and it keeps the live cells in the processor's cache.
const SMALLEST_COLLECTED: usize = 1 << 14;

/// Keeps the heap near the limit on live cells, and not at twice that.
const MOST_HEADROOM: usize = crate::limits::LIVE_NODES / 4;

/// The address of a cell. A collection changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ref(u32);

impl Ref {
    /// No cell: the end of a list.
    pub const NIL: Ref = Ref(u32::MAX);
}

/// What a [`Heap`] holds.
pub trait Cell: Copy {
    /// Calls `visit` on every address in the cell.
    fn for_each_ref(&mut self, visit: impl FnMut(&mut Ref));
}

/// An arena of cells.
#[derive(Debug)]
pub struct Heap<C> {
    cells: Vec<C>,
    /// The space that the last collection emptied, if it is small. New pages cost more than cells.
    spare: Vec<C>,
    collect_at: usize,
    collections: u64,
}

impl<C> Default for Heap<C> {
    fn default() -> Self {
        Heap {
            cells: Vec::new(),
            spare: Vec::new(),
            collect_at: SMALLEST_COLLECTED,
            collections: 0,
        }
    }
}

impl<C: Cell> Heap<C> {
    /// Stores a cell.
    #[inline]
    pub fn alloc(&mut self, cell: C) -> Ref {
        self.cells.push(cell);
        Ref(self.cells.len() as u32 - 1)
    }

    /// Whether enough was allocated since the last collection to pay for another.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.cells.len() >= self.collect_at
    }

    /// How often the cells have moved.
    #[inline]
    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// Keeps only what the roots reach, and returns how many cells that is.
    ///
    /// `roots` must pass every address that the engine holds to the function it is given.
    pub fn collect(&mut self, roots: impl FnOnce(&mut dyn FnMut(&mut Ref))) -> usize {
        self.collections += 1;
        let mut old = std::mem::replace(&mut self.cells, std::mem::take(&mut self.spare));
        let mut moved_to = vec![Ref::NIL; old.len()];
        let mut relocate = |address: &mut Ref, heap: &mut Self| {
            if let Some(new) = moved_to.get_mut(address.0 as usize) {
                if *new == Ref::NIL {
                    *new = heap.alloc(old[address.0 as usize]);
                }
                *address = *new;
            }
        };
        let mut root_count = 0;
        // Room for a few survivors and their headroom, so that a small heap is never moved.
        self.cells.reserve(2 * SMALLEST_COLLECTED);
        roots(&mut |address| {
            root_count += 1;
            relocate(address, self);
        });
        let mut scanned = 0;
        while let Some(mut cell) = self.cells.get(scanned).copied() {
            cell.for_each_ref(|address| relocate(address, self));
            self.cells[scanned] = cell;
            scanned += 1;
        }
        if old.capacity() <= 2 * SMALLEST_COLLECTED {
            old.clear();
            self.spare = old;
        }
        let headroom = (scanned + root_count).clamp(SMALLEST_COLLECTED, MOST_HEADROOM);
        self.collect_at = scanned + headroom;
        scanned
    }
}

impl<C> Index<Ref> for Heap<C> {
    type Output = C;

    #[inline]
    fn index(&self, address: Ref) -> &C {
        &self.cells[address.0 as usize]
    }
}

impl<C> IndexMut<Ref> for Heap<C> {
    #[inline]
    fn index_mut(&mut self, address: Ref) -> &mut C {
        &mut self.cells[address.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, Copy)]
    struct Link(char, Ref);

    impl Cell for Link {
        fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Ref)) {
            visit(&mut self.1);
        }
    }

    #[test]
    fn a_collection_keeps_a_live_cycle_and_drops_the_rest() {
        let mut heap = Heap::default();
        heap.alloc(Link('x', Ref::NIL));
        let second = heap.alloc(Link('b', Ref::NIL));
        let mut first = heap.alloc(Link('a', second));
        heap[second].1 = first;
        assert_eq!(heap.collect(|visit| visit(&mut first)), 2);
        let second = heap[first].1;
        assert_eq!((heap[first].0, heap[second].0), ('a', 'b'));
        assert_eq!(heap[second].1, first);
    }
}
