//! Making one case of a theorem: a term for each of its roots.

use calculi_core::claims::Choices;

use super::derive::Deriver;
use super::enumerate::enumerate;
use super::fill::{Filler, Style};
use super::heap::{Cell, Heap, Node};
use super::survey::{self, Survey};
use crate::logic::{Clause, Statement};
use crate::phrase::Phrase;
use crate::system::System;

/// What a random case is made from.
#[derive(Clone, Copy)]
pub(super) enum Start<'p> {
    Nothing,
    /// The first, with a change that may take a part from the second.
    Parents([&'p [Phrase]; 2]),
    /// A case without its annotations, and without a few of its parts.
    Outline(&'p [Phrase]),
}

pub(super) struct Maker<'a> {
    pub(super) system: &'a System,
    pub(super) survey: &'a Survey,
    pub(super) statement: &'a Statement,
}

impl Maker<'_> {
    fn hypothesis(&self) -> &Clause {
        &self.system.logic.relations[self.statement.hypothesis].clauses[0]
    }

    pub(super) fn size(&self, terms: &[Phrase]) -> usize {
        let sizes = terms
            .iter()
            .map(|term| survey::size(&self.system.grammar, term));
        sizes.sum::<usize>().max(1)
    }

    /// Opens the unknowns of the premises, and returns the first, and those that are roots.
    fn open(&self, heap: &mut Heap) -> (Cell, Vec<Cell>) {
        let frame = heap.frame(self.hypothesis());
        let build = |&(number, _): &(usize, _)| heap.build(&self.hypothesis().head[number], frame);
        (frame, self.survey.roots.iter().map(build).collect())
    }

    fn finish(
        &self,
        heap: &mut Heap,
        roots: &[Cell],
        style: Style,
        mut fuel: usize,
    ) -> Option<Vec<Phrase>> {
        let mut filler = Filler::new(heap, self.survey, style);
        let mut terms = Vec::with_capacity(roots.len());
        for (number, &root) in roots.iter().enumerate() {
            let share = match fuel {
                0 => 0,
                _ => filler.heap.share(&mut fuel, roots.len() - number),
            };
            terms.push(filler.phrase(root, share)?);
        }
        (!heap.is_exact || heap.is_consistent()).then_some(terms)
    }

    pub(super) fn enumerated(&self, choices: &mut Choices, size: usize) -> Option<Vec<Phrase>> {
        let mut heap = Heap::new(self.system, choices, true);
        let (frame, roots) = self.open(&mut heap);
        // A theorem about no term has one case.
        let size = size - usize::from(roots.is_empty());
        enumerate(
            &mut heap,
            self.survey,
            self.hypothesis(),
            frame,
            &roots,
            size,
        )?;
        self.finish(&mut heap, &roots, Style::default(), 0)
    }

    /// If it `derives`, what is open comes from the premises, and otherwise from the grammar.
    pub(super) fn random(
        &self,
        choices: &mut Choices,
        start: Start,
        derives: bool,
        mut fuel: usize,
        rarity: &[usize],
    ) -> Option<Vec<Phrase>> {
        let style = Style {
            seed: choices.below(1 << 30)? as u64,
            fragments: choices.one_of(&[0, 0, 10, 25, 50])?,
            names: choices.one_of(&[1, 2, 2, 3, 5])?,
        };
        let mut heap = Heap::new(self.system, choices, false);
        let (frame, roots) = self.open(&mut heap);
        let given = match start {
            Start::Nothing => Vec::new(),
            Start::Parents([parent, donor]) => heap.offspring(self.survey, parent, donor)?,
            Start::Outline(terms) => heap.outline(self.survey, terms)?,
        };
        for (&root, term) in roots.iter().zip(given) {
            heap.set(root, Node::Link(term));
        }
        if derives {
            Deriver::new(&mut heap, self.survey, style, rarity).hypothesis(
                self.hypothesis(),
                frame,
                fuel,
            );
            let is_open = |&root: &Cell| matches!(heap.resolve(root).1, Node::Open(..));
            if !roots.iter().all(is_open) {
                fuel = heap.choices.one_of(&[0, 0, fuel / 2, fuel, 2 * fuel])?;
            }
        } else if !matches!(start, Start::Nothing) {
            fuel = heap.choices.one_of(&[0, 0, fuel / 4, fuel])?;
        }
        self.finish(&mut heap, &roots, style, fuel)
    }
}
