//! The engine: normalisation by evaluation, with each attribute of an object evaluated once.
//!
//! An object value is also the environment of its attributes: `ρⁿ` follows n parent links.
//! `evaluate` takes a term to such a value. `read_back` turns a value into a term, and goes inside
//! an object by evaluating its attributes under a parent that stands for `ρ⁰` and is never opened.

mod evaluate;
mod read_back;
mod slots;

use calculi_core::heap::{self, Heap, Ref};
use calculi_core::rewriting::{Halt, Rewriting, reduce, with_divergence_proof};
use calculi_core::{Budget, Id, Name, Outcome};
use rustc_hash::FxHashMap;

use crate::{Rules, Terms, decorator};
use evaluate::Frame;
use read_back::Task;

/// What `run` does: the engine, with a search for a proof that there is no normal form.
pub fn evaluate(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    let engine = |terms: &mut Terms, budget: &mut Budget| normalise(terms, term, budget);
    with_divergence_proof(terms, term, budget, engine, |terms, budget| {
        reduce(&Rules::default(), terms, term, budget).divergence()
    })
}

/// The normal form of a term, as normal order would reach it.
///
/// A term with none ends in a limit, unless an attribute is seen to need its own value.
pub fn normalise(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    let mut engine = Engine {
        terms,
        budget,
        heap: Heap::default(),
        frames: Vec::new(),
        tasks: Vec::new(),
        read: FxHashMap::default(),
        normal_forms: FxHashMap::default(),
        positions: FxHashMap::default(),
        decorator: decorator(),
    };
    match engine.read_back(term) {
        Ok(normal) => Halt::new(Rules::default().halted(terms, normal), normal),
        Err(outcome) => Halt::new(*outcome, term),
    }
}

/// A result, or why the engine stopped. The reason is boxed to keep the common case small.
type Attempt<T> = Result<T, Box<Outcome>>;

fn stop(reason: impl Into<Outcome>) -> Box<Outcome> {
    Box::new(reason.into())
}

/// A cell of the heap: a thunk, a value, or a slot of an object.
#[derive(Clone, Copy, Debug)]
enum Cell {
    /// A term that is not evaluated yet.
    Suspended {
        term: Id,
        parent: Ref,
    },
    /// A thunk that is being evaluated. It lets go of its parent.
    Running,
    /// A thunk that has the value of another cell.
    Alias(Ref),

    /// The object term `literal`, with the slots of its arguments and of the attributes so far used.
    Object {
        literal: Id,
        parent: Ref,
        arguments: Ref,
        used: Ref,
    },
    Integer(i64),
    /// An object that `read_back` is inside, by the number of objects outside it.
    Level {
        level: i32,
        parent: Ref,
    },
    StuckAccess {
        object: Ref,
        label: Name,
    },
    StuckApply {
        object: Ref,
        application: Id,
        argument: Ref,
    },

    /// The thunk of one attribute, in a search tree by the bits of the attribute's position.
    Slot {
        position: u32,
        thunk: Ref,
        branches: [Ref; 2],
    },
}

impl heap::Cell for Cell {
    fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Ref)) {
        match self {
            Cell::Running | Cell::Integer(_) => {}
            Cell::Suspended { parent: only, .. }
            | Cell::Level { parent: only, .. }
            | Cell::StuckAccess { object: only, .. }
            | Cell::Alias(only) => visit(only),
            Cell::StuckApply {
                object, argument, ..
            } => [object, argument].into_iter().for_each(visit),
            Cell::Object {
                parent,
                arguments,
                used,
                ..
            } => {
                [parent, arguments, used].into_iter().for_each(visit);
            }
            Cell::Slot {
                thunk,
                branches: [even, odd],
                ..
            } => {
                [thunk, even, odd].into_iter().for_each(visit);
            }
        }
    }
}

struct Engine<'a> {
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    heap: Heap<Cell>,
    frames: Vec<Frame>,
    tasks: Vec<Task>,
    /// The terms of shared values, by cell and depth, so that sharing survives reading back.
    read: FxHashMap<(Ref, i32), Id>,
    /// The closed terms that have been read back.
    normal_forms: FxHashMap<Id, Id>,
    positions: slots::Positions,
    decorator: Name,
}

impl Engine<'_> {
    #[cold]
    fn collect(&mut self, current: &mut Ref) -> Attempt<()> {
        self.read.clear();
        let live = self.heap.collect(|visit| {
            visit(current);
            self.frames.iter_mut().for_each(|frame| frame.visit(visit));
            self.tasks.iter_mut().for_each(|task| task.visit(visit));
        });
        self.budget.check_clock().map_err(stop)?;
        let held = live + self.frames.len() + self.tasks.len();
        self.budget.hold(held).map_err(stop)
    }

    /// The object that `ρⁿ` means inside `object`.
    #[inline]
    fn locate(&self, mut object: Ref, index: u32) -> Ref {
        for _ in 0..index {
            let (Cell::Object { parent, .. } | Cell::Level { parent, .. }) = self.heap[object]
            else {
                unreachable!("every locator has an object")
            };
            object = parent;
        }
        object
    }
}
