//! From values back to terms.

use calculi_core::heap::Ref;
use calculi_core::{Id, Limit, Name};

use super::{Cell, Engine};
use crate::{Fields, Term};

/// What is left to do. Each finished term goes on a stack of results.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Read a cell back, under this many λs.
    Read(Ref, i32),
    /// The same, for the head of a stuck term, which nothing else shares.
    ReadHead(Ref, i32),
    /// Note that the last result is this cell's.
    Remember(Ref, i32),
    /// Note that the last result is the normal form of this closed term.
    RememberClosed(Id),
    /// Rebuild this term's root around the last results.
    Rebuild(Id),
    Apply,
    Concat,
    /// Apply the last so many of `heads` to the last result, innermost first.
    ApplyHeads(u32),
}

impl Task {
    pub(super) fn visit(&mut self, visit: &mut dyn FnMut(&mut Ref)) {
        match self {
            Task::Read(cell, _) | Task::ReadHead(cell, _) | Task::Remember(cell, _) => visit(cell),
            // A task with no cell still counts as a root: the more roots, the rarer the collections.
            _ => visit(&mut Ref::NIL.clone()),
        }
    }
}

impl Engine<'_> {
    pub(super) fn read_back(&mut self, term: Id) -> Result<Id, Limit> {
        // A loose index is a variable of a λ outside the term, at a level below 0.
        let mut environment = Ref::NIL;
        for level in -(self.terms.loose(term) as i32)..0 {
            let first = self.heap.alloc(Cell::Level(level));
            environment = self.heap.alloc(Cell::Link {
                first,
                rest: environment,
            });
        }
        let root = self.delay(term, environment);
        self.tasks.push(Task::Read(root, 0));
        let mut results: Vec<Id> = Vec::new();
        while let Some(task) = self.tasks.pop() {
            self.budget.poll()?;
            self.budget
                .hold(self.terms.node_count() + self.heads.len())?;
            let finished = match task {
                Task::Read(cell, depth) => self.read_shared(cell, depth)?,
                Task::ReadHead(cell, depth) => self.read_value(self.heap[cell], depth)?,
                Task::Remember(cell, depth) => {
                    self.read.insert((cell, depth), results[results.len() - 1]);
                    None
                }
                Task::RememberClosed(term) => {
                    self.normal_forms.insert(term, results[results.len() - 1]);
                    None
                }
                Task::Rebuild(shape) => Some(self.terms.rebuild(shape, &mut results)),
                Task::Apply => Some(self.join(Term::Apply, &mut results)),
                Task::ApplyHeads(count) => results
                    .pop()
                    .map(|argument| self.apply_heads(count, argument)),
                Task::Concat => Some(self.join(Term::Concat, &mut results)),
            };
            results.extend(finished);
        }
        Ok(results[0])
    }

    /// The body of a closure, with a fresh variable for its own.
    pub(super) fn open(&mut self, lambda: Id, rest: Ref, level: i32) -> Ref {
        let Term::Lambda(body) = self.terms[lambda] else {
            unreachable!("a closure comes from a λ")
        };
        let first = self.heap.alloc(Cell::Level(level));
        let environment = self.heap.alloc(Cell::Link { first, rest });
        self.delay(body, environment)
    }

    fn apply_heads(&mut self, count: u32, argument: Id) -> Id {
        let heads = self.heads.drain(self.heads.len() - count as usize..);
        heads.rfold(argument, |argument, head| {
            self.terms.add(Term::Apply(head, argument))
        })
    }

    /// The term of a variable.
    #[inline]
    fn variable(&mut self, value: Cell, depth: i32) -> Option<Id> {
        let index = match value {
            Cell::Level(level) => (depth - 1 - level) as usize,
            Cell::Free(term) => return Some(term),
            _ => return None,
        };
        while self.variables.len() <= index {
            let next = Term::Variable(self.variables.len() as u32);
            self.variables.push(self.terms.add(next));
        }
        Some(self.variables[index])
    }

    fn join(&mut self, node: fn(Id, Id) -> Term, results: &mut Vec<Id>) -> Id {
        let first = results.len() - 2;
        let node = node(results[first], results[first + 1]);
        results.truncate(first);
        self.terms.add(node)
    }

    fn read_shared(&mut self, mut cell: Ref, depth: i32) -> Result<Option<Id>, Limit> {
        loop {
            // A closed term has one normal form, so it is remembered by term and not by cell.
            if let Cell::Suspended {
                term,
                environment: Ref::NIL,
            }
            | Cell::Closure {
                lambda: term,
                environment: Ref::NIL,
            } = self.heap[cell]
            {
                match self.normal_forms.get(&term) {
                    _ if !self.terms.may_reduce(term) => return Ok(Some(term)),
                    Some(&known) => return Ok(Some(known)),
                    None => self.tasks.push(Task::RememberClosed(term)),
                }
            }
            // A thunk that is met unevaluated may never be met again, so it is not remembered.
            if !matches!(
                self.heap[cell],
                Cell::Suspended { .. } | Cell::Level(_) | Cell::Free(_)
            ) {
                if let Some(&known) = self.read.get(&(cell, depth)) {
                    return Ok(Some(known));
                }
                self.tasks.push(Task::Remember(cell, depth));
            }
            // Numerals and lists are x (x (x …)) millions deep, so each x goes on `heads`, with no task.
            let (function, argument) = match self.force(cell) {
                Ok(Cell::StuckApply { function, argument }) => (function, argument),
                other => return self.read_value(other?, depth),
            };
            let Some(variable) = self.variable(self.heap[function], depth) else {
                return self.read_value(Cell::StuckApply { function, argument }, depth);
            };
            let waiting = self.heads.len();
            self.heads.push(variable);
            cell = argument;
            while let Some((level, argument)) = self.force_applied_variable(cell) {
                let variable = self.variable(Cell::Level(level), depth);
                self.heads.extend(variable);
                cell = argument;
            }
            let more = (self.heads.len() - waiting) as u32;
            match self.tasks.last_mut() {
                Some(Task::ApplyHeads(count)) => *count += more,
                _ => self.tasks.push(Task::ApplyHeads(more)),
            }
            self.budget.hold(self.heads.len())?;
        }
    }

    /// The term of a leaf. For any other value, this leaves the tasks that will make its term.
    fn read_value(&mut self, value: Cell, depth: i32) -> Result<Option<Id>, Limit> {
        let (read, head) = (
            |cell| Task::Read(cell, depth),
            |cell| Task::ReadHead(cell, depth),
        );
        match value {
            Cell::Level(_) | Cell::Free(_) => return Ok(self.variable(value, depth)),
            Cell::Closure {
                lambda,
                environment,
            } => {
                let body = self.open(lambda, environment, depth);
                self.tasks
                    .extend([Task::Rebuild(lambda), Task::Read(body, depth + 1)]);
            }
            Cell::StuckApply { function, argument } => {
                self.tasks
                    .extend([Task::Apply, read(argument), head(function)]);
            }
            Cell::StuckProject { record, projection } => {
                self.tasks.extend([Task::Rebuild(projection), head(record)]);
            }
            Cell::StuckConcat { left, right } => {
                self.tasks.extend([Task::Concat, read(right), head(left)])
            }
            Cell::Record { .. } => self.read_record(value, depth)?,
            _ => unreachable!("forcing gives a value"),
        }
        Ok(None)
    }

    /// Merges a record with its bases before any field is read, since a hidden field may diverge.
    fn read_record(&mut self, mut value: Cell, depth: i32) -> Result<(), Limit> {
        let (filler, base) = loop {
            let Cell::Record {
                literal,
                mut fields,
                base,
            } = value
            else {
                break (
                    self.terms.add(Term::Variable(0)),
                    Some(self.heap.alloc(value)),
                );
            };
            let labels: Vec<Name> = self
                .fields_of(literal)
                .iter()
                .map(|(label, _)| label)
                .collect();
            for label in labels {
                if let Cell::Link { first, rest } = self.heap[fields] {
                    self.fields.push((label, first));
                    fields = rest;
                }
            }
            if base == Ref::NIL {
                break (literal, None);
            }
            self.budget.tick()?;
            self.budget.hold(self.fields.len())?;
            value = self.force(base)?;
        };
        self.fields.sort_by_key(|&(label, _)| label);
        self.fields.dedup_by_key(|&mut (label, _)| label);
        let labels = Fields::new(self.fields.iter().map(|&(label, _)| (label, filler)));
        let shape = match base {
            Some(_) => Term::With(filler, labels),
            None => Term::Record(labels),
        };
        self.tasks.push(Task::Rebuild(self.terms.add(shape)));
        let fields = self.fields.drain(..).rev();
        self.tasks
            .extend(fields.map(|(_, field)| Task::Read(field, depth)));
        self.tasks
            .extend(base.map(|base| Task::ReadHead(base, depth)));
        Ok(())
    }
}
