//! The redexes that a printer marks on its way down a term.

use super::{Doc, Mark};

/// Numbered positions, relative to the subterm being printed.
#[derive(Clone, Debug, Default)]
pub struct Focus<'a> {
    positions: Vec<(usize, &'a [u32])>,
    folds: bool,
}

impl<'a> Focus<'a> {
    /// Marks these positions, numbered from 0.
    pub fn on(positions: impl IntoIterator<Item = &'a [u32]>) -> Self {
        Focus {
            positions: positions.into_iter().enumerate().collect(),
            folds: false,
        }
    }

    /// The same positions, for a text that shows definitions by their names.
    pub fn folding(&self) -> Focus<'a> {
        Focus {
            folds: true,
            ..self.clone()
        }
    }

    /// Whether this is for a text that shows definitions by their names.
    pub fn is_folding(&self) -> bool {
        self.folds
    }

    /// The positions inside child number `child`.
    pub fn child(&self, child: usize) -> Focus<'a> {
        let inside = |&(number, position): &(usize, &'a [u32])| {
            let (&first, rest) = position.split_first()?;
            (first as usize == child).then_some((number, rest))
        };
        Focus {
            positions: self.positions.iter().filter_map(inside).collect(),
            folds: self.folds,
        }
    }

    /// Whether the subterm itself is marked, so that sugar must not hide it.
    pub fn is_here(&self) -> bool {
        self.positions
            .iter()
            .any(|(_, position)| position.is_empty())
    }

    pub(crate) fn has_marks(&self) -> bool {
        !self.positions.is_empty()
    }

    /// Whether a name may stand for the subterm: no step is at it or inside it.
    pub fn may_fold(&self) -> bool {
        self.folds && !self.has_marks()
    }

    /// Marks the subterm's document if a position ends here.
    pub fn mark(&self, doc: Doc) -> Doc {
        let here = self
            .positions
            .iter()
            .filter(|(_, position)| position.is_empty());
        here.fold(doc, |doc, &(number, _)| doc.mark(Mark::Redex(number)))
    }
}
