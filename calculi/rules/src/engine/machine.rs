//! The loop that runs instructions, and backtracks when one fails.

use super::memory::{Alternative, Cursor, Frame, NONE, count_firing};
use super::primitives::perform;
use super::{Engine, Stop};
use crate::compile::functional::Entry;
use crate::compile::{Instruction, NO_MORE, Procedure, Slot};
use crate::logic::Primitive;
use crate::terms::Term;

/// Where to go on after a failure.
pub(super) enum Resumption {
    /// With the next candidate of a call.
    Clause(Cursor),
    /// At an instruction.
    At(Cursor, usize),
    /// With an older choice.
    Further,
    Done,
}

impl Engine<'_> {
    /// Tries the candidates of `at`, and then older choices. Tells whether the query got an answer.
    pub(super) fn run(&mut self, mut at: Cursor) -> Result<bool, Stop> {
        let code = &self.system.code;
        let is_recording = self.memory.record.is_some();
        'fail: loop {
            let mut pc = match code.candidates[at.next] {
                NO_MORE => match self.backtrack()? {
                    Resumption::Clause(cursor) => {
                        at = cursor;
                        continue;
                    }
                    Resumption::At(cursor, pc) => {
                        at = cursor;
                        pc
                    }
                    Resumption::Further => {
                        at.next = 0;
                        continue;
                    }
                    Resumption::Done => return Ok(false),
                },
                start => {
                    at.next += 1;
                    start as usize
                }
            };
            loop {
                let memory = &mut *self.memory;
                let slot = |slot: &Slot| at.base + *slot as usize;
                let holds = match &code.instructions[pc] {
                    Instruction::Match { from, form, to } => {
                        let whole = memory.slots[slot(from)];
                        memory
                            .store
                            .unpack(whole, *form, &mut memory.slots[slot(to)..])
                    }
                    Instruction::InClass { from, mask } => {
                        memory.store[memory.slots[slot(from)].term()].classes & mask != 0
                    }
                    Instruction::Same(left, right) => memory
                        .store
                        .same(memory.slots[slot(left)], memory.slots[slot(right)]),
                    Instruction::Differ(left, right) => !memory
                        .store
                        .same(memory.slots[slot(left)], memory.slots[slot(right)]),
                    Instruction::Build { form, children, to } => {
                        let child = |number: usize| memory.slots[slot(&children[number])];
                        memory.slots[slot(to)] =
                            memory.store.pack(*form, children.len(), child).into();
                        true
                    }
                    Instruction::Call {
                        procedure,
                        inputs,
                        to,
                    } => {
                        if let Some(entry) = self.entry_of(*procedure) {
                            if !self.call_at_once(at.base, (*procedure, entry), inputs, *to)? {
                                continue 'fail;
                            }
                            pc += 1;
                            continue;
                        }
                        self.keep_candidates(&mut at);
                        at = self.call(at, pc + 1, *procedure, inputs, *to)?;
                        continue 'fail;
                    }
                    Instruction::Return { outputs, clause } => {
                        self.keep_candidates(&mut at);
                        match self.conclude(at, outputs, *clause) {
                            Some((caller, next)) => (at, pc) = (caller, next),
                            None => continue 'fail,
                        }
                        continue;
                    }
                    Instruction::Only => {
                        at.next = 0;
                        true
                    }
                    Instruction::Commit => {
                        at.next = 0;
                        memory
                            .choices
                            .truncate(memory.frames[at.frame].choices as usize);
                        true
                    }
                    Instruction::Halt => return Ok(true),
                    rare => self.execute(rare, &mut at, pc)?,
                };
                if !holds {
                    if is_recording {
                        self.note_failure(at.frame, pc, None);
                    }
                    continue 'fail;
                }
                pc += 1;
            }
        }
    }

    /// The instructions that are not worth a place in the loop itself.
    #[inline(never)]
    fn execute(
        &mut self,
        instruction: &Instruction,
        at: &mut Cursor,
        pc: usize,
    ) -> Result<bool, Stop> {
        let base = at.base;
        let slot = |slot: &Slot| base + *slot as usize;
        let (slots, store) = (&mut self.memory.slots, &mut self.memory.store);
        match instruction {
            &Instruction::Primitive {
                primitive: Primitive::Closure(relation, closure),
                ref inputs,
                to,
            } => {
                let terms = inputs
                    .iter()
                    .map(|input| store.force(slots[slot(input)]))
                    .collect();
                match self.closure((relation, closure), terms, at, (slot(&to), pc + 1))? {
                    Some(term) => self.memory.slots[slot(&to)] = term.into(),
                    None => return Ok(false),
                }
            }
            Instruction::Unless { mark, after } => {
                self.keep_candidates(at);
                self.memory.slots[slot(mark)] = Term(self.memory.choices.len() as u32).into();
                self.memory.choose(at.frame, Alternative::Jump(*after));
            }
            Instruction::Refute { mark } => {
                self.memory
                    .choices
                    .truncate(slots[slot(mark)].term().0 as usize);
                return Ok(false);
            }
            _ => {
                return perform(
                    self.system,
                    store,
                    self.budget,
                    instruction,
                    &mut slots[base..],
                );
            }
        }
        Ok(true)
    }

    /// Until a clause calls or returns, the next is tried with no choice on the stack.
    #[inline(always)]
    pub(super) fn keep_candidates(&mut self, at: &mut Cursor) {
        if self.system.code.candidates[at.next] != NO_MORE {
            self.memory
                .choose(at.frame, Alternative::Clauses(at.next as u32));
        }
        at.next = 0;
    }

    /// The first candidate for the inputs that start at slot `base`.
    #[inline(always)]
    pub(super) fn candidates(&self, procedure: &Procedure, base: usize) -> u32 {
        let ordinal = procedure.switch.map_or(0, |(input, _)| {
            let form = self.memory.store[self.memory.slots[base + input].term()].form;
            self.system.code.ordinals[usize::from(form)]
        });
        procedure.entries[usize::from(ordinal)]
    }

    #[inline(always)]
    pub(super) fn call(
        &mut self,
        from: Cursor,
        return_to: usize,
        number: u32,
        inputs: &[Slot],
        to: Slot,
    ) -> Result<Cursor, Stop> {
        self.tick()?;
        let (procedure, memory) = (
            &self.system.code.procedures[number as usize],
            &mut *self.memory,
        );
        let base = memory.top();
        let end = base + procedure.frame as usize;
        memory.reserve(end);
        for (offset, &input) in inputs.iter().enumerate() {
            memory.slots[base + offset] = memory.slots[from.base + input as usize];
        }
        let frame = memory.frames.len();
        memory.frames.push(Frame {
            base: base as u32,
            end: end as u32,
            caller: from.frame as u32,
            return_to: return_to as u32,
            outputs: from.base as u32 + to,
            choices: memory.choices.len() as u32,
            consumer: NONE,
            attempt: NONE,
        });
        let has_more_to_do = procedure.is_tabled || self.counts_calls || memory.record.is_some();
        if has_more_to_do && !self.begin(frame, number, inputs.len())? {
            return Ok(Cursor {
                frame,
                base,
                next: 0,
            });
        }
        Ok(Cursor {
            frame,
            base,
            next: self.candidates(procedure, base) as usize,
        })
    }

    /// A call of a procedure that has at most one answer. Tells whether it has one.
    fn call_at_once(
        &mut self,
        base: usize,
        (procedure, entry): (u32, Entry),
        inputs: &[Slot],
        to: Slot,
    ) -> Result<bool, Stop> {
        let holds = self.apply(entry, |engine, window| {
            for (slot, &input) in window.iter_mut().zip(inputs) {
                *slot = engine.memory.slots[base + input as usize];
            }
        })?;
        let outputs = self.system.code.procedures[procedure as usize].outputs;
        let memory = &mut *self.memory;
        memory.slots[base + to as usize..][..outputs]
            .copy_from_slice(&memory.calls.slots[..outputs]);
        Ok(holds)
    }

    /// Counts, records and tables a call. Tells whether its clauses are to be tried.
    #[inline(never)]
    fn begin(&mut self, frame: usize, number: u32, inputs: usize) -> Result<bool, Stop> {
        let procedure = &self.system.code.procedures[number as usize];
        if self.counts_calls && procedure.relation < self.system.grammar.signatures.len() {
            self.budget.tick()?;
        }
        self.note_attempt(frame, number, inputs);
        let tries_clauses = !procedure.is_tabled || self.consult_table(frame, number, inputs);
        self.memory.frames[frame].choices = self.memory.choices.len() as u32;
        Ok(tries_clauses)
    }

    /// Gives the caller its outputs, and tells where it goes on. A tabled call fails into its table.
    #[inline(always)]
    fn conclude(&mut self, at: Cursor, outputs: &[Slot], clause: u32) -> Option<(Cursor, usize)> {
        let memory = &mut *self.memory;
        let frame = memory.frames[at.frame];
        count_firing(&mut memory.fired, clause);
        if frame.attempt != NONE || frame.consumer != NONE {
            let derivation = self.note_success(at.frame, clause);
            if frame.consumer != NONE {
                self.add_answer(at.frame, outputs, derivation);
                return None;
            }
            self.memory.slots[frame.outputs as usize + outputs.len()] = Term(derivation).into();
        }
        let memory = &mut *self.memory;
        for (offset, &output) in outputs.iter().enumerate() {
            memory.slots[frame.outputs as usize + offset] = memory.slots[at.base + output as usize];
        }
        if memory
            .choices
            .last()
            .is_some_and(|choice| choice.frames as usize <= at.frame)
        {
            memory.frames.truncate(at.frame);
        }
        Some((memory.cursor(frame.caller, 0), frame.return_to as usize))
    }

    #[inline(never)]
    fn backtrack(&mut self) -> Result<Resumption, Stop> {
        self.tick()?;
        let choice = self.memory.choices.pop().expect("each query has a barrier");
        self.memory.frames.truncate(choice.frames as usize);
        let frame = choice.frame as usize;
        Ok(match choice.alternative {
            Alternative::Barrier => Resumption::Done,
            Alternative::Clauses(next) => {
                Resumption::Clause(self.memory.cursor(choice.frame, next))
            }
            Alternative::Jump(pc) => {
                Resumption::At(self.memory.cursor(choice.frame, 0), pc as usize)
            }
            Alternative::Exhausted(attempt) => {
                self.note_exhaustion(frame, attempt);
                Resumption::Further
            }
            Alternative::Round(consumer) => self.end_round(frame, consumer),
            Alternative::Deliver(consumer) => self.deliver(frame, consumer, true),
            Alternative::Consume(consumer) => self.deliver(frame, consumer, false),
            Alternative::Reducts(closure) => self.next_reduct(frame, closure)?,
        })
    }
}
