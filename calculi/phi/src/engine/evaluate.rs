//! Evaluation to weak head normal form: the TAP machine's transitions, with thunks that update.

use calculi_core::heap::Ref;
use calculi_core::{Id, Name, Outcome};

use super::{Attempt, Cell, Engine, stop};
use crate::integers::Operator;
use crate::{Attribute, Term};

/// What waits for the value that is being computed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    Access(Name),
    /// The application term, and its argument.
    Apply(Id, Ref),
    /// The application term `i.op(n ↦ □)`, and the value of its `i.op`.
    Operate(Id, Ref),
    Update(Ref),
}

impl Frame {
    pub(super) fn visit(&mut self, visit: &mut dyn FnMut(&mut Ref)) {
        match self {
            Frame::Apply(_, cell) | Frame::Operate(_, cell) | Frame::Update(cell) => visit(cell),
            // A frame with no cell still counts as a root: the more roots, the rarer the collections.
            Frame::Access(_) => visit(&mut Ref::NIL.clone()),
        }
    }
}

impl Engine<'_> {
    /// The value of a cell. This may move every cell.
    #[inline(never)]
    pub(super) fn force(&mut self, mut current: Ref) -> Attempt<Ref> {
        loop {
            if self.heap.is_full() {
                self.collect(&mut current)?;
            }
            current = match self.heap[current] {
                Cell::Suspended { term, parent } => {
                    // If another thunk already waits for this value, point at it and push no frame.
                    // So a loop of tail calls runs in constant space.
                    if let Some(&Frame::Update(waiting)) = self.frames.last() {
                        self.heap[current] = Cell::Alias(waiting);
                    } else {
                        self.heap[current] = Cell::Running;
                        self.frames.push(Frame::Update(current));
                    }
                    self.run(term, parent)
                }
                Cell::Alias(other) => other,
                Cell::Running => {
                    let proof =
                        "a cycle: evaluating an attribute needs the value of that attribute";
                    return Err(stop(Outcome::Diverges(proof.to_owned())));
                }
                _ => match self.frames.pop() {
                    None => return Ok(current),
                    Some(Frame::Update(thunk)) => {
                        self.heap[thunk] = Cell::Alias(current);
                        current
                    }
                    Some(Frame::Access(label)) => self.access(current, label)?,
                    Some(Frame::Apply(term, argument)) => self.apply(current, term, argument)?,
                    Some(Frame::Operate(term, method)) => self.operate(method, term, current)?,
                },
            };
        }
    }

    /// Goes down the head of a term, leaving a frame for each action.
    #[inline(always)]
    fn run(&mut self, mut term: Id, parent: Ref) -> Ref {
        loop {
            term = match self.terms[term] {
                Term::Access(object, label) => {
                    if let Some(argument) = self.argument_of(object, label, parent) {
                        return argument;
                    }
                    self.frames.push(Frame::Access(label));
                    object
                }
                Term::Apply(object, _, argument) => {
                    let argument = self.delay(argument, parent);
                    self.frames.push(Frame::Apply(term, argument));
                    object
                }
                _ => return self.delay(term, parent),
            };
        }
    }

    #[inline(always)]
    pub(super) fn delay(&mut self, term: Id, parent: Ref) -> Ref {
        // A closed term must not keep the objects around it alive.
        let parent = if self.terms.loose(term) == 0 {
            Ref::NIL
        } else {
            parent
        };
        let cell = match self.terms[term] {
            Term::Locator(index) => return self.locate(parent, index),
            Term::Integer(value) => Cell::Integer(value),
            Term::Object(_) => Cell::Object {
                literal: term,
                parent,
                arguments: Ref::NIL,
                used: Ref::NIL,
            },
            Term::Access(object, label) => match self.argument_of(object, label, parent) {
                Some(thunk) => return thunk,
                None => Cell::Suspended { term, parent },
            },
            Term::Apply(..) => Cell::Suspended { term, parent },
        };
        self.heap.alloc(cell)
    }

    /// The thunk that `ρⁿ.label` stands for, if an application attached it.
    #[inline(always)]
    fn argument_of(&mut self, object: Id, label: Name, parent: Ref) -> Option<Ref> {
        let Term::Locator(index) = self.terms[object] else {
            return None;
        };
        let Cell::Object {
            literal, arguments, ..
        } = self.heap[self.locate(parent, index)]
        else {
            return None;
        };
        let (position, _) = self.attribute(literal, label)?;
        self.slot(arguments, position)
    }

    #[inline]
    fn access(&mut self, object: Ref, label: Name) -> Attempt<Ref> {
        if let Cell::Object {
            literal,
            arguments,
            used,
            ..
        } = self.heap[object]
        {
            let found = match self.attribute(literal, label) {
                Some((position, Attribute::Void)) => self.slot(arguments, position),
                Some((position, Attribute::Attached(term))) => {
                    let known = self.slot(used, position);
                    Some(known.unwrap_or_else(|| self.first_use(object, position, term)))
                }
                None => self.delegate(object, literal, Frame::Access(label)),
            };
            if let Some(found) = found {
                self.budget.tick().map_err(stop)?;
                return Ok(found);
            }
        }
        Ok(self.heap.alloc(Cell::StuckAccess { object, label }))
    }

    fn first_use(&mut self, object: Ref, position: u32, term: Id) -> Ref {
        let thunk = self.delay(term, object);
        self.remember(object, position, thunk);
        thunk
    }

    /// DOTφ and INTφ: what `frame` wants of the object, it now wants of the object's φ.
    fn delegate(&mut self, object: Ref, literal: Id, frame: Frame) -> Option<Ref> {
        self.attribute(literal, self.decorator)?;
        self.frames.extend([frame, Frame::Access(self.decorator)]);
        Some(object)
    }

    fn parameter_of(&self, application: Id) -> Name {
        match self.terms[application] {
            Term::Apply(_, label, _) => label,
            _ => unreachable!("the frame comes from an application"),
        }
    }

    #[inline]
    fn apply(&mut self, object: Ref, application: Id, argument: Ref) -> Attempt<Ref> {
        let label = self.parameter_of(application);
        if let Cell::Object {
            literal,
            parent,
            arguments,
            ..
        } = self.heap[object]
            && let Some((position, Attribute::Void)) = self.attribute(literal, label)
            && self.slot(arguments, position).is_none()
        {
            self.budget.tick().map_err(stop)?;
            let arguments = self.with_slot(arguments, position, argument);
            let applied = self.heap.alloc(Cell::Object {
                literal,
                parent,
                arguments,
                used: Ref::NIL,
            });
            return self.call(applied, literal);
        }
        if self.operation(object, label).is_some() {
            self.frames.push(Frame::Operate(application, object));
            return Ok(argument);
        }
        Ok(self.heap.alloc(Cell::StuckApply {
            object,
            application,
            argument,
        }))
    }

    /// In `t(a ↦ u).b` nothing else has seen the new object, so its `b` is not worth keeping.
    #[inline]
    fn call(&mut self, applied: Ref, literal: Id) -> Attempt<Ref> {
        if let Some(&Frame::Access(label)) = self.frames.last()
            && let Some((_, Attribute::Attached(body))) = self.attribute(literal, label)
        {
            self.budget.tick().map_err(stop)?;
            self.frames.pop();
            return Ok(self.run(body, applied));
        }
        Ok(applied)
    }

    fn operation(&self, method: Ref, parameter: Name) -> Option<(i64, Operator)> {
        if let Cell::StuckAccess { object, label } = self.heap[method]
            && let Cell::Integer(left) = self.heap[object]
        {
            return Some((left, Operator::applied(label, parameter)?));
        }
        None
    }

    fn operate(&mut self, method: Ref, application: Id, operand: Ref) -> Attempt<Ref> {
        let operation = self.operation(method, self.parameter_of(application));
        let result = match (operation, self.heap[operand]) {
            (Some((left, operator)), Cell::Integer(right)) => operator
                .compute(self.terms, left, right)
                .map(|result| match result {
                    Term::Integer(value) => self.heap.alloc(Cell::Integer(value)),
                    boolean => {
                        let boolean = self.terms.add(boolean);
                        self.delay(boolean, Ref::NIL)
                    }
                }),
            (_, Cell::Object { literal, .. }) => {
                self.delegate(operand, literal, Frame::Operate(application, method))
            }
            _ => None,
        };
        let Some(result) = result else {
            let (object, argument) = (method, operand);
            return Ok(self.heap.alloc(Cell::StuckApply {
                object,
                application,
                argument,
            }));
        };
        self.budget.tick().map_err(stop)?;
        Ok(result)
    }
}
