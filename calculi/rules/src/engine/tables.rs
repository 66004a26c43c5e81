//! Tabling, so that a cyclic judgement gets its least fixed point.
//!
//! This is linear tabling (Zhou, Sato and Shen, 2008). A call that meets itself reads the answers
//! found so far, and the outer call tries its clauses again until a round adds none. Answers go to
//! the caller as they are found, so a judgement with endlessly many can still give its first.

use smallvec::SmallVec;

use super::machine::Resumption;
use super::memory::{Alternative, NONE};
use super::{Answer, Engine};
use crate::compile::Slot;
use crate::terms::{Term, TermSet};

#[derive(Debug, Default)]
pub(super) struct Tables {
    /// The inputs of each table, tagged with its procedure.
    questions: TermSet,
    /// The outputs of each answer, tagged with its table.
    answers: TermSet,
    derivations: Vec<u32>,
    tables: Vec<Table>,
    consumers: Vec<Consumer>,
    /// The innermost tabled call that is trying its clauses.
    current: Option<u32>,
    /// The tables whose calls met themselves, with their procedures.
    cycles: Vec<(u32, usize)>,
}

#[derive(Debug, Default)]
struct Table {
    answers: SmallVec<[u32; 2]>,
    is_complete: bool,
    /// The call that is trying its clauses for this table.
    producer: Option<u32>,
    /// It has all that it can get in this round of this older call.
    settled_in: Option<(u32, u32)>,
    /// Its last producer's place in the record.
    attempt: u32,
}

#[derive(Clone, Copy, Debug)]
struct Consumer {
    table: usize,
    procedure: u32,
    /// How many answers its caller has had.
    given: usize,
    outer: Option<u32>,
    /// The oldest call whose unfinished table it has read.
    oldest: u32,
    has_met_itself: bool,
    round: u32,
    answers_before_round: usize,
}

impl Tables {
    pub(super) fn clear(&mut self) {
        self.questions.clear();
        self.answers.clear();
        self.derivations.clear();
        self.tables.clear();
        self.consumers.clear();
        self.cycles.clear();
        self.current = None;
    }

    pub(super) fn weight(&self) -> usize {
        3 * self.tables.len() + 2 * self.answers.count() + self.consumers.len()
    }

    /// The older call that `table` waits for, if it need not be tried again just now.
    fn leader(&self, table: &Table) -> Option<u32> {
        let is_current = |&(leader, round): &(u32, u32)| {
            let consumer = &self.consumers[leader as usize];
            consumer.round == round && self.tables[consumer.table].producer == Some(leader)
        };
        table.producer.or(table
            .settled_in
            .filter(is_current)
            .map(|(leader, _)| leader))
    }

    fn depend_on(&mut self, leader: u32) {
        if let Some(current) = self.current {
            let oldest = &mut self.consumers[current as usize].oldest;
            *oldest = leader.min(*oldest);
        }
    }

    fn enter(&mut self, consumer: u32) {
        self.tables[self.consumers[consumer as usize].table].producer = Some(consumer);
        self.current = Some(consumer);
    }

    fn leave(&mut self, consumer: u32) {
        let Consumer {
            table,
            outer,
            oldest,
            ..
        } = self.consumers[consumer as usize];
        (self.tables[table].producer, self.current) = (None, outer);
        self.depend_on(oldest);
    }
}

