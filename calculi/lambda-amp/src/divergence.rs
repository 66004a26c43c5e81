//! Proving that a recursive function has no normal form.
//!
//! Under its λ, `fix f. λn. if n = 0 then 1 else n * f (n - 1)` unfolds for ever, and no term comes
//! back: the calls are `f (n - 1)`, `f (n - 1 - 1)` and so on. But all that matters of `n - 1` is
//! that it never becomes a value. So the search puts a placeholder for each such argument. If the
//! normal form of a call needs that of the same call, then no term of its shape has one.

use calculi_core::rewriting::Halt;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Outcome, name};
use rustc_hash::FxHashMap;

use crate::printer::brief_type;
use crate::strategy::{Goal, Rules, Strategy, head_step, need};
use crate::syntax::{Term, Terms, Unary};
use crate::types::{Base, Type, Types};
use crate::typing::Typer;

/// The steps of one search, and those for one argument within it.
const SEARCH_STEPS: u64 = 4_000;
const ARGUMENT_STEPS: u64 = 40;

/// What a search may add for each level of the nest, since the arguments grow with it.
const STEPS_PER_SUSPECT: u64 = 64;

/// How many suspects from the innermost one a search starts.
const NEAR_END: usize = 4;

/// The steps that the rules take before the first search.
const FIRST_PROOF: u64 = 32;

/// What a placeholder stands for. It is a loose variable with this index, so `•` waits for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// A term that waits for a variable, so it is never a value and never closed.
    Open,
    /// A term that waits for a variable or a constant.
    Blocked,
    /// Any term.
    Unknown,
}

/// A term whose normal form the evaluation needs.
#[derive(Clone, Copy)]
pub(crate) struct Suspect {
    pub(crate) term: Id,
    /// Whether that is because it is in the argument of a `•`.
    pub(crate) is_argument: bool,
}

/// Why the evaluation never ends, if that can be shown of one of `suspects`, the outermost first.
pub(crate) fn prove(
    types: &mut Types,
    terms: &mut Terms,
    suspects: &[Suspect],
    budget: &Budget,
) -> Option<String> {
    // Three are tried. The outermost may do long unrelated work first, and the innermost may end.
    // One near the inner end of a growing nest of calls is likely to be the recursive call itself.
    let near_end = suspects.len().saturating_sub(NEAR_END);
    let chosen = [
        suspects.first()?,
        &suspects[near_end.max(suspects.len() / 2)],
        suspects.last()?,
    ];
    for (suspect, widens) in chosen
        .into_iter()
        .flat_map(|own| [(own, false), (own, true)])
    {
        let term = terms.map_loose_variables(suspect.term, 0, |terms, variable, _, depth| {
            match terms[variable] {
                Term::Variable(_, ty) => terms.add(Term::Variable(depth + Kind::Open as u32, ty)),
                _ => variable,
            }
        });
        let mut search = Search {
            budget: budget.aside(SEARCH_STEPS + STEPS_PER_SUSPECT * suspects.len() as u64),
            types,
            terms,
            widens,
            way: FxHashMap::default(),
        };
        let found = search.visit(term, Depth::default());
        // A search that ran out of work on types proves nothing.
        if let (true, Ok(Some(fixpoint))) = (types.refresh(), found) {
            return explain(types, terms, fixpoint, suspect.is_argument);
        }
    }
    None
}

fn explain(types: &Types, terms: &Terms, fixpoint: Id, is_argument: bool) -> Option<String> {
    let Term::Fix(ty, _) = terms[fixpoint] else {
        return None;
    };
    let name = terms.hint(fixpoint).unwrap_or(name!("x"));
    let ty = brief_type(types, ty).excerpt(100);
    let advice = match is_argument {
        true => {
            "β& needs the normal form of its argument, so keep the recursion out of that: define it outside the object, and call it from the method or the branch"
        }
        false => "Apply it to values, or use `--strategy value`, which does not reduce under a λ",
    };
    Some(format!(
        "`fix {name} : {ty}` has no normal form here, since each unfolding holds another that has to be normalised. {advice}"
    ))
}

