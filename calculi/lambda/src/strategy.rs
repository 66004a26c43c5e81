//! The orders of reduction: which redex is next.

use calculi_core::doc::Focus;
use calculi_core::rewriting::{Demand, Rewriting, Step, everywhere, first_inside};
use calculi_core::{Budget, Doc, Id, Limit, Outcome, Settings};

use crate::eta::{self, WITH_ETA};
use crate::need::{self, Next};
use crate::printer::{Notation, print_in};
use crate::rules::{Bias, contract, contract_head};
use crate::syntax::as_let;
use crate::{LEFT_BIAS, Term, Terms};

/// An order of reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Leftmost and outermost first, to the normal form.
    #[default]
    Normal,
    /// Call by name, to the weak head normal form.
    Name,
    /// Call by value, to a weak normal form. A record's fields wait until they are projected.
    Value,
    /// Call by name and then under λ, to the head normal form.
    Head,
    /// Leftmost and innermost first, to the normal form.
    Applicative,
    /// Call by need, to a weak head normal form inside the `let`s that it shares.
    Need,
}

/// The reduction relation, with a strategy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    strategy: Strategy,
    pub(crate) bias: Bias,
    pub(crate) has_eta: bool,
}

type Found = Result<Option<Step>, Limit>;

impl Rules {
    /// The relation with the side conditions that `settings` keep.
    pub fn new(strategy: Strategy, settings: &Settings) -> Self {
        let bias = if settings.keeps(&LEFT_BIAS) {
            Bias::Left
        } else {
            Bias::Right
        };
        let has_eta = settings.enables(&WITH_ETA);
        Rules {
            strategy,
            bias,
            has_eta,
        }
    }

    pub(crate) fn head_of(&self, term: &Term) -> Option<(usize, Id)> {
        self.bias.head_of(term)
    }

    fn by_name(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        if let Some(step) = contract_head(terms, term, self.bias) {
            return Ok(Some(step));
        }
        let head = self.head_of(&terms[term]);
        first_inside(terms, term, head, budget, |terms, head, budget| {
            self.by_name(terms, head, budget)
        })
    }

    fn head(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        let Term::Lambda(body) = terms[term] else {
            return self.by_name(terms, term, budget);
        };
        first_inside(terms, term, [(0, body)], budget, |terms, body, budget| {
            self.head(terms, body, budget)
        })
    }

    fn normal(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        if let Some(step) = contract(terms, term, self.bias) {
            return Ok(Some(step));
        }
        let normal =
            |terms: &mut Terms, child, budget: &mut Budget| self.normal(terms, child, budget);
        match terms[term] {
            Term::Apply(function, argument) => {
                first_inside(terms, term, [(0, function), (1, argument)], budget, normal)
            }
            Term::Concat(left, right) => {
                let sides: [(usize, Id); 2] = self.bias.order((0, left), (1, right)).into();
                first_inside(terms, term, sides, budget, normal)
            }
            _ => first_inside(
                terms,
                term,
                terms.children(term).enumerate(),
                budget,
                normal,
            ),
        }
    }

    fn applicative(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        let children = terms.children(term).enumerate();
        let inside = first_inside(terms, term, children, budget, |terms, child, budget| {
            self.applicative(terms, child, budget)
        })?;
        Ok(inside.or_else(|| contract(terms, term, self.bias)))
    }

    fn by_value(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        let argument = match terms[term] {
            Term::Apply(_, argument) => Some((1, argument)),
            _ => None,
        };
        let operands = self.head_of(&terms[term]).into_iter().chain(argument);
        let by_value =
            |terms: &mut Terms, child, budget: &mut Budget| self.by_value(terms, child, budget);
        let inside = first_inside(terms, term, operands, budget, by_value)?;
        Ok(inside.or_else(|| contract_head(terms, term, self.bias)))
    }

    /// Why the head of a term can never step, unless it is a variable or there is no head.
    fn why_stuck(&self, terms: &Terms, mut term: Id) -> Option<String> {
        loop {
            let (_, head) = self.head_of(&terms[term])?;
            let reason = match (&terms[term], &terms[head]) {
                (Term::Apply(..), head) if head.is_record() => "a record is applied".to_owned(),
                (Term::Project(_, label), Term::Record(_)) => {
                    format!("the record has no field `{label}`")
                }
                (Term::Project(_, label), Term::Lambda(_)) => {
                    format!("a function has no field `{label}`")
                }
                (Term::Concat(..), Term::Lambda(_)) => "a function is concatenated".to_owned(),
                _ => {
                    term = head;
                    continue;
                }
            };
            return Some(format!("{reason}, in {}", self.quote(terms, term)));
        }
    }
}

impl Rewriting for Rules {
    type Node = Term;

    fn steps(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        let mut steps = everywhere(terms, term, budget, &|terms, term| {
            contract(terms, term, self.bias)
        })?;
        if self.has_eta {
            steps.extend(eta::steps(terms, term, usize::MAX, budget)?);
            steps.sort_by_cached_key(Step::position);
        }
        Ok(steps)
    }

    fn step(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Found {
        let step = match self.strategy {
            Strategy::Normal => self.normal(terms, term, budget),
            Strategy::Name => self.by_name(terms, term, budget),
            Strategy::Value => self.by_value(terms, term, budget),
            Strategy::Head => self.head(terms, term, budget),
            Strategy::Applicative => self.applicative(terms, term, budget),
            Strategy::Need => Ok(match need::next(terms, term, self.bias, budget)? {
                Next::Step(step) => Some(step),
                Next::Needs(_) | Next::Answer => None,
            }),
        }?;
        match step {
            None if self.has_eta => Ok(eta::steps(terms, term, 1, budget)?.pop()),
            step => Ok(step),
        }
    }

    fn halted(&self, terms: &Terms, mut term: Id) -> Outcome {
        while let (Strategy::Need, Some([_, body, _])) = (self.strategy, as_let(terms, term)) {
            term = body;
        }
        if let Some(reason) = self.why_stuck(terms, term) {
            return Outcome::Stuck(reason);
        }
        Outcome::Value(match self.strategy {
            Strategy::Normal | Strategy::Applicative => "normal form",
            Strategy::Name | Strategy::Need => "weak head normal form",
            Strategy::Value => "weak normal form",
            Strategy::Head => "head normal form",
        })
    }

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        print_in(Notation::Named, terms, term, focus)
    }

    fn demand(&self, terms: &Terms, parent: Id, child: usize) -> Option<Demand> {
        match &terms[parent] {
            // What is needed inside a `let` may lie outside it.
            _ if self.strategy == Strategy::Need => None,
            // A base that turns into a record is merged, which may drop its fields.
            Term::With(..) if child == 0 => None,
            node if self.head_of(node).is_some_and(|(head, _)| head == child) => Some(Demand::Head),
            _ => Some(Demand::Whole),
        }
    }
}
