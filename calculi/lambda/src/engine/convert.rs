//! Comparing two values as they are evaluated, so that neither normal form is ever built.

use calculi_core::heap::Ref;
use calculi_core::{Budget, Id, Limit};
use rustc_hash::FxHashSet;

use super::read_back::Task;
use super::{Cell, Engine};
use crate::Terms;

/// `true` if two closed pure terms have one normal form. `false` tells nothing.
///
/// It leaves half the time, so that the caller can still find out what the difference is.
pub(crate) fn are_convertible(terms: &mut Terms, pair: [Id; 2], budget: &Budget) -> bool {
    /// With less work than this, building the normal forms is as quick, and may prove divergence.
    const QUICK_STEPS: u64 = 20_000;
    let mut is_quick = |term: Id| {
        let halt = crate::evaluate(terms, term, &mut budget.aside(QUICK_STEPS));
        halt.result().is_ok()
    };
    !is_quick(pair[0])
        && !is_quick(pair[1])
        && pair.iter().all(|&term| terms.loose(term) == 0)
        && Engine::new(terms, &mut budget.half()).convert(pair) == Ok(true)
}

impl Engine<'_> {
    /// The tasks are the cells still to be compared, two by two, where the collector sees them.
    fn convert(&mut self, pair: [Id; 2]) -> Result<bool, Limit> {
        let cells = pair.map(|term| self.delay(term, Ref::NIL));
        self.compare_later(cells, 0);
        let (mut compared, mut collections) = (FxHashSet::default(), 0);
        while let [.., Task::Read(left, depth), Task::Read(right, _)] = self.tasks[..] {
            self.budget.poll()?;
            if collections != self.heap.collections() {
                collections = self.heap.collections();
                compared.clear();
            }
            // Comparing two cells evaluates them, so a pair with a suspended one is new.
            let is_new = |cell: Ref| matches!(self.heap[cell], Cell::Suspended { .. });
            let was_met = !is_new(left)
                && !is_new(right)
                && self.is_large(left)
                && !compared.insert((left, right));
            let values = if was_met {
                None
            } else {
                Some(self.force_both()?)
            };
            self.tasks.truncate(self.tasks.len() - 2);
            if values.is_some_and(|values| !self.match_roots(values, depth)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_large(&self, cell: Ref) -> bool {
        !matches!(self.heap[cell], Cell::Level(_) | Cell::Free(_))
    }

    /// The values of the last two tasks. Forcing one may move the other.
    #[inline]
    fn force_both(&mut self) -> Result<[Cell; 2], Limit> {
        let last = self.tasks.len() - 1;
        let cell = |task: Task| match task {
            Task::Read(cell, _) => cell,
            _ => unreachable!("comparing makes no other task"),
        };
        self.force(cell(self.tasks[last - 1]))?;
        let right = self.force(cell(self.tasks[last]))?;
        Ok([self.value(cell(self.tasks[last - 1])), right])
    }

    /// Goes down two thunks for as long as both apply the same variable.
    #[inline]
    fn skip_equal_variables(&mut self, [mut left, mut right]: [Ref; 2]) -> [Ref; 2] {
        while let Some((one, under_left)) = self.force_applied_variable(left)
            && let Some((other, under_right)) = self.force_applied_variable(right)
            && one == other
        {
            (left, right) = (under_left, under_right);
        }
        [left, right]
    }

    fn compare_later(&mut self, cells: [Ref; 2], depth: i32) {
        self.tasks.extend(cells.map(|cell| Task::Read(cell, depth)));
    }

    /// Whether two values have the same root. Their parts are left as tasks.
    #[inline]
    fn match_roots(&mut self, mut values: [Cell; 2], depth: i32) -> bool {
        loop {
            match values {
                [Cell::Level(left), Cell::Level(right)] => return left == right,
                [Cell::Free(left), Cell::Free(right)] => return left == right,
                [
                    Cell::StuckApply {
                        function: left,
                        argument: one,
                    },
                    Cell::StuckApply {
                        function: right,
                        argument: other,
                    },
                ] => {
                    let arguments = self.skip_equal_variables([one, other]);
                    self.compare_later(arguments, depth);
                    values = [self.heap[left], self.heap[right]];
                }
                [
                    Cell::Closure {
                        lambda: left,
                        environment: one,
                    },
                    Cell::Closure {
                        lambda: right,
                        environment: other,
                    },
                ] => {
                    let bodies = [self.open(left, one, depth), self.open(right, other, depth)];
                    self.compare_later(bodies, depth + 1);
                    return true;
                }
                _ => return false,
            }
        }
    }
}
