//! What `run` uses: a machine with its own stack, which resolves each look-up once a class.

use calculi_core::heap::Ref;
use calculi_core::{Budget, Id, Name, Outcome};
use rustc_hash::FxHashMap;

use super::rules::*;
use super::syntax::{Constant, Module, Operator, Term};
use super::values::{Cell, Store};
use crate::outcomes::kill;

/// Where a look-up ends.
#[derive(Clone, Copy, Debug)]
enum Target {
    /// A field, counted from the last.
    Field(u32),
    /// A body, and the search index that it runs under.
    Method(Id, u32),
    Missing,
}

/// What is left to do with a value. Each frame is stacked with one address.
#[derive(Clone, Copy, Debug)]
enum Frame {
    /// Evaluate this argument in the context.
    Argument(Id),
    /// Enter this λ, in the context that it closed over.
    Call(Id, Id),
    TypeApply(Id),
    Access(Name),
    /// Evaluate this right operand in the context.
    Right(Operator, Id),
    /// The address is the left operand.
    Operate(Operator),
    Branch(Id, Id),
    Let(Id, Id),
    /// The `new`, and how many of its arguments are done. They are in the [`Frame::Fields`] below.
    Field(Id, u32),
    Fields,
    Define(Name),
}

#[derive(Clone, Copy, Debug)]
enum State {
    Evaluate(Id, Ref),
    Return(Ref),
}

type Next = Result<State, Box<Outcome>>;

pub(super) struct Engine {
    pub(super) store: Store,
    state: State,
    stack: Vec<(Frame, Ref)>,
    resolved: FxHashMap<(Id, u32, Name), Target>,
    defined: FxHashMap<Name, Ref>,
}

impl Engine {
    pub(super) fn new(term: Id) -> Self {
        let (store, stack, resolved, defined) = Default::default();
        let state = State::Evaluate(term, Ref::NIL);
        Engine {
            store,
            state,
            stack,
            resolved,
            defined,
        }
    }

    /// Runs to the end. If the fuel ran out, another call goes on from there.
    pub(super) fn run(&mut self, module: &mut Module, budget: &mut Budget) -> Evaluated {
        loop {
            if self.store.heap.is_full() {
                let live = self.collect() + module.terms.node_count();
                budget.hold(live).map_err(kill)?;
            }
            self.state = match self.state {
                State::Evaluate(term, context) => {
                    budget.tick().map_err(kill)?;
                    self.evaluate(module, term, context, budget)?
                }
                State::Return(value) => match self.stack.pop() {
                    Some((frame, saved)) => self.resume(module, frame, saved, value, budget)?,
                    None => return Ok(value),
                },
            };
        }
    }

    fn collect(&mut self) -> usize {
        let (State::Evaluate(_, current) | State::Return(current)) = &mut self.state;
        self.store.heap.collect(|visit| {
            visit(current);
            self.stack.iter_mut().for_each(|(_, saved)| visit(saved));
            self.defined.values_mut().for_each(visit);
        })
    }

    fn give(&mut self, cell: Cell) -> State {
        State::Return(self.store.heap.alloc(cell))
    }

    #[inline]
    fn evaluate(&mut self, module: &mut Module, term: Id, context: Ref, budget: &Budget) -> Next {
        let (frame, first) = match module.terms[term] {
            Term::Var(index) => {
                let value = self.store.variable(context, index);
                return Ok(State::Return(value.expect("programs are closed")));
            }
            Term::Constant(constant) => return Ok(self.give(Cell::Constant(constant))),
            Term::Abs(..) | Term::TypeAbs(_) => return Ok(self.give(Cell::Closure(term, context))),
            Term::This => {
                let (_, object) = self
                    .store
                    .this(context)
                    .ok_or_else(|| err(&E_ERR_THIS, None))?;
                return Ok(State::Return(object));
            }
            Term::SuperAccess(name) => {
                let this = self.store.this(context);
                let (index, object) = this.ok_or_else(|| err(&E_ERR_SUPER_ACCESS_1, None))?;
                return self.look_up(module, object, index, name);
            }
            Term::New(class, ref arguments) => {
                if module.class(class).0.fields.len() != arguments.len() {
                    return Err(err(&E_ERR_NEW, None));
                }
                return Ok(self.construct(module, term, 0, Ref::NIL, context));
            }
            Term::Defined(name) => {
                if let Some(&value) = self.defined.get(&name) {
                    return Ok(State::Return(value));
                }
                self.stack.push((Frame::Define(name), Ref::NIL));
                return Ok(State::Evaluate(
                    module.table.definitions[&name].term,
                    Ref::NIL,
                ));
            }
            Term::App(function, argument) => (Frame::Argument(argument), function),
            Term::TypeApp(function, ty) => (Frame::TypeApply(ty), function),
            Term::Access(receiver, name) => (Frame::Access(name), receiver),
            Term::Binary(operator, left, right) => (Frame::Right(operator, right), left),
            Term::If(test, yes, no) => (Frame::Branch(yes, no), test),
            Term::Let(value, body) => (Frame::Let(term, body), value),
            _ => return Err(err(&E_ERR_SUPER, None)),
        };
        self.stack.push((frame, context));
        budget.hold(self.stack.len()).map_err(kill)?;
        Ok(State::Evaluate(first, context))
    }

