//! Giving memory back. Terms keep their order, which substitution relies on.

use super::{INLINE_CHILDREN, NAME, Store, TEXT, Term};

/// How much a store held at some moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    cells: usize,
    overflow: usize,
    texts: usize,
    text_bytes: usize,
    names: usize,
}

impl Store {
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len(),
            overflow: self.overflow.len(),
            texts: self.texts.len(),
            text_bytes: self.text_bytes,
            names: self.names.len(),
        }
    }

    /// Forgets the terms that were made after `mark`.
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.cells.truncate(mark.cells);
        self.overflow.truncate(mark.overflow);
        self.texts.truncate(mark.texts);
        self.text_bytes = mark.text_bytes;
        if self.names.len() > mark.names {
            self.names.retain(|_, name| (name.0 as usize) < mark.cells);
        }
        self.constants.fill(None);
        self.scopes.truncate(1);
    }

    /// Forgets every term.
    pub(crate) fn clear(&mut self) {
        self.cells.clear();
        self.overflow.clear();
        self.texts.clear();
        self.names.clear();
        self.constants.fill(None);
        self.scopes.truncate(1);
        (self.text_bytes, self.invented, self.work) = (0, 0, 0);
    }

    /// Forgets the terms after the first `kept`, but for `roots`, which get their new numbers.
    /// No [`Value`](super::Value) with a scope may be in use.
    pub(crate) fn collect(&mut self, kept: usize, roots: &mut [&mut Term]) {
        let young = |term: Term| (term.0 as usize).checked_sub(kept);
        let mut is_live = vec![false; self.cells.len() - kept];
        roots
            .iter()
            .filter_map(|root| young(**root))
            .for_each(|root| is_live[root] = true);
        for number in (0..is_live.len()).rev() {
            if is_live[number] {
                let children = self.children(Term((kept + number) as u32)).iter();
                children
                    .filter_map(|&child| young(child))
                    .for_each(|child| is_live[child] = true);
            }
        }
        let (overflow, mut texts) = (
            std::mem::take(&mut self.overflow),
            std::mem::take(&mut self.texts),
        );
        let mut moved_to = vec![Term(0); is_live.len()];
        let relocate =
            |moved_to: &[Term], term: Term| young(term).map_or(term, |number| moved_to[number]);
        self.names.retain(|_, name| young(*name).is_none());
        self.constants.fill(None);
        self.scopes.truncate(1);
        let mut next = 0;
        for number in
            (0..self.cells.len()).filter(|&number| number < kept || is_live[number - kept])
        {
            let mut cell = self.cells[number];
            let (arity, first) = (usize::from(cell.arity), cell.data[0].0 as usize);
            if arity > INLINE_CHILDREN {
                cell.data[0] = Term(self.overflow.len() as u32);
                self.overflow.extend(
                    overflow[first..][..arity]
                        .iter()
                        .map(|&child| relocate(&moved_to, child)),
                );
            } else if cell.form == TEXT {
                cell.data[0] = Term(self.texts.len() as u32);
                self.texts.push(std::mem::take(&mut texts[first]));
            } else {
                cell.data[..arity]
                    .iter_mut()
                    .for_each(|child| *child = relocate(&moved_to, *child));
            }
            if let Some(young) = number.checked_sub(kept) {
                moved_to[young] = Term(next as u32);
                if cell.form == NAME {
                    self.names.insert(
                        (cell.data[1].0 as usize, self.spellings[first]),
                        moved_to[young],
                    );
                }
            }
            self.cells[next] = cell;
            next += 1;
        }
        self.cells.truncate(next);
        self.text_bytes = self.texts.iter().map(|text| text.len() + 16).sum();
        roots
            .iter_mut()
            .for_each(|root| **root = relocate(&moved_to, **root));
    }
}
