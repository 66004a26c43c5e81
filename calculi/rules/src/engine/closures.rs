//! The closures of a step: the terms that one reaches, where it ends, and where two meet.

use calculi_core::stack::deep;

use super::machine::Resumption;
use super::memory::{Alternative, Cursor};
use super::{Answer, Engine, Run, Stop};
use crate::grammar::{Closure, RelationId};
use crate::terms::{Term, TermSet};

/// A breadth-first search through the terms that one term steps to.
#[derive(Debug, Default)]
pub(super) struct Reducts {
    relation: RelationId,
    /// The inputs of the step. The last is the term.
    inputs: Answer,
    seen: TermSet,
    explored: usize,
    given: usize,
    /// The slot and the instruction that take each term.
    destination: (usize, usize),
}

impl Engine<'_> {
    /// The first result. Later ones go to the slot and the instruction of `destination`.
    pub(super) fn closure(
        &mut self,
        (relation, closure): (RelationId, Closure),
        terms: Answer,
        at: &mut Cursor,
        destination: (usize, usize),
    ) -> Result<Option<Term>, Stop> {
        self.tick()?;
        match closure {
            Closure::Ends => deep(|| self.normal_form(relation, terms)),
            Closure::Joins => deep(|| self.join(relation, &terms)),
            Closure::Reaches => {
                self.keep_candidates(at);
                let start = terms[terms.len() - 1];
                let reducts = Reducts {
                    given: 1,
                    destination,
                    ..self.reducts(relation, terms)
                };
                let number = self.memory.closures.len() as u32;
                self.memory.closures.push(reducts);
                self.memory.choose(at.frame, Alternative::Reducts(number));
                Ok(Some(start))
            }
        }
    }

    /// Where the first steps lead, or `None` if they come round in a cycle.
    fn normal_form(
        &mut self,
        relation: RelationId,
        mut inputs: Answer,
    ) -> Result<Option<Term>, Stop> {
        let start = inputs.pop().unwrap_or_default();
        let mut run = Run::new(self.system, relation, &inputs, start);
        let mut landmark = start;
        for steps in 1_u64.. {
            if !run.step(self)? {
                break;
            }
            // Building the whole term takes time, so a cycle is looked for only near powers of two.
            if steps - (1 << steps.ilog2()) < 32 {
                let term = run.term(&mut self.memory.store);
                if self.memory.store.equal(term, landmark) {
                    return Ok(None);
                }
                landmark = if steps.is_power_of_two() {
                    term
                } else {
                    landmark
                };
            }
        }
        Ok(Some(run.term(&mut self.memory.store)))
    }

    fn reducts(&mut self, relation: RelationId, inputs: Answer) -> Reducts {
        let mut seen = TermSet::default();
        seen.insert(&mut self.memory.store, 0, &inputs[inputs.len() - 1..]);
        Reducts {
            relation,
            inputs,
            seen,
            ..Reducts::default()
        }
    }

    /// Takes every step from one more term, unless all are explored.
    fn explore(&mut self, reducts: &mut Reducts) -> Result<bool, Stop> {
        let Some(&[term]) = reducts.seen.get(reducts.explored) else {
            return Ok(false);
        };
        reducts.explored += 1;
        reducts.inputs.pop();
        reducts.inputs.push(term);
        deep(|| self.all(reducts.relation, &reducts.inputs, &mut reducts.seen))?;
        Ok(true)
    }

    pub(super) fn next_reduct(&mut self, frame: usize, closure: u32) -> Result<Resumption, Stop> {
        let mut reducts = std::mem::take(&mut self.memory.closures[closure as usize]);
        while reducts.given == reducts.seen.count() && self.explore(&mut reducts)? {}
        let Some(&[term]) = reducts.seen.get(reducts.given) else {
            return Ok(Resumption::Further);
        };
        let (slot, next) = reducts.destination;
        reducts.given += 1;
        self.memory.slots[slot] = term.into();
        self.memory.closures[closure as usize] = reducts;
        self.memory.choose(frame, Alternative::Reducts(closure));
        Ok(Resumption::At(self.memory.cursor(frame as u32, 0), next))
    }

    /// A term that the last two of `terms` both step to. The two searches take turns.
    pub(crate) fn join(
        &mut self,
        relation: RelationId,
        terms: &[Term],
    ) -> Result<Option<Term>, Stop> {
        let (shared, pair) = terms.split_at(terms.len() - 2);
        let [mut this, mut other] = [0, 1].map(|side| {
            self.reducts(
                relation,
                shared.iter().copied().chain([pair[side]]).collect(),
            )
        });
        let mut idle = 0;
        while idle < 2 {
            idle = if self.explore(&mut this)? {
                0
            } else {
                idle + 1
            };
            while let Some(reduct) = this.seen.get(this.given) {
                if other.seen.find(&mut self.memory.store, 0, reduct).is_some() {
                    return Ok(Some(reduct[0]));
                }
                this.given += 1;
            }
            std::mem::swap(&mut this, &mut other);
        }
        Ok(None)
    }
}
