//! Evaluation to weak head normal form: a lazy Krivine machine.

use calculi_core::heap::Ref;
use calculi_core::{Id, Limit};

use super::{Cell, Engine};
use crate::{Fields, Term};

/// What waits for the value that is being computed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    Argument(Ref),
    Update(Ref),
    Project(Id),
    ConcatWith(Ref),
}

impl Frame {
    pub(super) fn cell(&mut self) -> Option<&mut Ref> {
        match self {
            Frame::Argument(cell) | Frame::Update(cell) | Frame::ConcatWith(cell) => Some(cell),
            Frame::Project(_) => None,
        }
    }
}

impl Engine<'_> {
    /// The value of a thunk. This may move every cell.
    #[inline(always)]
    pub(super) fn force(&mut self, thunk: Ref) -> Result<Cell, Limit> {
        match self.heap[thunk] {
            Cell::Level(level) if !self.heap.is_full() => Ok(Cell::Level(level)),
            _ => self.evaluate(thunk),
        }
    }

    /// Forces a thunk if it is a variable with one argument, and gives the level and the argument.
    /// Numerals and lists are x (x (x …)) millions deep, and this needs no frame for them.
    #[inline(always)]
    pub(super) fn force_applied_variable(&mut self, thunk: Ref) -> Option<(i32, Ref)> {
        if !self.heap.is_full()
            && let Cell::Suspended { term, environment } = self.heap[thunk]
            && let Term::Apply(function, argument) = self.terms[term]
            && let Term::Variable(index) = self.terms[function]
            && let function = self.nth(environment, index as usize)
            && let Cell::Level(level) = self.heap[function]
        {
            let argument = self.delay(argument, environment);
            self.heap[thunk] = Cell::StuckApply { function, argument };
            return Some((level, argument));
        }
        None
    }

    #[inline(never)]
    fn evaluate(&mut self, thunk: Ref) -> Result<Cell, Limit> {
        let mut current = self.enter(thunk);
        loop {
            if self.heap.is_full() {
                current = self.collect(current)?;
            }
            current = match current {
                Cell::Suspended { term, environment } => self.run(term, environment)?,
                Cell::SuspendedConcat { left, right } => {
                    self.frames.push(Frame::ConcatWith(right));
                    self.enter(left)
                }
                value => match self.frames.pop() {
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(value),
                },
            };
        }
    }

    /// The value of a thunk that has been forced.
    #[inline]
    pub(super) fn value(&self, thunk: Ref) -> Cell {
        match self.heap[thunk] {
            Cell::Alias(other) => self.heap[other],
            value => value,
        }
    }

    /// The contents of a thunk. If they are unevaluated, a frame will write the value back to it.
    #[inline]
    fn enter(&mut self, thunk: Ref) -> Cell {
        match self.heap[thunk] {
            suspended @ (Cell::Suspended { .. } | Cell::SuspendedConcat { .. }) => {
                // If another thunk already waits for this value, point at it and push no frame.
                // So a loop of tail calls runs in constant space.
                if let Some(&Frame::Update(waiting)) = self.frames.last() {
                    self.heap[thunk] = Cell::Alias(waiting);
                } else {
                    self.heap[thunk] = Cell::Running;
                    self.frames.push(Frame::Update(thunk));
                }
                suspended
            }
            Cell::Alias(other) => self.heap[other],
            value => value,
        }
    }

    /// Goes down the head of a term, taking the β-steps that need no thunk forced.
    #[inline]
    fn run(&mut self, mut term: Id, mut environment: Ref) -> Result<Cell, Limit> {
        loop {
            term = match self.terms[term] {
                Term::Variable(index) => {
                    return Ok(self.enter(self.nth(environment, index as usize)));
                }
                Term::Free(_) => return Ok(Cell::Free(term)),
                Term::Lambda(body) => {
                    let closure = Cell::Closure {
                        lambda: term,
                        environment,
                    };
                    let first = match self.frames.last() {
                        Some(&Frame::Argument(first)) => first,
                        Some(&Frame::Update(thunk)) => {
                            self.heap[thunk] = closure;
                            self.frames.pop();
                            continue;
                        }
                        _ => return Ok(closure),
                    };
                    self.budget.tick()?;
                    self.frames.pop();
                    environment = self.heap.alloc(Cell::Link {
                        first,
                        rest: environment,
                    });
                    body
                }
                Term::Apply(function, argument) => {
                    let argument = self.delay(argument, environment);
                    let Term::Variable(index) = self.terms[function] else {
                        self.frames.push(Frame::Argument(argument));
                        term = function;
                        continue;
                    };
                    let function = self.nth(environment, index as usize);
                    if let Cell::Level(_) = self.heap[function] {
                        return Ok(Cell::StuckApply { function, argument });
                    }
                    self.frames.push(Frame::Argument(argument));
                    match self.enter(function) {
                        Cell::Suspended {
                            term,
                            environment: inner,
                        }
                        | Cell::Closure {
                            lambda: term,
                            environment: inner,
                        } if !self.heap.is_full() => {
                            environment = inner;
                            term
                        }
                        other => return Ok(other),
                    }
                }
                Term::Fix(function) => {
                    self.budget.tick()?;
                    let again = self.delay(term, environment);
                    self.frames.push(Frame::Argument(again));
                    function
                }
                Term::Project(record, _) => {
                    self.frames.push(Frame::Project(term));
                    record
                }
                Term::Concat(left, right) => {
                    let right = self.delay(right, environment);
                    self.frames.push(Frame::ConcatWith(right));
                    left
                }
                Term::Record(_) => return Ok(self.record(term, environment, Ref::NIL)),
                Term::With(base, _) => {
                    let base = self.delay(base, environment);
                    return Ok(self.record(term, environment, base));
                }
            };
        }
    }

    #[inline(always)]
    pub(super) fn delay(&mut self, term: Id, environment: Ref) -> Ref {
        // A closed term must not keep the environment alive.
        let environment = if self.terms.loose(term) == 0 {
            Ref::NIL
        } else {
            environment
        };
        match self.terms[term] {
            Term::Variable(index) => self.nth(environment, index as usize),
            Term::Lambda(_) => self.heap.alloc(Cell::Closure {
                lambda: term,
                environment,
            }),
            _ => self.heap.alloc(Cell::Suspended { term, environment }),
        }
    }

    pub(super) fn fields_of(&self, literal: Id) -> &Fields {
        match &self.terms[literal] {
            Term::Record(fields) | Term::With(_, fields) => fields,
            _ => unreachable!("a record value comes from a record or a `with`"),
        }
    }

    fn record(&mut self, literal: Id, environment: Ref, base: Ref) -> Cell {
        let mut fields = Ref::NIL;
        for (_, field) in self.fields_of(literal).clone().iter().rev() {
            let first = self.delay(field, environment);
            fields = self.heap.alloc(Cell::Link {
                first,
                rest: fields,
            });
        }
        Cell::Record {
            literal,
            fields,
            base,
        }
    }

    #[inline]
    fn resume(&mut self, frame: Frame, value: Cell) -> Result<Cell, Limit> {
        Ok(match (frame, value) {
            (Frame::Update(thunk), _) => {
                self.heap[thunk] = value;
                value
            }
            (
                Frame::Argument(_),
                Cell::Closure {
                    lambda,
                    environment,
                },
            ) => {
                self.frames.push(frame);
                Cell::Suspended {
                    term: lambda,
                    environment,
                }
            }
            (Frame::Argument(argument), _) => Cell::StuckApply {
                function: self.heap.alloc(value),
                argument,
            },
            (Frame::Project(projection), _) => self.project(value, projection)?,
            (
                Frame::ConcatWith(right),
                Cell::Record {
                    literal,
                    fields,
                    base,
                },
            ) => {
                self.budget.tick()?;
                let base = match base {
                    Ref::NIL => right,
                    left => self.heap.alloc(Cell::SuspendedConcat { left, right }),
                };
                Cell::Record {
                    literal,
                    fields,
                    base,
                }
            }
            (Frame::ConcatWith(right), _) => Cell::StuckConcat {
                left: self.heap.alloc(value),
                right,
            },
        })
    }

    fn project(&mut self, value: Cell, projection: Id) -> Result<Cell, Limit> {
        if let (
            Cell::Record {
                literal,
                fields,
                base,
            },
            &Term::Project(_, label),
        ) = (value, &self.terms[projection])
        {
            if let Some(position) = self.fields_of(literal).position(label) {
                self.budget.tick()?;
                return Ok(self.enter(self.nth(fields, position)));
            }
            if base != Ref::NIL {
                self.budget.tick()?;
                self.frames.push(Frame::Project(projection));
                return Ok(self.enter(base));
            }
        }
        Ok(Cell::StuckProject {
            record: self.heap.alloc(value),
            projection,
        })
    }
}
