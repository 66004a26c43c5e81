//! From values back to terms.

use calculi_core::heap::Ref;
use calculi_core::{Id, Name};

use super::{Attempt, Cell, Engine, stop};
use crate::rules::attributes;
use crate::{Attribute, Term};

/// What is left to do. Each finished term goes on a stack of results.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Read a cell back, inside this many objects.
    Read(Ref, i32),
    /// Note that the last result is this cell's.
    Remember(Ref, i32),
    /// Note that the last result is the normal form of this closed term.
    RememberClosed(Id),
    /// Rebuild this term's root around the last results.
    Rebuild(Id),
    Access(Name),
}

impl Task {
    pub(super) fn visit(&mut self, visit: &mut dyn FnMut(&mut Ref)) {
        match self {
            Task::Read(cell, _) | Task::Remember(cell, _) => visit(cell),
            _ => visit(&mut Ref::NIL.clone()),
        }
    }
}

impl Engine<'_> {
    pub(super) fn read_back(&mut self, term: Id) -> Attempt<Id> {
        // A free locator is an object outside the term, at a level below 0.
        let mut parent = Ref::NIL;
        for level in -(self.terms.loose(term) as i32)..0 {
            parent = self.heap.alloc(Cell::Level { level, parent });
        }
        let root = self.delay(term, parent);
        self.tasks.push(Task::Read(root, 0));
        let mut results: Vec<Id> = Vec::new();
        while let Some(task) = self.tasks.pop() {
            self.budget.poll().map_err(stop)?;
            // Reading a cyclic value makes no term and ever more tasks, so those count as memory too.
            let held = self.terms.node_count().max(self.tasks.len());
            self.budget.hold(held).map_err(stop)?;
            let finished = match task {
                Task::Read(cell, depth) => self.read(cell, depth)?,
                Task::Remember(cell, depth) => {
                    self.read.insert((cell, depth), results[results.len() - 1]);
                    None
                }
                Task::RememberClosed(term) => {
                    self.normal_forms.insert(term, results[results.len() - 1]);
                    None
                }
                Task::Rebuild(shape) => Some(self.terms.rebuild(shape, &mut results)),
                Task::Access(label) => results
                    .pop()
                    .map(|object| self.terms.add(Term::Access(object, label))),
            };
            results.extend(finished);
        }
        Ok(results[0])
    }

    /// The term of a leaf. For any other value, this leaves the tasks that will make its term.
    fn read(&mut self, cell: Ref, depth: i32) -> Attempt<Option<Id>> {
        // A closed term has one normal form, so it is remembered by term and not by cell.
        if let Cell::Suspended { term, .. }
        | Cell::Object {
            literal: term,
            arguments: Ref::NIL,
            ..
        } = self.heap[cell]
            && self.terms.loose(term) == 0
        {
            match self.normal_forms.get(&term) {
                _ if !self.terms.may_reduce(term) => return Ok(Some(term)),
                Some(&known) => return Ok(Some(known)),
                None => self.tasks.push(Task::RememberClosed(term)),
            }
        }
        // Only an object, or a thunk that was evaluated before, is likely to be reached twice.
        let may_be_shared = matches!(self.heap[cell], Cell::Alias(_) | Cell::Object { .. });
        let value = self.force(cell)?;
        if may_be_shared {
            if let Some(&known) = self.read.get(&(value, depth)) {
                return Ok(Some(known));
            }
            self.tasks.push(Task::Remember(value, depth));
        }
        match self.heap[value] {
            Cell::Integer(value) => return Ok(Some(self.terms.add(Term::Integer(value)))),
            Cell::Level { level, .. } => {
                let locator = Term::Locator((depth - 1 - level) as u32);
                return Ok(Some(self.terms.add(locator)));
            }
            Cell::StuckAccess { object, label } => {
                self.tasks
                    .extend([Task::Access(label), Task::Read(object, depth)]);
            }
            Cell::StuckApply {
                object,
                application,
                argument,
            } => self.tasks.extend([
                Task::Rebuild(application),
                Task::Read(argument, depth),
                Task::Read(object, depth),
            ]),
            Cell::Object {
                literal,
                parent,
                arguments,
                ..
            } => {
                self.read_object(literal, parent, arguments, depth);
            }
            _ => unreachable!("forcing gives a value"),
        }
        Ok(None)
    }

    fn read_object(&mut self, literal: Id, parent: Ref, arguments: Ref, level: i32) {
        let this = self.heap.alloc(Cell::Level { level, parent });
        let mut attributes = attributes(self.terms, literal)
            .unwrap_or_default()
            .as_slice()
            .to_vec();
        let rebuild = self.tasks.len();
        self.tasks.push(Task::Rebuild(literal));
        for (position, (_, attribute)) in attributes.iter_mut().enumerate().rev() {
            let thunk = match *attribute {
                Attribute::Attached(term) => Some(self.delay(term, this)),
                Attribute::Void => self.slot(arguments, position as u32),
            };
            if let Some(thunk) = thunk {
                *attribute = Attribute::Attached(literal);
                self.tasks.push(Task::Read(thunk, level + 1));
            }
        }
        if arguments != Ref::NIL {
            let shape = self
                .terms
                .add(Term::Object(attributes.into_iter().collect()));
            self.tasks[rebuild] = Task::Rebuild(shape);
        }
    }
}
