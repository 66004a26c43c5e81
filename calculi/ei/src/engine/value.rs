//! The engine's values: shared trees that are freed as soon as nothing needs them.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use calculi_core::stack::deep;
use calculi_core::{Id, Name};
use rustc_hash::FxHashMap;

use crate::index::{Forest, Index, Key, Shape};
use crate::syntax::Code;
use crate::{Literal, Term, Terms};

/// A value takes about as much memory as this many nodes of a term graph.
const NODES_PER_VALUE: usize = 2;
const BYTES_PER_NODE: usize = 48;

thread_local! {
    static ALIVE: Cell<usize> = const { Cell::new(0) };
}

/// The memory that this thread's values hold, counted in nodes.
pub(super) fn alive() -> usize {
    ALIVE.get()
}

#[derive(Clone)]
pub(super) struct Value(Rc<Counted>);

struct Counted(Form);

pub(super) enum Form {
    Literal(Literal),
    Top,
    Closure(Value, Code),
    Record(Name, Value),
    Merge(Value, Value, OnceCell<Box<Notes>>),
}

/// What the engine has learnt about a large merge.
#[derive(Default)]
pub(super) struct Notes {
    index: OnceCell<Index<Value>>,
    /// The type it was last cast to, with the result, or `None` if the result is the merge itself.
    pub(super) last_cast: RefCell<Option<(Id, Option<Value>)>>,
}

impl Form {
    fn weight(&self) -> usize {
        match self {
            Form::Literal(Literal::String(text)) => NODES_PER_VALUE + text.len() / BYTES_PER_NODE,
            _ => NODES_PER_VALUE,
        }
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - self.0.weight());
        if !matches!(self.0, Form::Literal(_) | Form::Top) {
            deep(|| self.0 = Form::Top);
        }
    }
}

impl Value {
    pub(super) fn new(form: Form) -> Value {
        ALIVE.set(ALIVE.get() + form.weight());
        Value(Rc::new(Counted(form)))
    }

    pub(super) fn merge(left: Value, right: Value) -> Value {
        Value::new(Form::Merge(left, right, OnceCell::new()))
    }

    pub(super) fn form(&self) -> &Form {
        &self.0.0
    }

    pub(super) fn notes(&self) -> Option<&Notes> {
        match self.form() {
            Form::Merge(_, _, notes) => Some(notes.get_or_init(Box::default)),
            _ => None,
        }
    }

    fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The value as a term. What is shared is read once.
    pub(super) fn read_back(&self, terms: &mut Terms, known: &mut FxHashMap<usize, Id>) -> Id {
        if let Some(&term) = known.get(&self.address()) {
            return term;
        }
        let term = deep(|| {
            let node = match self.form() {
                Form::Literal(literal) => Term::Literal(literal.clone()),
                Form::Top => Term::Top,
                Form::Record(label, field) => Term::Record(*label, field.read_back(terms, known)),
                Form::Merge(left, right, _) => {
                    Term::Merge(left.read_back(terms, known), right.read_back(terms, known))
                }
                Form::Closure(environment, code) => {
                    let environment = environment.read_back(terms, known);
                    return code.close(terms, environment);
                }
            };
            terms.add(node)
        });
        if Rc::strong_count(&self.0) > 1 {
            known.insert(self.address(), term);
        }
        term
    }
}

/// Merges, as trees to search.
pub(super) struct Merges;

impl Forest for Merges {
    type Tree = Value;

    fn shape(&self, tree: &Value) -> Shape<Value> {
        match tree.form() {
            Form::Literal(literal) => Shape::Leaf(Key::Base(literal.base())),
            Form::Top => Shape::Empty,
            Form::Closure(_, Code::Abstraction(_)) => Shape::Leaf(Key::Arrow),
            Form::Closure(_, Code::Fixpoint(_)) => Shape::Leaf(Key::Any),
            Form::Record(label, _) => Shape::Leaf(Key::Label(*label)),
            Form::Merge(left, right, notes) => {
                match notes.get().and_then(|notes| notes.index.get()) {
                    Some(index) => Shape::Indexed(index.clone()),
                    None => Shape::Pair(left.clone(), right.clone()),
                }
            }
        }
    }

    fn identity(&self, leaf: &Value) -> usize {
        leaf.address()
    }

    fn remember(&mut self, tree: &Value, index: Index<Value>) {
        if let Some(notes) = tree.notes() {
            notes.index.get_or_init(|| index);
        }
    }
}
