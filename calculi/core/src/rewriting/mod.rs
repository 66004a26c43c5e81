//! What follows from a one-step relation: runs, traces, graphs and proofs of divergence.

mod equals;
mod explore;
mod judge;
mod program;
mod recurrence;
mod reduce;
mod relation;
mod stepping;

pub use explore::{REDUCTION_GRAPH, TERM_GRAPH, joinable, reachable, reduces_to};
pub use program::{Entry, TermProgram};
pub use reduce::{Halt, reduce, reduce_observed, trace_rules, with_divergence_proof};
pub use relation::{By, Justification, Relation};
pub use stepping::{Move, Redex, Stop};

use crate::doc::{Focus, Mark};
use crate::terms::LARGEST_FOLDED;
use crate::{
    Budget, Doc, Evaluation, Id, Limit, Node, Observer, Outcome, Rule, TermGraph, TraceStep,
};

/// One use of a rule somewhere in a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule that contracts the redex.
    pub rule: &'static Rule,
    /// The whole term afterwards.
    pub result: Id,
    /// The position, from the redex outwards, as the congruence rules add to it.
    outwards: smallvec::SmallVec<[u32; 12]>,
}

impl Step {
    /// A step at the root.
    pub fn new(rule: &'static Rule, result: Id) -> Self {
        Step {
            rule,
            result,
            outwards: smallvec::SmallVec::new(),
        }
    }

    /// A step at `position`, where `result` is already the whole term afterwards.
    pub fn at(rule: &'static Rule, result: Id, position: &[u32]) -> Self {
        let outwards = position.iter().rev().copied().collect();
        Step {
            rule,
            result,
            outwards,
        }
    }

    /// Every congruence rule: this step of child number `child`, as a step of `parent`.
    #[inline]
    pub fn inside<N: Node>(mut self, terms: &mut TermGraph<N>, parent: Id, child: usize) -> Self {
        self.move_inside(terms, parent, child);
        self
    }

    #[inline]
    fn move_inside<N: Node>(&mut self, terms: &mut TermGraph<N>, parent: Id, child: usize) {
        self.result = terms.replace_child(parent, child, self.result);
        self.outwards.push(child as u32);
    }

    /// The way from the root to the redex.
    pub fn position(&self) -> Vec<u32> {
        self.outwards.iter().rev().copied().collect()
    }
}

/// What a strategy needs of a subterm that it enters.
///
/// If evaluating a subterm leads to needing as much of that same subterm again, evaluation never
/// ends. That proves divergence where the term grows and no state repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Demand {
    /// The parent cannot step until this child has taken all its own head steps.
    Head,
    /// The strategy works on this child to the end, and nothing around it can change that.
    Whole,
}

/// A calculus as a relation on terms, with one strategy chosen.
pub trait Rewriting {
    /// Its syntax.
    type Node: Node;