/// What lies between the suspect and the term that is being visited.
#[derive(Clone, Copy, Default)]
struct Depth {
    /// The binders and blocked terms that were entered.
    entered: usize,
    /// The last `fix` that was met.
    fixpoint: Option<Id>,
}

struct Search<'a> {
    types: &'a mut Types,
    terms: &'a mut Terms,
    budget: Budget,
    /// Whether a number, a boolean or a string in a call becomes [`Kind::Unknown`]: a counter
    /// would keep the call from coming back.
    widens: bool,
    /// The terms whose normal forms need that of the present one, with [`Depth::entered`] at each.
    way: FxHashMap<Id, usize>,
}

/// The `fix` that unfolds for ever, if one was found.
type Found = Result<Option<Id>, Limit>;

impl Search<'_> {
    fn visit(&mut self, mut term: Id, mut depth: Depth) -> Found {
        self.budget.tick()?;
        if !self.terms.may_reduce(term) {
            return Ok(None);
        }
        if let Some(fixpoint) = self.fixpoint_at_head(term) {
            depth.fixpoint = Some(fixpoint);
            term = self.generalised(term);
        }
        if let Some(&entered) = self.way.get(&term) {
            // If nothing was entered since the last visit, this is a plain loop and no recursion
            // under a λ, so the advice to evaluate by value would not help.
            return Ok(depth.fixpoint.filter(|_| entered < depth.entered));
        }
        self.way.insert(term, depth.entered);
        let found = deep(|| self.visit_needs(term, depth));
        self.way.remove(&term);
        found
    }

    fn visit_all(&mut self, terms: impl IntoIterator<Item = Id>, depth: Depth) -> Found {
        for term in terms {
            if let Some(fixpoint) = self.visit(term, depth)? {
                return Ok(Some(fixpoint));
            }
        }
        Ok(None)
    }

    /// Visits each term without whose normal form `term` has none.
    fn visit_needs(&mut self, term: Id, depth: Depth) -> Found {
        let inside = Depth {
            entered: depth.entered + 1,
            ..depth
        };
        let is_early = self.types.conditions().early_binding;
        let first = match self.terms[term] {
            Term::Lambda(ty, body) => {
                let variable = self.terms.add(Term::Variable(Kind::Open as u32, ty));
                let body = self.terms.substitute(body, variable);
                return self.visit(body, inside);
            }
            Term::Pair(..)
            | Term::Overload(..)
            | Term::Object(..)
            | Term::Operate(..)
            | Term::Unary(Unary::SquareRoot, _) => {
                return self.visit_all(self.terms.children(term), depth);
            }
            Term::If(condition, ..) => Some(condition),
            Term::Send(_, argument, bound) if !(is_early && bound.is_some()) => Some(argument),
            _ => None,
        };
        if let Some(fixpoint) = self.visit_all(first, depth)? {
            return Ok(Some(fixpoint));
        }
        match head_step(self.types, self.terms, term, &mut self.budget)? {
            Some(step) => self.visit(step.result, depth),
            None if self.kind(term) == Kind::Unknown => Ok(None),
            None => self.visit_all(self.terms.children(term), inside),
        }
    }

    fn fixpoint_at_head(&self, mut term: Id) -> Option<Id> {
        loop {
            term = match self.terms[term] {
                Term::Fix(..) => return Some(term),
                Term::Apply(head, _)
                | Term::Send(head, ..)
                | Term::Field(head, _)
                | Term::Unary(Unary::First | Unary::Second, head) => head,
                _ => return None,
            }
        }
    }

    /// A call of a `fix`, with placeholders in its arguments.
    fn generalised(&mut self, call: Id) -> Id {
        if matches!(self.terms[call], Term::Fix(..)) {
            return call;
        }
        let node = self.terms[call].clone();
        let mut is_head = true;
        let node = calculi_core::Node::map_children(&node, |child| {
            deep(|| match std::mem::take(&mut is_head) {
                true => self.generalised(child),
                false => self.placeholder(child),
            })
        });
        self.terms.add(node)
    }

    fn placeholder(&mut self, argument: Id) -> Id {
        let settled = self.settled(argument);
        if let Some(&Term::Pair(first, second)) = settled.map(|term| &self.terms[term]) {
            let [first, second] = [first, second].map(|part| deep(|| self.placeholder(part)));
            return self.terms.add(Term::Pair(first, second));
        }
        let Ok(ty) = Typer::default().type_of(self.types, self.terms, argument) else {
            return argument;
        };
        let is_base = matches!(self.types[ty], Type::Atom(atom) if atom.index() < Base::COUNT);
        match settled.map_or(Kind::Unknown, |term| self.kind(term)) {
            Kind::Unknown if !(self.widens && is_base) => settled.unwrap_or(argument),
            kind => self.terms.add(Term::Variable(kind as u32, ty)),
        }
    }

    /// `term` with its root settled, if a few steps do that.
    fn settled(&mut self, mut term: Id) -> Option<Id> {
        for _ in 0..ARGUMENT_STEPS {
            self.budget.tick().ok()?;
            match head_step(self.types, self.terms, term, &mut self.budget).ok()? {
                Some(step) => term = step.result,
                None => return Some(term),
            }
        }
        None
    }

    /// What is known of a term whose root is settled.
    fn kind(&mut self, term: Id) -> Kind {
        if self.budget.tick().is_err() {
            return Kind::Unknown;
        }
        deep(|| match self.terms[term] {
            Term::Variable(index, _) if index == Kind::Open as u32 => Kind::Open,
            Term::Variable(index, _) if index == Kind::Blocked as u32 => Kind::Blocked,
            Term::Constant(..) => Kind::Blocked,
            Term::Send(function, argument, _)
                if matches!(self.terms[function], Term::Overload(..)) =>
            {
                // The argument is normal, so it stays open if its placeholders are all open.
                let is_open = self.terms.loose(argument) == 1 || self.kind(argument) == Kind::Open;
                if is_open { Kind::Open } else { Kind::Unknown }
            }
            Term::Apply(head, _)
            | Term::Send(head, ..)
            | Term::Unary(_, head)
            | Term::Field(head, _)
            | Term::If(head, ..) => self.kind(head),
            Term::Operate(_, left, right) => self.kind(left).min(self.kind(right)),
            _ => Kind::Unknown,
        })
    }
}

