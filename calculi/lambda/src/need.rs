//! Call by need, as in the calculus of Ariola, Felleisen, Maraist, Odersky and Wadler (POPL 1995).
//!
//! The redex `(λx. e) u` is read as `let x = u in e`, and stays while `e` is evaluated. When `e`
//! needs `x`, `u` is evaluated in its place, once. β then copies only what takes no more steps.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Rule};

use crate::rules::{ASSOCIATE, BETA, Bias, LIFT, contract_head};
use crate::substitution::without_binder;
use crate::syntax::{as_let, is_value};
use crate::{Term, Terms, shift, substitute};

/// What evaluating a term comes to next.
pub(crate) enum Next {
    Step(Step),
    /// The value of the variable with this index is needed.
    Needs(u32),
    /// It is a value, or is stuck, perhaps inside some `let`s.
    Answer,
}

pub(crate) fn next(
    terms: &mut Terms,
    term: Id,
    bias: Bias,
    budget: &mut Budget,
) -> Result<Next, Limit> {
    budget.poll()?;
    if let Some(parts) = as_let(terms, term) {
        return deep(|| in_let(terms, term, parts, bias, budget));
    }
    if let Some(step) = contract_head(terms, term, bias) {
        return Ok(Next::Step(step));
    }
    let Some((position, head)) = bias.head_of(&terms[term]) else {
        return Ok(match terms[term] {
            Term::Variable(index) => Next::Needs(index),
            _ => Next::Answer,
        });
    };
    Ok(match deep(|| next(terms, head, bias, budget))? {
        Next::Step(step) => Next::Step(step.inside(terms, term, position)),
        Next::Answer => lifted(terms, term, position, &LIFT).map_or(Next::Answer, Next::Step),
        needs => needs,
    })
}

fn in_let(
    terms: &mut Terms,
    term: Id,
    [lambda, body, bound]: [Id; 3],
    bias: Bias,
    budget: &mut Budget,
) -> Result<Next, Limit> {
    let beta = |terms: &mut Terms| Step::new(&BETA, substitute(terms, body, bound));
    if is_value(&terms[bound]) || without_binder(terms, body).is_some() {
        return Ok(Next::Step(beta(terms)));
    }
    Ok(match next(terms, body, bias, budget)? {
        Next::Step(step) => Next::Step(step.inside(terms, lambda, 0).inside(terms, term, 0)),
        Next::Needs(0) => match next(terms, bound, bias, budget)? {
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
