//! What is claimed of this implementation of λ_i.

use calculi_core::Limit;
use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples, laws};

use super::calculus::Evaluator;
use super::{LambdaITerms, Term, evaluate, print, read};

type Case = TermCase<Term>;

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
        .random(2_000, 30),
        Claim::new(
            "lambda-i.printing",
            Tuples(LambdaITerms),
            printing_parses_back,
        )
        .states("A printed term parses back to itself, at any width.")
        .exhaustive_to(4)
        .random(200, 30),
    ]
}

fn printing_parses_back(case: &mut Case, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term]) = (&mut case.terms, case.roots);
    Ok(laws::parses_back(&[print(terms, term)], |sources| {
        Ok(matches!(read(terms, sources)?[..], [Ok((_, parsed))] if parsed == term))
    }))
}
