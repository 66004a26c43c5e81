//! Call by need, as in the calculus of Ariola, Felleisen, Maraist, Odersky and Wadler (POPL 1995).
//!
//! The redex `(λx. e) u` is read as `let x = u in e`, and stays while `e` is evaluated. When `e`
//! needs `x`, `u` is evaluated in its place, once. β then copies only what takes no more steps.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Rule};

use crate::rules::{BETA, contract_head};
use crate::substitution::without_binder;
use crate::{Rules, Term, Terms, shift, substitute};

pub(crate) static LIFT: Rule = Rule::new(
    "need-lift",
    &["a takes no step"],
    "(let x = u in a) e → let x = u in a e",
);
pub(crate) static ASSOCIATE: Rule = Rule::new(
    "need-assoc",
    &["e needs x", "a takes no step"],
    "let x = (let y = u in a) in e → let y = u in let x = a in e",
);

/// What evaluating a term comes to next.
pub(crate) enum Next {
    Step(Step),
    /// The value of the variable with this index is needed.
    Needs(u32),
    /// It is a value, or is stuck, perhaps inside some `let`s.
    Answer,
}

/// The function, the body and the bound term of `let x = u in e`.
pub(crate) fn as_let(terms: &Terms, term: Id) -> Option<[Id; 3]> {
    let Term::Apply(lambda, bound) = terms[term] else {
        return None;
    };
    match terms[lambda] {
        Term::Lambda(body) => Some([lambda, body, bound]),
        _ => None,
    }
}

/// Whether copying it copies no work that is to be done now.
pub(crate) fn is_value(term: &Term) -> bool {
    matches!(term, Term::Variable(_) | Term::Free(_) | Term::Lambda(_)) || term.is_record()
}

impl Rules {
    pub(crate) fn by_need(
        &self,
        terms: &mut Terms,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Next, Limit> {
        budget.poll()?;
        if let Some(parts) = as_let(terms, term) {
            return deep(|| self.in_let(terms, term, parts, budget));
        }
        if let Some(step) = contract_head(terms, term, self.bias) {
            return Ok(Next::Step(step));
        }
        let Some((position, head)) = self.head_of(&terms[term]) else {
            return Ok(match terms[term] {
                Term::Variable(index) => Next::Needs(index),
                _ => Next::Answer,
            });
        };
        Ok(match deep(|| self.by_need(terms, head, budget))? {
            Next::Step(step) => Next::Step(step.inside(terms, term, position)),
            Next::Answer => lifted(terms, term, position, &LIFT).map_or(Next::Answer, Next::Step),
            needs => needs,
        })
    }

    fn in_let(
        &self,
        terms: &mut Terms,
        term: Id,
        [lambda, body, bound]: [Id; 3],
        budget: &mut Budget,
    ) -> Result<Next, Limit> {
        let beta = |terms: &mut Terms| Step::new(&BETA, substitute(terms, body, bound));
        if is_value(&terms[bound]) || without_binder(terms, body).is_some() {
            return Ok(Next::Step(beta(terms)));
        }
        Ok(match self.by_need(terms, body, budget)? {
            Next::Step(step) => Next::Step(step.inside(terms, lambda, 0).inside(terms, term, 0)),
            Next::Needs(0) => match self.by_need(terms, bound, budget)? {
                Next::Step(step) => Next::Step(step.inside(terms, term, 1)),
                Next::Answer => {
                    Next::Step(lifted(terms, term, 1, &ASSOCIATE).unwrap_or_else(|| beta(terms)))
                }
                needs => needs,
            },
            Next::Needs(index) => Next::Needs(index - 1),
            Next::Answer => Next::Answer,
        })
    }
}

/// If child number `position` of `term` is a `let`, the step that moves it out around `term`.
fn lifted(terms: &mut Terms, term: Id, position: usize, rule: &'static Rule) -> Option<Step> {
    let [lambda, answer, bound] = as_let(terms, terms.children(term).nth(position)?)?;
    let body = terms.map_children(term, |terms, number, child| match number == position {
        true => answer,
        false => shift(terms, child, 1),
    });
    let lambda = terms.replace_child(lambda, 0, body);
    Some(Step::new(rule, terms.add(Term::Apply(lambda, bound))))
}