/// Looks for a proof while the rules run, each time that their steps have doubled.
pub(crate) struct Watch {
    budget: Budget,
    steps: u64,
    proof: Option<String>,
}

impl Watch {
    pub(crate) fn new(budget: &Budget) -> Self {
        Watch {
            budget: budget.aside(0),
            steps: 0,
            proof: None,
        }
    }

    /// Sees the step that is about to be taken at `position` in `term`, and fails once it has a proof.
    pub(crate) fn observe(
        &mut self,
        rules: &Rules,
        terms: &mut Terms,
        mut term: Id,
        position: impl FnOnce() -> Vec<u32>,
    ) -> Result<(), Limit> {
        self.steps += 1;
        let types = &mut rules.types.borrow_mut();
        let conditions = types.conditions();
        if self.steps < FIRST_PROOF || !self.steps.is_power_of_two() || !conditions.is_standard() {
            return Ok(());
        }
        let (mut suspects, mut is_argument) = (Vec::new(), false);
        // By value, nothing is normalised until β& takes it under a λ.
        let mut normalises = rules.strategy == Strategy::Normal;
        for child in position() {
            normalises |= matches!(terms[term], Term::Lambda(..));
            let needed = need(terms, term, child as usize, conditions.early_binding);
            is_argument |= needed == Some(Goal::Normal);
            if normalises && needed.is_none() {
                suspects.push(Suspect { term, is_argument });
            }
            term = terms.at(term, &[child]).unwrap_or(term);
        }
        self.proof = prove(types, terms, &suspects, &self.budget);
        self.proof
            .as_ref()
            .map_or(Ok(()), |_| Err(Limit::Cancelled))
    }

    /// How the run that was watched ended.
    pub(crate) fn conclude(self, halt: Halt) -> Halt {
        match self.proof {
            Some(proof) => Halt::new(Outcome::Diverges(proof), halt.term),
            None => halt,
        }
    }
}
