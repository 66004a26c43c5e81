//! What is claimed of the λ-calculus and of this implementation of it.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples, laws};
use calculi_core::rewriting::{Rewriting, reduce};
use calculi_core::{Limit, Sources};

use crate::printer::{Notation, print_in};
use crate::{LambdaTerms, Rules, Term, anf, normalise, read};

type Case = TermCase<Term>;

pub(crate) fn all() -> Vec<Claim> {
    let (pure, records) = (Tuples(LambdaTerms::Pure), Tuples(LambdaTerms::WithRecords));
    vec![
        Claim::new("lambda.confluence", pure, |case: &mut Case, trial| {
            laws::confluent(&Rules::default(), &mut case.terms, case.roots[0], trial)
        })
        .states("Any two reducts of a pure term have a common reduct.")
        .exhaustive_to(10)
        .random(500, 24),
        Claim::new("lambda.normal-order", pure, normal_order_is_a_function)
            .states(
                "A term is a normal form, or exactly one of its steps is the leftmost outermost.",
            )
            .exhaustive_to(11)
            .random(5_000, 40),
        Claim::new("lambda.anf", pure, anf_keeps_meaning)
            .states("A term and its A-normal form have the same normal form.")
            .at("Overlay-Calculus, Section 4")
            .exhaustive_to(10),
        Claim::new("lambda.engine", records, |case: &mut Case, trial| {
            laws::engine_agrees(
                &Rules::default(),
                &mut case.terms,
                case.roots[0],
                trial,
                normalise,
            )
        })
        .states("The engine reaches the normal form that normal order does.")
        .exhaustive_to(5)
        .random(5_000, 40)
        .fuel(200),
        Claim::new("lambda.printing", records, printing_parses_back)
            .states("A printed term parses back to itself: named or nameless, at any width.")
            .exhaustive_to(4)
            .random(300, 40),
    ]
}

fn normal_order_is_a_function(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (rules, [term]) = (Rules::default(), case.roots);
    let chosen = rules.step(&mut case.terms, term, &mut trial.budget)?;
    let all = rules.steps(&mut case.terms, term, &mut trial.budget)?;
    chosen.iter().for_each(|step| trial.budget.cover(step.rule));
    let leftmost_outermost = all.iter().min_by_key(|step| step.position());
    Ok(Finding::expect(
        chosen.as_ref() == leftmost_outermost,
        || {
            [
                format!(
                    "normal order steps at {:?}",
                    chosen.as_ref().map(|step| step.position())
                ),
                format!(
                    "the leftmost outermost redex is at {:?}",
                    leftmost_outermost.map(|step| step.position())
                ),
            ]
        },
    ))
}

fn anf_keeps_meaning(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term]) = (&mut case.terms, case.roots);
    let Ok(converted) = anf::convert(terms, term) else {
        return Ok(Finding::Discarded);
    };
    let converted = converted.to_term(terms);
    let rules = Rules::default();
    let before = reduce(&rules, terms, term, &mut trial.budget);
    let after = reduce(&rules, terms, converted, &mut trial.budget);
    laws::same_result(
        &rules,
        terms,
        [("the term", before), ("its A-normal form", after)],
    )
}

fn printing_parses_back(case: &mut Case, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term]) = (&mut case.terms, case.roots);
    let notations = [Notation::Named, Notation::Nameless, Notation::Lets];
    let printed = notations.map(|notation| print_in(notation, terms, term, &Default::default()));
    Ok(laws::parses_back(&printed, |sources: &Sources| {
        Ok(matches!(read(terms, sources)?[..], [(_, parsed)] if parsed == term))
    }))
}
