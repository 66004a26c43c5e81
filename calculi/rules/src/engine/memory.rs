//! The engine's stacks.

use super::closures::Reducts;
use super::functional::Calls;
use super::record::Record;
use super::tables::Tables;
use crate::system::System;
use crate::terms::{Store, Value};

pub(super) const NONE: u32 = u32::MAX;

/// One call under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// Its slots.
    pub(super) base: u32,
    pub(super) end: u32,
    pub(super) caller: u32,
    pub(super) return_to: u32,
    /// The caller's slot for the first output.
    pub(super) outputs: u32,
    /// How many choices there were when it began.
    pub(super) choices: u32,
    /// Its place in the tables, if it is tabled.
    pub(super) consumer: u32,
    /// Its place in the record, if one is kept.
    pub(super) attempt: u32,
}

/// Something to come back to after a failure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) alternative: Alternative,
    pub(super) frame: u32,
    /// So many frames must stay until then.
    pub(super) frames: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Alternative {
    /// The query has no more answers.
    Barrier,
    /// The clauses from this candidate on.
    Clauses(u32),
    /// The instruction after a negation.
    Jump(u32),
    /// A recorded call has no more answers.
    Exhausted(u32),
    /// A tabled call has tried all its clauses.
    Round(u32),
    /// The next answer in a table, and then the call's own clauses again.
    Deliver(u32),
    /// The next answer in a table, and then nothing.
    Consume(u32),
    /// The next term of a closure.
    Reducts(u32),
}

/// A frame, with the candidate to try next in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    pub(super) frame: usize,
    pub(super) base: usize,
    pub(super) next: usize,
}

/// All that the engine changes. It can serve one query after another.
#[derive(Debug)]
pub(crate) struct Memory {
    pub(crate) store: Store,
    pub(super) slots: Vec<Value>,
    pub(super) calls: Calls,
    pub(super) frames: Vec<Frame>,
    pub(super) choices: Vec<Choice>,
    pub(super) tables: Tables,
    pub(super) closures: Vec<Reducts>,
    /// Derivations and failures, which are kept only on request.
    pub(crate) record: Option<Record>,
    /// With a record, the derivation of the last answer.
    pub(crate) derivation: u32,
    /// How often each clause was concluded, if that is counted.
    pub(crate) fired: Vec<u32>,
}

/// `fired` is empty unless clauses are counted.
#[inline(always)]
pub(super) fn count_firing(fired: &mut [u32], clause: u32) {
    if let Some(count) = fired.get_mut(clause as usize) {
        *count = count.saturating_add(1);
    }
}

impl Memory {
    pub(crate) fn new(system: &System) -> Self {
        Memory {
            store: Store::new(system.shapes.clone()),
            slots: Vec::new(),
            calls: Calls::default(),
            frames: Vec::new(),
            choices: Vec::new(),
            tables: Tables::default(),
            closures: Vec::new(),
            record: None,
            derivation: NONE,
            fired: Vec::new(),
        }
    }

    /// Forgets all but the terms.
    pub(crate) fn forget(&mut self) {
        self.frames.clear();
        self.choices.clear();
        self.closures.clear();
        self.tables.clear();
    }

    /// The memory in use, counted in cells.
    pub(super) fn weight(&self) -> usize {
        let stacks = self.frames.len() + self.choices.len() / 2 + self.top() / 5;
        self.store.weight()
            + stacks
            + self.tables.weight()
            + self.record.as_ref().map_or(0, Record::weight)
    }

    /// The first slot that no frame has.
    #[inline(always)]
    pub(super) fn top(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.end as usize)
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self, slots: usize) {
        if self.slots.len() < slots {
            self.slots.resize(2 * slots, Value::default());
        }
    }

    #[inline(always)]
    pub(super) fn choose(&mut self, frame: usize, alternative: Alternative) {
        self.choices.push(Choice {
            alternative,
            frame: frame as u32,
            frames: self.frames.len() as u32,
        });
    }

    #[inline(always)]
    pub(super) fn cursor(&self, frame: u32, next: u32) -> Cursor {
        Cursor {
            frame: frame as usize,
            base: self.frames[frame as usize].base as usize,
            next: next as usize,
        }
    }
}