impl Engine<'_> {
    /// The inputs of a call of this procedure that needed itself and has no answer.
    pub(crate) fn fruitless_cycle(&self, procedure: u32) -> Option<&[Term]> {
        let tables = &self.memory.tables;
        let (_, table) = tables
            .cycles
            .iter()
            .find(|&&(own, table)| own == procedure && tables.tables[table].answers.is_empty())?;
        tables.questions.get(*table)
    }

    /// Finds the table of a call. Tells whether the call must try its clauses.
    pub(super) fn consult_table(&mut self, frame: usize, procedure: u32, inputs: usize) -> bool {
        let memory = &mut *self.memory;
        let base = memory.frames[frame].base as usize;
        let mut question = Answer::new();
        for slot in &mut memory.slots[base..base + inputs] {
            *slot = memory.store.force(*slot).into();
            question.push(slot.term());
        }
        let tables = &mut memory.tables;
        let (table, is_new) = tables
            .questions
            .insert(&mut memory.store, procedure, &question);
        tables.tables.extend(is_new.then(Table::default));
        let consumer = tables.consumers.len() as u32;
        let (outer, answers_before_round) = (tables.current, tables.answers.count());
        tables.consumers.push(Consumer {
            table,
            procedure,
            given: 0,
            outer,
            oldest: consumer,
            has_met_itself: false,
            round: 0,
            answers_before_round,
        });
        let leader = tables
            .leader(&tables.tables[table])
            .filter(|_| !tables.tables[table].is_complete);
        if let Some(leader) = leader {
            if !std::mem::replace(&mut tables.consumers[leader as usize].has_met_itself, true) {
                tables.cycles.push((procedure, table));
            }
            tables.depend_on(leader);
        }
        if leader.is_some() || tables.tables[table].is_complete {
            let earlier = tables.tables[table]
                .is_complete
                .then_some(tables.tables[table].attempt);
            self.note_repetition(frame, earlier);
            self.memory.choose(frame, Alternative::Consume(consumer));
            return false;
        }
        tables.enter(consumer);
        tables.tables[table].attempt = memory.frames[frame].attempt;
        memory.frames[frame].consumer = consumer;
        memory.choose(frame, Alternative::Round(consumer));
        true
    }

    pub(super) fn add_answer(&mut self, frame: usize, outputs: &[Slot], derivation: u32) {
        let memory = &mut *self.memory;
        let call = memory.frames[frame];
        let answer: Answer = outputs
            .iter()
            .map(|&slot| {
                memory
                    .store
                    .force(memory.slots[(call.base + slot) as usize])
            })
            .collect();
        let tables = &mut memory.tables;
        let table = tables.consumers[call.consumer as usize].table;
        if let (number, true) = tables
            .answers
            .insert(&mut memory.store, table as u32, &answer)
        {
            tables.tables[table].answers.push(number as u32);
            tables.derivations.push(derivation);
        }
        tables.leave(call.consumer);
        if outputs.is_empty() {
            // There can be no second answer, so the round is dropped.
            tables.tables[table].is_complete = true;
            memory.choices.truncate(call.choices as usize - 1);
            return memory.choose(frame, Alternative::Consume(call.consumer));
        }
        memory.choose(frame, Alternative::Deliver(call.consumer));
    }

    /// Gives the caller its next answer. With none, a producer goes back to its clauses.
    pub(super) fn deliver(&mut self, frame: usize, consumer: u32, is_producer: bool) -> Resumption {
        let memory = &mut *self.memory;
        let own = &mut memory.tables.consumers[consumer as usize];
        let Some(&number) = memory.tables.tables[own.table].answers.get(own.given) else {
            if is_producer {
                memory.tables.enter(consumer);
            }
            return Resumption::Further;
        };
        own.given += 1;
        let call = memory.frames[frame];
        let answer = memory
            .tables
            .answers
            .get(number as usize)
            .unwrap_or_default()
            .iter()
            .copied();
        let derivation = Term(memory.tables.derivations[number as usize]);
        memory.slots[call.outputs as usize..]
            .iter_mut()
            .zip(answer.chain([derivation]))
            .for_each(|(slot, term)| *slot = term.into());
        memory.choose(
            frame,
            if is_producer {
                Alternative::Deliver(consumer)
            } else {
                Alternative::Consume(consumer)
            },
        );
        if let Some(record) = memory.record.as_mut().filter(|_| call.attempt != NONE) {
            record.attempts[call.attempt as usize].has_succeeded = true;
        }
        Resumption::At(memory.cursor(call.caller, 0), call.return_to as usize)
    }

    pub(super) fn end_round(&mut self, frame: usize, consumer: u32) -> Resumption {
        let tables = &mut self.memory.tables;
        let own = &mut tables.consumers[consumer as usize];
        if own.has_met_itself && own.answers_before_round < tables.answers.count() {
            (own.round, own.answers_before_round) = (own.round + 1, tables.answers.count());
            let procedure = &self.system.code.procedures[own.procedure as usize];
            self.memory.choose(frame, Alternative::Round(consumer));
            let first = self.candidates(procedure, self.memory.frames[frame].base as usize);
            return Resumption::Clause(self.memory.cursor(frame as u32, first));
        }
        let Consumer { table, oldest, .. } = *own;
        match oldest < consumer {
            true => {
                tables.tables[table].settled_in =
                    Some((oldest, tables.consumers[oldest as usize].round))
            }
            false => tables.tables[table].is_complete = true,
        }
        tables.leave(consumer);
        self.deliver(frame, consumer, false)
    }
}
