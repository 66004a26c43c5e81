//! What is claimed of this implementation of λ_i.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples, laws};
use calculi_core::rewriting::reduce;
use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Outcome};

use super::strategy::Evaluator;
use super::{LambdaITerms, Term, Terms, evaluate, print, read, type_of};
use crate::Type;
use crate::primitives::WRONG_TYPE;
use crate::types::Types;

type Case = TermCase<Term>;

const STEPS: [&str; 4] = ["Step-beta", "Step-annov", "Ext-op", "Ext-if"];

pub(super) fn all() -> Vec<Claim> {
    vec![
        Claim::new(
            "lambda-i.engine",
            Tuples(LambdaITerms),
            |case: &mut Case, trial| {
                laws::engine_agrees(
                    &Evaluator::default(),
                    &mut case.terms,
                    case.roots[0],
                    trial,
                    evaluate,
                )
            },
        )
        .states("The engine reaches the value that the rules do.")
        .exhaustive_to(7)
        .random(2_000, 30)
        .exercising(STEPS),
        Claim::new("lambda-i.soundness", Tuples(LambdaITerms), is_sound)
            .states("A well-typed term gives a value with the shape of its type.")
            .exhaustive_to(6)
            .random(5_000, 30)
            .exercising(STEPS),
        Claim::new(
            "lambda-i.printing",
            Tuples(LambdaITerms),
            printing_parses_back,
        )
        .states("A printed term parses back to itself, at any width.")
        .exhaustive_to(4)
        .random(1_100, 20),
    ]
}

fn has_shape(terms: &Terms, value: Id, ty: Id) -> bool {
    match (&terms[value], terms.ty(ty)) {
        (Term::Top, Type::Top) => true,
        (Term::Literal(literal), Type::Base(base)) => literal.base() == base,
        (Term::Lambda(lambda), Type::Arrow(_, output)) => lambda.output == output,
        (&Term::Merge(v1, v2), Type::And(a1, a2)) => {
            deep(|| has_shape(terms, v1, a1) && has_shape(terms, v2, a2))
        }
        _ => false,
    }
}

fn is_sound(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (rules, terms, [term]) = (Evaluator::default(), &mut case.terms, case.roots);
    let Ok(ty) = type_of(terms, term) else {
        return Ok(Finding::Discarded);
    };
    let halt = reduce(&rules, terms, term, &mut trial.budget);
    halt.result()?;
    if !terms.is_printable(halt.term) {
        return Err(Limit::Output);
    }
    Ok(match &halt.outcome {
        // Division by zero and overflow belong to the extensions.
        Outcome::Stuck(reason)
            if !reason.starts_with("no rule") && !reason.ends_with(WRONG_TYPE) =>
        {
            Finding::Discarded
        }
        _ => Finding::expect(has_shape(terms, halt.term, ty), || {
            [
                format!("it has type {}", print(terms, ty)),
                format!("and it {}", laws::describe(&rules, terms, &halt)),
            ]
        }),
    })
}

fn printing_parses_back(case: &mut Case, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term]) = (&mut case.terms, case.roots);
    Ok(laws::parses_back(&[print(terms, term)], |sources| {
        Ok(matches!(read(terms, sources)?[..], [Ok((_, parsed))] if parsed == term))
    }))
}
