//! The engine: lazy normalisation by evaluation.
//!
//! `evaluate` takes a term in an environment to a value, sharing the work on each argument.
//! `read_back` turns the value into a term, and goes under a λ by applying it to a fresh variable.
//! Both keep their own stacks, so no depth of term or computation can overflow the host's.

mod convert;
mod evaluate;
mod read_back;

use calculi_core::heap::{self, Heap, Ref};
use calculi_core::rewriting::{Halt, Rewriting, reduce, with_divergence_proof};
use calculi_core::{Budget, Id, Limit, Name};
use rustc_hash::FxHashMap;

use crate::divergence::quasi_head_cycle;
use crate::{Rules, Terms};
pub(crate) use convert::are_convertible;
use evaluate::Frame;
use read_back::Task;

/// What `run` does: the engine, with a search for a proof that there is no normal form.
pub fn evaluate(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    let engine = |terms: &mut Terms, budget: &mut Budget| normalise(terms, term, budget);
    with_divergence_proof(terms, term, budget, engine, |terms, budget| {
        reduce(&Rules::default(), terms, term, budget)
            .divergence()
            .or_else(|| {
                let roomier = budget.clone().with_nodes(2 * terms.node_count());
                quasi_head_cycle(terms, term, &roomier)
            })
    })
}

/// The normal form of a term, as normal order would reach it. A term with none ends in a limit.
pub fn normalise(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    match Engine::new(terms, budget).read_back(term) {
        Ok(normal) => Halt::new(Rules::default().halted(terms, normal), normal),
        Err(limit) => Halt::new(limit, term),
    }
}

/// A cell of the heap: a thunk, a value, or a link of a list.
#[derive(Clone, Copy, Debug)]
enum Cell {
    /// A term that is not evaluated yet.
    Suspended {
        term: Id,
        environment: Ref,
    },
    /// `left ‖ right`, not evaluated yet.
    SuspendedConcat {
        left: Ref,
        right: Ref,
    },
    /// A thunk that is being evaluated. It lets go of its environment.
    Running,
    /// A thunk that has the value of another.
    Alias(Ref),

    Closure {
        lambda: Id,
        environment: Ref,
    },
    /// The fields of the record or `with` term `literal`, and the base if it is a `with`.
    Record {
        literal: Id,
        fields: Ref,
        base: Ref,
    },
    /// A variable that `read_back` made, by the number of λs outside its own.
    Level(i32),
    Free(Id),
    StuckApply {
        function: Ref,
        argument: Ref,
    },
    StuckProject {
        record: Ref,
        projection: Id,
    },
    StuckConcat {
        left: Ref,
        right: Ref,
    },

    /// One variable of an environment, or one field of a record.
    Link {
        first: Ref,
        rest: Ref,
    },
}

impl heap::Cell for Cell {
    fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Ref)) {
        match self {
            Cell::Running | Cell::Level(_) | Cell::Free(_) => {}
            Cell::Suspended {
                environment: only, ..
            }
            | Cell::Closure {
                environment: only, ..
            }
            | Cell::StuckProject { record: only, .. }
            | Cell::Alias(only) => visit(only),
            Cell::SuspendedConcat { left, right }
            | Cell::StuckConcat { left, right }
            | Cell::Record {
                fields: left,
                base: right,
                ..
            }
            | Cell::StuckApply {
                function: left,
                argument: right,
            }
            | Cell::Link {
                first: left,
                rest: right,
            } => {
                visit(left);
                visit(right);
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
    /// The variables at the heads of the applications that are being read back.
    heads: Vec<Id>,
    /// The term of each index so far.
    variables: Vec<Id>,
    /// The fields found so far of the record that is being read back.
    fields: Vec<(Name, Ref)>,
    /// The terms of shared values, by cell and depth, so that sharing survives reading back.
    read: FxHashMap<(Ref, i32), Id>,
    /// The closed terms that have been read back.
    normal_forms: FxHashMap<Id, Id>,
}

impl<'a> Engine<'a> {
    fn new(terms: &'a mut Terms, budget: &'a mut Budget) -> Self {
        Engine {
            terms,
            budget,
            heap: Heap::default(),
            frames: Vec::new(),
            tasks: Vec::new(),
            heads: Vec::new(),
            variables: Vec::new(),
            fields: Vec::new(),
            read: FxHashMap::default(),
            normal_forms: FxHashMap::default(),
        }
    }

    #[cold]
    fn collect(&mut self, mut current: Cell) -> Result<Cell, Limit> {
        use heap::Cell as _;
        self.read.clear();
        let live = self.heap.collect(|visit| {
            current.for_each_ref(&mut *visit);
            self.frames
                .iter_mut()
                .filter_map(Frame::cell)
                .for_each(&mut *visit);
            self.tasks.iter_mut().for_each(|task| task.visit(visit));
            self.fields.iter_mut().for_each(|(_, field)| visit(field));
        });
        self.budget.check_clock()?;
        self.budget
            .hold(live + self.frames.len() + self.tasks.len())?;
        Ok(current)
    }

    #[inline]
    fn nth(&self, mut list: Ref, mut index: usize) -> Ref {
        loop {
            let Cell::Link { first, rest } = self.heap[list] else {
                unreachable!("every index and field has a link")
            };
            if index == 0 {
                return first;
            }
            (list, index) = (rest, index - 1);
        }
    }
}