    /// Every step that the relation allows.
    fn steps(
        &self,
        terms: &mut TermGraph<Self::Node>,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Vec<Step>, Limit>;

    /// The step that the strategy takes.
    fn step(
        &self,
        terms: &mut TermGraph<Self::Node>,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Option<Step>, Limit> {
        Ok(self.steps(terms, term, budget)?.into_iter().next())
    }

    /// Whether a term that the strategy leaves alone is a value or is stuck.
    fn halted(&self, terms: &TermGraph<Self::Node>, term: Id) -> Outcome;

    /// The term as text that parses back, with the positions in `focus` marked.
    fn print(&self, terms: &TermGraph<Self::Node>, term: Id, focus: &Focus) -> Doc;

    /// One node without its children, for the term graph.
    fn print_node(&self, terms: &TermGraph<Self::Node>, term: Id) -> Doc {
        self.print(terms, term, &Focus::default())
    }

    /// What the strategy needs of child number `child` when it steps inside it. With `None`, only
    /// a repeated state proves divergence.
    fn demand(&self, _terms: &TermGraph<Self::Node>, _parent: Id, _child: usize) -> Option<Demand> {
        None
    }

    /// Adds to a step of a trace what else a reader needs to follow it.
    fn explain(&self, _terms: &mut TermGraph<Self::Node>, _term: Id, _step: &mut TraceStep) {}

    /// What `run` does: a calculus with an engine calls it here.
    fn evaluate(&self, terms: &mut TermGraph<Self::Node>, term: Id, budget: &mut Budget) -> Halt {
        reduce(self, terms, term, budget)
    }

    /// `true` if the two terms are found to have one result without building it. Otherwise `equal`
    /// evaluates both.
    fn surely_equal(
        &self,
        _terms: &mut TermGraph<Self::Node>,
        _pair: [Id; 2],
        _budget: &mut Budget,
    ) -> bool {
        false
    }

    /// Whether the first term reduces to the second, if the calculus has a better way to tell than
    /// to search all its reducts. The terms have no bound names.
    fn reaches(
        &self,
        _terms: &mut TermGraph<Self::Node>,
        _pair: [Id; 2],
        _budget: &mut Budget,
    ) -> Result<Option<bool>, Limit> {
        Ok(None)
    }

    /// What `trace` does: a calculus with a machine calls it here.
    fn trace(
        &self,
        terms: &mut TermGraph<Self::Node>,
        term: Id,
        budget: &mut Budget,
        observer: &mut Observer,
    ) -> Halt {
        trace_rules(self, terms, term, budget, observer)
    }

    /// How a result is shown: a calculus decodes it here.
    fn present(&self, terms: &mut TermGraph<Self::Node>, halt: Halt) -> Evaluation {
        halt.printed(self, terms)
    }

    /// The one term that stands for all that the paper does not tell apart from `term`.
    fn canonical(&self, _terms: &mut TermGraph<Self::Node>, term: Id) -> Id {
        term
    }

    /// As [`Rewriting::print`], unless the term is too large or too deep.
    fn try_print(
        &self,
        terms: &TermGraph<Self::Node>,
        term: Id,
        focus: &Focus,
    ) -> Result<Doc, Limit> {
        if !terms.is_printable(term) {
            return Err(Limit::Output);
        }
        Ok(self.print(terms, term, focus))
    }

    /// The term on one short line, to quote in a message.
    fn quote(&self, terms: &TermGraph<Self::Node>, term: Id) -> String {
        let focus = Focus::default();
        if terms.size(term) > LARGEST_FOLDED || !terms.fits(term, &focus.folding(), 2_000) {
            return "a very large term".to_owned();
        }
        self.print(terms, term, &focus).excerpt(200)
    }

    /// As [`Rewriting::quote`], for the subterm at `position`. Its variables have the names of the
    /// binders around it in `whole`.
    fn quote_at(&self, terms: &TermGraph<Self::Node>, whole: Id, position: &[u32]) -> String {
        const LARGEST_CONTEXT: u32 = 200_000;
        const NEAREST_TRIED: usize = 50;
        match terms.at(whole, position) {
            Some(subterm) if terms.loose(subterm) == 0 => return self.quote(terms, subterm),
            _ if terms.size(whole) > LARGEST_CONTEXT => {
                return "a part of a very large term".into();
            }
            _ => {}
        }
        // A printer may show no mark inside its sugar, so a term around the subterm stands for it.
        let around = (0..=position.len()).rev().map(|depth| &position[..depth]);
        let printed = self.print(terms, whole, &Focus::on(around.take(NEAREST_TRIED)));
        match (0..NEAREST_TRIED)
            .find_map(|number| Some((number, printed.marked(Mark::Redex(number))?)))
        {
            Some((0, subterm)) => subterm.excerpt(200),
            Some((_, around)) => format!("a part of {}", around.excerpt(200)),
            None => format!("a part of {}", printed.excerpt(200)),
        }
    }
}

/// The congruence closure of `contract`: its steps at every position of `term`, outermost first.
pub fn everywhere<N: Node>(
    terms: &mut TermGraph<N>,
    term: Id,
    budget: &mut Budget,
    contract: &impl Fn(&mut TermGraph<N>, Id) -> Option<Step>,
) -> Result<Vec<Step>, Limit> {
    let mut steps = Vec::new();
    add_steps(terms, term, budget, contract, &mut steps)?;
    Ok(steps)
}

fn add_steps<N: Node>(
    terms: &mut TermGraph<N>,
    term: Id,
    budget: &mut Budget,
    contract: &impl Fn(&mut TermGraph<N>, Id) -> Option<Step>,
    steps: &mut Vec<Step>,
) -> Result<(), Limit> {
    if !terms.may_reduce(term) {
        return Ok(());
    }
    budget.poll()?;
    steps.extend(contract(terms, term));
    for (position, child) in terms.children(term).enumerate() {
        let first = steps.len();
        if terms.may_reduce(child) {
            crate::stack::deep(|| add_steps(terms, child, budget, contract, steps))?;
        }
        for (count, step) in steps[first..].iter_mut().enumerate() {
            budget.poll()?;
            budget.hold(terms.node_count().max(count * step.outwards.len()))?;
            step.move_inside(terms, term, position);
        }
    }
    Ok(())
}

/// The first step that `step_in` finds in one of the `children` of `term`, as a step of `term`.
#[inline]
pub fn first_inside<N: Node>(
    terms: &mut TermGraph<N>,
    term: Id,
    children: impl IntoIterator<Item = (usize, Id)>,
    budget: &mut Budget,
    step_in: impl Fn(&mut TermGraph<N>, Id, &mut Budget) -> Result<Option<Step>, Limit>,
) -> Result<Option<Step>, Limit> {
    for (position, child) in children {
        if !terms.may_reduce(child) {
            continue;
        }
        budget.poll()?;
        if let Some(step) = crate::stack::deep(|| step_in(terms, child, budget))? {
            return Ok(Some(step.inside(terms, term, position)));
        }
    }
    Ok(None)
}
