//! Casting and call-by-value reduction.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Memo, Rule};
use rustc_hash::FxHashSet;

use super::{Lambda, Term, Terms};
use crate::subtyping::Relations;
use crate::types::Types;
use crate::{Literal, Type};

static BETA: Rule = Rule::new(
    "Step-beta",
    &["v ↪[A] v′"],
    "((λx. E) : A → B) v ↪ E[x := v′] : B",
);
static ANNOV: Rule = Rule::new("Step-annov", &["v ↪[A] v′"], "v : A ↪ v′");
static OP: Rule = Rule::new("Ext-op", &["c is c₁ ⊕ c₂"], "c₁ ⊕ c₂ ↪ c");
static IF: Rule = Rule::new(
    "Ext-if",
    &["E is E₁ if c is true, and E₂ if not"],
    "if c then E₁ else E₂ ↪ E",
);

pub(super) static RULES: [&Rule; 4] = [&BETA, &ANNOV, &OP, &IF];

pub(super) struct Reducer<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) budget: &'a mut Budget,
    relations: Relations,
    casts: Memo<(Id, Id), Option<Id>>,
    /// The merges that are known to be values.
    values: FxHashSet<Id>,
}

/// What stands at the root of a term.
pub(super) enum Progress {
    Value,
    Step(Step),
    Stuck(Id),
}

impl<'a> Reducer<'a> {
    pub(super) fn new(terms: &'a mut Terms, budget: &'a mut Budget) -> Self {
        Reducer {
            terms,
            budget,
            relations: Relations::default(),
            casts: Memo::default(),
            values: FxHashSet::default(),
        }
    }

    /// Drops what is remembered of terms, since a collection changes their ids.
    pub(super) fn forget(&mut self) {
        (self.relations, self.casts, self.values) = Default::default();
    }

    /// How many children of `term`, from the left, are evaluated before it is.
    pub(super) fn strict_children(&self, term: Id) -> usize {
        match self.terms[term] {
            Term::Merge(..) if self.values.contains(&term) => 0,
            Term::Apply(..) | Term::Merge(..) | Term::Operate(..) => 2,
            Term::Annotate(..) | Term::If(..) => 1,
            _ => 0,
        }
    }

    /// The leftmost innermost step that is not under a λ.
    pub(super) fn step(&mut self, term: Id) -> Result<Progress, Limit> {
        self.budget.poll()?;
        let strict = self.terms.children(term).take(self.strict_children(term));
        for (position, child) in strict.enumerate() {
            match deep(|| self.step(child))? {
                Progress::Value => {}
                Progress::Step(step) => {
                    return Ok(Progress::Step(step.inside(self.terms, term, position)));
                }
                stuck => return Ok(stuck),
            }
        }
        self.contract(term)
    }

    /// The step at the root of a term whose strict children are values.
    ///
    /// Step-beta and Step-annov.
    pub(super) fn contract(&mut self, term: Id) -> Result<Progress, Limit> {
        let step = match self.terms[term] {
            Term::Apply(function, argument) => match self.terms[function] {
                Term::Lambda(lambda) => self.cast(argument, lambda.input)?.map(|value| {
                    // The value is closed, and so is the λ.
                    let body = self.terms.map_loose(lambda.body, 0, |_, _, _| value);
                    Step::new(&BETA, self.terms.add(Term::Annotate(body, lambda.output)))
                }),
                _ => None,
            },
            Term::Annotate(value, ty) => self.cast(value, ty)?.map(|cast| Step::new(&ANNOV, cast)),
            Term::Operate(operator, left, right) => match (&self.terms[left], &self.terms[right]) {
                (Term::Literal(left), Term::Literal(right)) => {
                    let result = operator.apply(left, right).ok();
                    result.map(|result| Step::new(&OP, self.terms.add(Term::Literal(result))))
                }
                _ => None,
            },
            Term::If(condition, yes, no) => match self.terms[condition] {
                Term::Literal(Literal::Bool(truth)) => {
                    Some(Step::new(&IF, if truth { yes } else { no }))
                }
                _ => None,
            },
            Term::Merge(..) => {
                self.values.insert(term);
                return Ok(Progress::Value);
            }
            _ => return Ok(Progress::Value),
        };
        Ok(step.map_or(Progress::Stuck(term), Progress::Step))
    }

    fn cast(&mut self, value: Id, ty: Id) -> Result<Option<Id>, Limit> {
        self.budget.poll()?;
        self.budget.hold(self.casts.count())?;
        let size = self.terms.size(value).max(self.terms.size(ty));
        Memo::try_recall(
            self,
            |this| &mut this.casts,
            ((value, ty), size),
            |this| this.cast_by_rules(value, ty),
        )
    }

    /// The rules of E_i's Figure 3, with a λ in place of a closure.
    fn cast_by_rules(&mut self, value: Id, ty: Id) -> Result<Option<Id>, Limit> {
        let node = match (self.terms[value].clone(), self.terms.ty(ty)) {
            (_, Type::Top) => Some(Term::Top),
            (_, Type::And(left, right)) => {
                let both = self.cast(value, left)?.zip(self.cast(value, right)?);
                both.map(|(left, right)| Term::Merge(left, right))
            }
            (_, Type::Arrow(input, output)) if self.relations.is_top_like(self.terms, output) => {
                // Every value of a top-like type becomes that type's one generated value.
                let body = deep(|| self.cast(value, output))?;
                body.map(|body| {
                    Term::Lambda(Lambda {
                        body,
                        input,
                        output,
                    })
                })
            }
            (Term::Merge(left, right), _) => {
                return match self.cast(right, ty)? {
                    None => self.cast(left, ty),
                    found => Ok(found),
                };
            }
            (Term::Literal(literal), Type::Base(base)) if literal.base() == base => {
                Some(Term::Literal(literal))
            }
            (Term::Lambda(lambda), Type::Arrow(input, output)) => {
                let fits = self.relations.is_subtype(self.terms, input, lambda.input)
                    && self.relations.is_subtype(self.terms, lambda.output, output);
                fits.then_some(Term::Lambda(Lambda { output, ..lambda }))
            }
            _ => None,
        };
        Ok(node.map(|node| self.terms.add_named(node, self.terms.hint(value))))
    }
}
