//! Running a procedure that has at most one answer: plain calls, with no choices.

use super::memory::{Memory, count_firing};
use super::primitives::perform;
use super::{Engine, Stop};
use crate::compile::functional::{Action, Entry, Listed, MOST_LISTED, Near, WINDOW};
use crate::terms::{Store, Term, Value};

/// The slots of one call.
type Window = [Value; WINDOW];

/// The stacks of these calls, which start empty each time.
#[derive(Debug, Default)]
pub(super) struct Calls {
    pub(super) slots: Vec<Value>,
    callers: Vec<Caller>,
}

#[derive(Clone, Copy, Debug)]
struct Caller {
    /// Where it goes on, counted from the end of the code.
    steps_left: u32,
    base: u32,
}

#[inline(always)]
fn window(slots: &mut [Value], base: usize) -> &mut Window {
    let window = slots[base..].first_chunk_mut();
    window.expect("each call makes room for its window")
}

/// Puts the `listed` slots side by side from `to` on. They may overlap their new places.
#[inline(always)]
fn gather(window: &mut Window, listed: &Listed, to: Near) {
    let read = |window: &Window, number: usize| window[usize::from(listed.slots[number])];
    // To copy too many is quicker than to count, and what lies beyond is not in use.
    if listed.count <= 2 {
        let (first, second) = (usize::from(to), usize::from(to.wrapping_add(1)));
        (window[first], window[second]) = (read(window, 0), read(window, 1));
    } else {
        let values: [Value; MOST_LISTED] = std::array::from_fn(|number| read(window, number));
        window[usize::from(to)..][..MOST_LISTED].copy_from_slice(&values);
    }
}

/// The production of slot `from`. If it is that of an [`Action::Split`], its children are written.
#[inline(always)]
fn split(store: &Store, window: &mut Window, from: Near, to: Near) -> u16 {
    let (form, [first, second]) = store.split(window[usize::from(from)]);
    (
        window[usize::from(to)],
        window[usize::from(to.wrapping_add(1))],
    ) = (first, second);
    form
}

#[inline(never)]
fn build(store: &mut Store, form: u16, children: &Listed, window: &Window) -> Term {
    store.pack(form, children.count.into(), |number| {
        window[usize::from(children.slots[number])]
    })
}

impl Engine<'_> {
    /// Where a procedure starts, if [`Engine::apply`] can take its calls.
    #[inline(always)]
    pub(super) fn entry_of(&self, procedure: u32) -> Option<Entry> {
        let entry = self.system.code.procedures[procedure as usize].entry;
        entry.filter(|_| self.memory.record.is_none())
    }

    /// Tells whether a call has an answer. `fill` writes its inputs, and its outputs are then the
    /// first of [`Calls::slots`].
    #[inline]
    pub(super) fn apply(
        &mut self,
        entry: Entry,
        fill: impl FnOnce(&Self, &mut [Value]),
    ) -> Result<bool, Stop> {
        let mut calls = std::mem::take(&mut self.memory.calls);
        if calls.slots.is_empty() {
            calls.slots.resize(2 * WINDOW, Value::default());
        }
        calls.callers.clear();
        fill(self, &mut calls.slots);
        let holds = self.solve(entry, &mut calls);
        self.memory.calls = calls;
        holds
    }

    #[cold]
    fn make_room(&mut self, slots: &mut Vec<Value>, depth: usize) -> Result<(), Stop> {
        self.budget
            .hold(self.memory.weight() + depth + slots.len() / 5)?;
        slots.resize(2 * slots.len(), Value::default());
        Ok(())
    }

    /// Does what is left to do of a call only now and then, or only when steps are counted.
    #[inline(never)]
    fn account(&mut self, entry: Entry) -> Result<(), Stop> {
        if self.memory.store.work >= self.next_check {
            self.check()?;
        }
        if self.counts_calls && entry.is_written {
            self.budget.tick()?;
        }
        Ok(())
    }

    fn solve(&mut self, mut entry: Entry, calls: &mut Calls) -> Result<bool, Stop> {
        let (system, slot) = (self.system, usize::from);
        let Calls { slots, callers } = calls;
        let from_step = |step: u32| system.code.steps[step as usize..].iter();
        let mut base = 0;
        'call: loop {
            self.memory.store.work += 1;
            if self.memory.store.work >= self.next_check || self.counts_calls {
                self.account(entry)?;
            }
            let Memory { store, fired, .. } = &mut *self.memory;
            let mut own = window(slots, base);
            let form = entry
                .switch
                .map_or(0, |input| split(store, own, input, entry.inputs));
            let place = entry.table.wrapping_add(form.into());
            let mut steps = from_step(system.code.first_steps[place as usize]);
            while let Some(step) = steps.next() {
                let holds = match step.action {
                    Action::Skip => false,
                    Action::Is { from, form } => store[own[slot(from)].term()].form == form,
                    Action::Match { from, form, to } => {
                        store.unpack(own[slot(from)], form, &mut own[slot(to)..])
                    }
                    Action::Split { from, form, to } => split(store, own, from, to) == form,
                    Action::Open { from, form, to } => {
                        store.open_one(&system.shapes, own[slot(from)], form, &mut own[slot(to)..])
                    }
                    Action::InClass { from, mask } => {
                        store[own[slot(from)].term()].classes & mask != 0
                    }
                    Action::Same(left, right) => store.same(own[slot(left)], own[slot(right)]),
                    Action::Differ(left, right) => !store.same(own[slot(left)], own[slot(right)]),
                    Action::Constant { form, to } => {
                        own[slot(to)] = store.constant(form).into();
                        true
                    }
                    Action::Build {
                        form,
                        ref children,
                        to,
                    } => {
                        own[slot(to)] = build(store, form, children, own).into();
                        true
                    }
                    // A clause counts as fired only once its last call has an answer.
                    Action::Call {
                        entry: callee,
                        ref inputs,
                        is_last: true,
                        ..
                    } if fired.is_empty() => {
                        gather(own, inputs, 0);
                        entry = callee;
                        continue 'call;
                    }
                    Action::Call {
                        entry: callee,
                        ref inputs,
                        to,
                        ..
                    } => {
                        gather(own, inputs, to);
                        callers.push(Caller {
                            steps_left: steps.len() as u32,
                            base: base as u32,
                        });
                        (entry, base) = (callee, base + slot(to));
                        if slots.len() < base + WINDOW {
                            self.make_room(slots, callers.len())?;
                        }
                        continue 'call;
                    }
                    Action::Return {
                        ref outputs,
                        clause,
                    } => {
                        gather(own, outputs, 0);
                        count_firing(fired, clause);
                        let Some(caller) = callers.pop() else {
                            return Ok(true);
                        };
                        steps = from_step(system.code.steps.len() as u32 - caller.steps_left);
                        base = caller.base as usize;
                        own = window(slots, base);
                        true
                    }
                    Action::Fail => {
                        let Some(caller) = callers.pop() else {
                            return Ok(false);
                        };
                        let call = system.code.steps.len() - caller.steps_left as usize - 1;
                        steps = from_step(system.code.steps[call].otherwise);
                        base = caller.base as usize;
                        own = window(slots, base);
                        true
                    }
                    Action::Perform(place) => {
                        let instruction = &system.code.instructions[place as usize];
                        perform(system, store, self.budget, instruction, own)?
                    }
                };
                if !holds {
                    steps = from_step(step.otherwise);
                }
            }
            unreachable!("each clause ends in a return");
        }
    }
}
