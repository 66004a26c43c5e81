//! What is claimed of the λ-calculus and of this implementation of it.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples, laws};
use calculi_core::rewriting::{Rewriting, reduce};
use calculi_core::{Id, Limit, Settings, Sources};

use crate::printer::{Notation, print_in};
use crate::rules::ALL;
use crate::{LambdaTerms, Rules, Strategy, Term, Terms, anf, normalise, read};

type Case = TermCase<Term>;

pub(crate) fn all() -> Vec<Claim> {
    let (pure, records) = (Tuples(LambdaTerms::Pure), Tuples(LambdaTerms::WithRecords));
    vec![
        Claim::new("lambda.confluence", pure, |case: &mut Case, trial| {
            laws::confluent(&Rules::default(), &mut case.terms, case.roots[0], trial)
        })
        .states("Any two reducts of a pure term have a common reduct.")
        .exhaustive_to(10)
        .random(500, 24).exercising(["β"]),
        Claim::new("lambda.normal-order", pure, normal_order_is_a_function)
            .states(
                "A term is a normal form, or exactly one of its steps is the leftmost outermost.",
            )
            .exhaustive_to(11)
        .random(5_000, 40).exercising(["β"]),
        Claim::new("lambda.strategies", records, strategies_take_their_steps)
            .states("Each strategy takes the leftmost of the steps that it can reach: the outermost, or by value and in applicative order the innermost.")
            .exhaustive_to(5)
            .random(5_000, 30)
            .exercising(ALL.iter().map(|rule| rule.name)),
        Claim::new("lambda.anf", pure, anf_keeps_meaning)
            .states("A term and its A-normal form have the same normal form.")
            .at("Overlay-Calculus, Section 4").exhaustive_to(10).exercising(["β"]),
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
        .fuel(200).exercising(ALL.iter().map(|rule| rule.name)),
        Claim::new("lambda.printing", records, printing_parses_back)
            .states("A printed term parses back to itself: named or nameless, at any width.")
            .exhaustive_to(4)
            .random(800, 30),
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

/// Whether `strategy` looks for a redex at `position`.
fn reaches(strategy: Strategy, terms: &Terms, mut term: Id, position: &[u32]) -> bool {
    if matches!(strategy, Strategy::Normal | Strategy::Applicative) {
        return true;
    }
    let mut is_under_binders_only = true;
    for &child in position {
        is_under_binders_only &= matches!(terms[term], Term::Lambda(_));
        let enters = match (&terms[term], child) {
            (Term::Apply(..) | Term::Project(..) | Term::Concat(..), 0) => true,
            (Term::Apply(..), _) => strategy == Strategy::Value,
            _ => strategy == Strategy::Head && is_under_binders_only,
        };
        match terms.at(term, &[child]) {
            Some(inner) if enters => term = inner,
            _ => return false,
        }
    }
    // `e with r` is a record already, whatever e is.
    !matches!(terms[term], Term::With(..))
}

fn strategies_take_their_steps(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    use Strategy::*;
    let (terms, [term]) = (&mut case.terms, case.roots);
    let all = Rules::default().steps(terms, term, &mut trial.budget)?;
    for strategy in [Normal, Name, Value, Head, Applicative] {
        let after_its_parts = matches!(strategy, Value | Applicative).then_some(u32::MAX);
        let reached = all
            .iter()
            .filter(|step| reaches(strategy, terms, term, &step.position()));
        let first = reached
            .min_by_key(|step| Vec::from_iter(step.position().into_iter().chain(after_its_parts)));
        let taken =
            Rules::new(strategy, &Settings::default()).step(terms, term, &mut trial.budget)?;
        if taken.as_ref() != first {
            let [taken, first] = [taken.as_ref(), first].map(|step| match step {
                Some(step) => format!("steps to {}", Rules::default().quote(terms, step.result)),
                None => "takes no step".to_owned(),
            });
            return Ok(Finding::Fails(vec![
                format!("{strategy:?} {taken}"),
                format!("by its definition it {first}"),
            ]));
        }
        taken.iter().for_each(|step| trial.budget.cover(step.rule));
    }
    Ok(if all.is_empty() {
        Finding::Discarded
    } else {
        Finding::Holds
    })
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
