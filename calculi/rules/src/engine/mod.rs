//! The engine: a backtracking machine with stacks of its own.

mod closures;
mod functional;
mod machine;
mod memory;
mod primitives;
pub(crate) mod record;
mod refocus;
mod tables;

use std::ops::ControlFlow;

use calculi_core::{Budget, Limit, Outcome};
use smallvec::SmallVec;

use crate::grammar::RelationId;
use crate::system::System;
use crate::terms::{Term, TermSet, Value};
pub(crate) use memory::Memory;
use memory::{Alternative, Cursor, Frame, NONE};
pub(crate) use refocus::Run;

/// The clock and the memory are looked at once in so much work.
const WORK_PER_CHECK: u64 = 4_096;

/// The outputs of one derivation.
pub(crate) type Answer = SmallVec<[Term; 4]>;

/// Why a search was left undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit(Limit),
    Overflow,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Stop::Limit(limit)
    }
}

impl From<Stop> for Outcome {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Limit(limit) => Outcome::Limit(limit),
            Stop::Overflow => Outcome::Stuck("an integer does not fit in 64 bits".to_owned()),
        }
    }
}

pub(crate) struct Engine<'a> {
    pub(crate) system: &'a System,
    pub(crate) memory: &'a mut Memory,
    pub(crate) budget: &'a mut Budget,
    /// The [work](crate::terms::Store::work) at which to stop.
    most_work: u64,
    next_check: u64,
    /// Whether each use of a judgement or a function is a step of the budget.
    counts_calls: bool,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(system: &'a System, memory: &'a mut Memory, budget: &'a mut Budget) -> Self {
        memory.forget();
        Engine {
            system,
            memory,
            budget,
            most_work: u64::MAX,
            next_check: 0,
            counts_calls: false,
        }
    }

    /// Stops after so much more work, which is the same on every machine.
    pub(crate) fn limit_work(&mut self, work: u64) {
        self.most_work = self
            .most_work
            .min(self.memory.store.work.saturating_add(work));
        self.next_check = self.next_check.min(self.most_work);
    }

    pub(crate) fn counting_calls(mut self) -> Self {
        self.counts_calls = true;
        self
    }

    #[inline(always)]
    fn tick(&mut self) -> Result<(), Stop> {
        self.memory.store.work += 1;
        if self.memory.store.work >= self.next_check {
            self.check()?;
        }
        Ok(())
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        let work = self.memory.store.work;
        if work >= self.most_work {
            return Err(Limit::Steps(self.most_work));
        }
        self.next_check = self.most_work.min(work + WORK_PER_CHECK);
        self.budget.check_clock()?;
        self.budget.hold(self.memory.weight())
    }

    /// Shows `visit` the outputs of each derivation, until it breaks.
    pub(crate) fn each<T>(
        &mut self,
        procedure: u32,
        inputs: &[Term],
        mut visit: impl FnMut(&mut Self, Answer) -> Result<ControlFlow<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outputs = self.system.code.procedures[procedure as usize].outputs;
        if let Some(entry) = self.entry_of(procedure) {
            let fill = |_: &Self, window: &mut [Value]| {
                window
                    .iter_mut()
                    .zip(inputs)
                    .for_each(|(slot, &input)| *slot = input.into());
            };
            if !self.apply(entry, fill)? {
                return Ok(None);
            }
            let Memory { store, calls, .. } = &mut *self.memory;
            let answer = calls.slots[..outputs]
                .iter()
                .map(|&output| store.force(output))
                .collect();
            return Ok(visit(self, answer)?.break_value());
        }
        let memory = &mut *self.memory;
        let (frames, choices, base) = (memory.frames.len(), memory.choices.len(), memory.top());
        // The root frame has the outputs, the derivation and the inputs, in that order.
        let first_input = base + outputs + 1;
        memory.reserve(first_input + inputs.len());
        memory.slots[first_input..]
            .iter_mut()
            .zip(inputs)
            .for_each(|(slot, &input)| *slot = input.into());
        let end = (first_input + inputs.len()) as u32;
        memory.frames.push(Frame {
            base: base as u32,
            end,
            caller: 0,
            return_to: 0,
            outputs: 0,
            choices: 0,
            consumer: NONE,
            attempt: NONE,
        });
        memory.choose(frames, Alternative::Barrier);
        let mut search = || {
            let slots: SmallVec<[u32; 4]> = (0..inputs.len())
                .map(|input| (outputs + 1 + input) as u32)
                .collect();
            let mut cursor = self.call(
                Cursor {
                    frame: frames,
                    base,
                    next: 0,
                },
                crate::compile::HALT,
                procedure,
                &slots,
                0,
            )?;
            while self.run(cursor)? {
                let answer = (base..base + outputs)
                    .map(|slot| self.memory.store.force(self.memory.slots[slot]))
                    .collect();
                self.memory.derivation = self.memory.slots[base + outputs].term().0;
                if let ControlFlow::Break(result) = visit(self, answer)? {
                    return Ok(Some(result));
                }
                cursor.next = 0;
            }
            Ok(None)
        };
        let result = search();
        self.memory.frames.truncate(frames);
        self.memory.choices.truncate(choices);
        if result.is_err() {
            self.memory.tables.clear();
        }
        result
    }

    /// The outputs of the first derivation.
    pub(crate) fn first(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
    ) -> Result<Option<Answer>, Stop> {
        self.each(
            self.system.code.procedure_of(relation),
            inputs,
            |_, answer| Ok(ControlFlow::Break(answer)),
        )
    }

    /// Adds the outputs of every derivation to `answers`.
    pub(crate) fn all(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        answers: &mut TermSet,
    ) -> Result<(), Stop> {
        let keep = |engine: &mut Self, answer: Answer| {
            answers.insert(&mut engine.memory.store, 0, &answer);
            engine.budget.hold(2 * answers.count())?;
            Ok(ControlFlow::<()>::Continue(()))
        };
        self.each(self.system.code.procedure_of(relation), inputs, keep)
            .map(drop)
    }
}
