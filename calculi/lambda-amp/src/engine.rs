//! The normaliser that `run` uses.
//!
//! It follows normal order on the term graph, with a stack in place of recursion. Equal terms are
//! one node and each node's result is remembered, so a copied argument is reduced once. A call
//! goes straight to its branch, which is remembered for each overloaded function and argument type.

use calculi_core::rewriting::{Halt, Rewriting};
use calculi_core::{Budget, Id, Limit, Outcome};
use rustc_hash::FxHashMap;

use crate::divergence::{self, Suspect};
use crate::rules::Reducer;
use crate::strategy::{Goal, Rules, need};
use crate::syntax::{Term, Terms};
use crate::types::{Ty, Type};

/// The garbage that a run may leave in the graph before it is collected.
const SMALLEST_COLLECTED: usize = 1 << 18;

/// The steps before the first search for a recursive function that has no normal form.
const FIRST_PROOF: u64 = 256;

/// The normal form of a well-typed term, with no η and with every side condition in force.
pub(crate) fn normalise(rules: &Rules, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    let mut types = rules.types.borrow_mut();
    let mut machine = Machine {
        kept: terms.node_count(),
        collect_at: 2 * terms.node_count() + SMALLEST_COLLECTED,
        prove_at: budget.steps() + FIRST_PROOF,
        is_early: types.conditions().early_binding,
        reducer: Reducer::new(&mut types),
        terms,
        budget,
        tasks: vec![Task::new(term, Goal::Normal)],
        results: FxHashMap::default(),
        targets: FxHashMap::default(),
    };
    let result = machine.run();
    drop(types);
    match result {
        Ok(normal) => Halt::new(rules.halted(terms, normal), normal),
        Err(outcome) => Halt::new(outcome, term),
    }
}

/// A term on its way to a goal.
#[derive(Clone, Copy)]
struct Task {
    term: Id,
    goal: Goal,
    /// Whether its root is settled, so that only its children are left.
    is_settled: bool,
    /// The children before this one are done.
    child: u8,
}

impl Task {
    fn new(term: Id, goal: Goal) -> Self {
        Task {
            term,
            goal,
            is_settled: false,
            child: 0,
        }
    }
}

/// Where all the β& steps of one call lead.
#[derive(Clone, Copy)]
enum Target {
    Branch(Id),
    /// The start of the &-term, which is not itself an &-term yet.
    Rest(Id),
}

struct Machine<'a> {
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    reducer: Reducer<'a>,
    is_early: bool,
    tasks: Vec<Task>,
    results: FxHashMap<(Id, Goal), Id>,
    targets: FxHashMap<(Id, Ty), Option<Target>>,
    kept: usize,
    collect_at: usize,
    /// The step after which it next looks for a proof of divergence.
    prove_at: u64,
}

