//! The redexes that a printer marks on its way down a term.

use super::{Doc, Mark};

/// Numbered positions, relative to the subterm being printed.
#[derive(Clone, Debug, Default)]
pub struct Focus<'a>(Vec<(usize, &'a [u32])>);

impl<'a> Focus<'a> {
    /// Marks these positions, numbered from 0.
    pub fn on(positions: impl IntoIterator<Item = &'a [u32]>) -> Self {
        Focus(positions.into_iter().enumerate().collect())
    }

    /// The positions inside child number `child`.
    pub fn child(&self, child: usize) -> Focus<'a> {
        let inside = |&(number, position): &(usize, &'a [u32])| {
            let (&first, rest) = position.split_first()?;
            (first as usize == child).then_some((number, rest))
        };
        Focus(self.0.iter().filter_map(inside).collect())
    }

    /// Whether the subterm itself is marked, so that sugar must not hide it.
    pub fn is_here(&self) -> bool {
        self.0.iter().any(|(_, position)| position.is_empty())
    }

    /// Marks the subterm's document if a position ends here.
    pub fn mark(&self, doc: Doc) -> Doc {
        let here = self.0.iter().filter(|(_, position)| position.is_empty());
        here.fold(doc, |doc, &(number, _)| doc.mark(Mark::Redex(number)))
    }
}