    #[inline]
    fn resume(
        &mut self,
        module: &mut Module,
        frame: Frame,
        saved: Ref,
        value: Ref,
        budget: &Budget,
    ) -> Next {
        let heap = &mut self.store.heap;
        Ok(match (frame, heap[value]) {
            (Frame::Argument(argument), Cell::Closure(binder, inner))
                if let Term::Abs(_, body) = module.terms[binder] =>
            {
                self.stack.push((Frame::Call(binder, body), inner));
                State::Evaluate(argument, saved)
            }
            (Frame::Argument(_), _) => return Err(err(&E_ERR_APP, None)),
            (Frame::Call(binder, body) | Frame::Let(binder, body), _) => {
                State::Evaluate(body, heap.alloc(Cell::Bind(saved, value, binder)))
            }
            (Frame::TypeApply(ty), Cell::Closure(binder, inner))
                if let Term::TypeAbs(body) = module.terms[binder] =>
            {
                let ty = self.store.close_types(&mut module.terms, ty, saved);
                State::Evaluate(
                    body,
                    self.store.heap.alloc(Cell::BindType(inner, ty, binder)),
                )
            }
            (Frame::TypeApply(_), _) => return Err(err(&E_ERR_TAPP, None)),
            (Frame::Access(name), _) => return self.look_up(module, value, 0, name),
            (Frame::Right(operator, right), _) => {
                self.stack.push((Frame::Operate(operator), value));
                State::Evaluate(right, saved)
            }
            (Frame::Operate(operator), _) => {
                let result = self.store.operate(operator, saved, value, budget)?;
                self.give(Cell::Constant(result.ok_or_else(|| err(&E_ERR_OP, None))?))
            }
            (Frame::Branch(yes, no), Cell::Constant(Constant::Bool(holds))) => {
                State::Evaluate(if holds { yes } else { no }, saved)
            }
            (Frame::Branch(..), _) => return Err(err(&E_ERR_OP, None)),
            (Frame::Field(new, done), _) => {
                let fields = self.stack.pop().map_or(Ref::NIL, |(_, fields)| fields);
                let fields = heap.alloc(Cell::Bind(fields, value, new));
                self.construct(module, new, done + 1, fields, saved)
            }
            (Frame::Fields, _) => unreachable!("the frame above takes the fields with it"),
            (Frame::Define(name), _) => {
                self.defined.insert(name, value);
                State::Return(value)
            }
        })
    }

    /// Goes on with a `new` whose first `done` arguments gave `fields`.
    fn construct(
        &mut self,
        module: &mut Module,
        new: Id,
        done: u32,
        fields: Ref,
        context: Ref,
    ) -> State {
        let Term::New(class, ref arguments) = module.terms[new] else {
            unreachable!("only a `new` has fields")
        };
        if let Some(&argument) = arguments.get(done as usize) {
            self.stack
                .extend([(Frame::Fields, fields), (Frame::Field(new, done), context)]);
            return State::Evaluate(argument, context);
        }
        let class = self.store.close_types(&mut module.terms, class, context);
        self.give(Cell::Object(class, fields))
    }

    fn look_up(&mut self, module: &mut Module, object: Ref, index: u32, name: Name) -> Next {
        let (class, fields) = self
            .store
            .object(object)
            .ok_or_else(|| err(&E_ERR_ACCESS, None))?;
        let target = self.resolved.entry((class, index, name));
        match *target.or_insert_with(|| resolve(module, class, index, name)) {
            Target::Field(from_last) => {
                let value = self.store.variable(fields, from_last);
                Ok(State::Return(value.expect("an object has all its fields")))
            }
            Target::Method(body, index) => Ok(State::Evaluate(
                body,
                self.store.heap.alloc(Cell::This(index, object)),
            )),
            Target::Missing => Err(err(&E_ERR_SUPER_ACCESS_2, Some(name))),
        }
    }
}

fn resolve(module: &mut Module, instance: Id, index: u32, name: Name) -> Target {
    let (class, _) = module.class(instance);
    if let (0, Some(field)) = (index, class.fields.get_index_of(&name)) {
        return Target::Field((class.fields.len() - 1 - field) as u32);
    }
    let method = module.provider(name, index, instance).and_then(|provider| {
        let (_, body) = module.method(name, provider, instance)?;
        Some(Target::Method(body, provider + 1))
    });
    method.unwrap_or(Target::Missing)
}