impl Machine<'_> {
    fn run(&mut self) -> Result<Id, Outcome> {
        let mut finished = None;
        while let Some(mut task) = self.tasks.pop() {
            self.budget.poll()?;
            if let Some((child, goal)) = self.next_child(task) {
                let is_remembered = finished.is_none();
                if let Some(result) = finished.take() {
                    self.results.insert((child, goal), result);
                }
                let Some(result) = self.known(child, goal) else {
                    let start = self.known(child, Goal::Head).unwrap_or(child);
                    self.tasks.extend([task, Task::new(start, goal)]);
                    // A term's remembered head form may contain that term. Using it costs a step,
                    // so that such a loop runs out of fuel.
                    if start != child {
                        self.pay()?;
                    }
                    continue;
                };
                if result != child {
                    task.term = self
                        .terms
                        .replace_child(task.term, task.child.into(), result);
                }
                task.child += 1;
                self.tasks.push(task);
                if is_remembered && result != child {
                    self.pay()?;
                }
            } else if !task.is_settled
                && let Some(reduct) = self.contract(task.term)
            {
                let reduct = self.known(reduct, Goal::Head).unwrap_or(reduct);
                self.tasks.push(Task::new(reduct, task.goal));
                self.pay()?;
            } else if !task.is_settled && task.goal == Goal::Normal {
                self.tasks.push(Task {
                    is_settled: true,
                    child: 0,
                    ..task
                });
            } else {
                if self.terms.may_reduce(task.term) {
                    self.results.insert((task.term, task.goal), task.term);
                }
                finished = Some(task.term);
            }
        }
        self.reducer.types.settle(self.budget)?;
        Ok(finished.ok_or(Limit::Cancelled)?)
    }

    fn next_child(&self, task: Task) -> Option<(Id, Goal)> {
        let goal = match task.is_settled {
            true => Goal::Normal,
            false => need(self.terms, task.term, task.child.into(), self.is_early)?,
        };
        Some((self.terms.children(task.term).nth(task.child.into())?, goal))
    }

    fn known(&self, term: Id, goal: Goal) -> Option<Id> {
        if !self.terms.may_reduce(term) {
            return Some(term);
        }
        self.results.get(&(term, goal)).copied()
    }

    /// The reduct of a term whose children have met its needs.
    fn contract(&mut self, term: Id) -> Option<Id> {
        let Term::Send(function, argument, bound) = self.terms[term] else {
            return Some(self.reducer.contract(self.terms, term)?.result);
        };
        let selector = match bound {
            _ if !matches!(self.terms[function], Term::Overload(..)) => return None,
            Some(bound) if self.is_early => bound,
            _ if self.terms.loose(argument) > 0 => return None,
            _ => self.reducer.type_of(self.terms, argument)?,
        };
        let target = match self.targets.get(&(function, selector)) {
            Some(&known) => known,
            None => {
                let target = self.target(function, selector);
                *self.targets.entry((function, selector)).or_insert(target)
            }
        };
        Some(self.terms.add(match target? {
            Target::Branch(branch) => Term::Apply(branch, argument),
            Target::Rest(rest) => Term::Send(rest, argument, bound),
        }))
    }

    /// Walks down the &-term. The selection stands for as long as each index is the prefix of the
    /// one before; where it is a proper subtype of that, it may hold a better branch.
    fn target(&mut self, mut function: Id, selector: Ty) -> Option<Target> {
        let types = &mut *self.reducer.types;
        let mut selection = None;
        while let Term::Overload(earlier, index, last) = self.terms[function] {
            let Type::Overloaded(prefix, branch) = types[index] else {
                return None;
            };
            let selected = match selection {
                Some((expected, selected)) if expected == index => selected,
                _ => types.selected(index, selector).ok()?,
            };
            if selected == branch {
                return Some(Target::Branch(last));
            }
            (function, selection) = (earlier, Some((prefix, selected)));
        }
        Some(Target::Rest(function))
    }

    /// Looks for a recursive function among the terms that wait for their normal form.
    fn endless_unfolding(&mut self) -> Option<String> {
        let (mut suspects, mut is_argument) = (Vec::new(), false);
        for task in &self.tasks {
            let term = task.term;
            if task.is_settled {
                suspects.push(Suspect { term, is_argument });
            } else {
                is_argument |= task.child == 1 && matches!(self.terms[term], Term::Send(..));
            }
        }
        divergence::prove(self.reducer.types, self.terms, &suspects, self.budget)
    }

    fn pay(&mut self) -> Result<(), Outcome> {
        self.budget.tick()?;
        self.reducer.types.settle(self.budget)?;
        if self.budget.steps() == self.prove_at {
            self.prove_at *= 2;
            if let Some(proof) = self.endless_unfolding() {
                return Err(Outcome::Diverges(proof));
            }
        }
        if self.terms.node_count() > self.collect_at {
            self.collect();
            self.budget.check_clock()?;
        }
        // Each new node counts twice: for its remembered results, and for the garbage beside it.
        let nodes = self.kept + 2 * (self.terms.node_count() - self.kept) + self.tasks.len();
        Ok(self.budget.hold(nodes)?)
    }

    fn collect(&mut self) {
        let roots = self.tasks.iter_mut().map(|task| &mut task.term);
        self.terms.collect_all(self.kept, roots);
        self.results.clear();
        self.targets.clear();
        self.reducer.forget();
        self.collect_at = 2 * self.terms.node_count() + SMALLEST_COLLECTED;
    }
}
