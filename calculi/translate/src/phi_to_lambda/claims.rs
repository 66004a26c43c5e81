//! What is claimed of the translation from φ to λ.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples};
use calculi_core::rewriting::{Rewriting, reduce};
use calculi_core::{Id, Limit, name};
use calculi_lambda::{self as lambda, LEFT_BIAS};
use calculi_phi::{self as phi, PhiTerms, decorator};

use super::observe::{Image, Observed, compare, compare_with};
use super::translate;
use crate::Agreement;

type Case = TermCase<phi::Term>;

pub(super) fn all() -> Vec<Claim> {
    vec![
        Claim::new(
            "phi-to-lambda.soundness",
            Tuples(PhiTerms::Closed),
            is_sound,
        )
        .states("The images of a term and of its reducts have the same attributes, two deep.")
        .at("φ-calculus, Proposition 5.1 and Theorem 5.2")
        .needs(&LEFT_BIAS)
        .exhaustive_to(3)
        .random(2_200, 16)
        .fuel(3_000)
        .exercising([
            "DOT",
            "DOTφ",
            "APP",
            "β",
            "fix",
            "proj",
            "concat",
            "concat-with",
            "with-hit",
            "with-miss",
        ]),
        Claim::new(
            "phi-to-lambda.stuckness",
            Tuples(PhiTerms::Closed),
            keeps_stuckness,
        )
        .states("The image of a stuck term is stuck. The paper does not claim this.")
        .is_false()
        .exhaustive_to(4),
    ]
}

fn is_sound(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (source, [term]) = (&mut case.terms, case.roots);
    let (rules, head) = (
        phi::Rules::default(),
        phi::Rules::new(phi::Strategy::Head, trial.settings),
    );
    let steps = rules.steps(source, term, &mut trial.budget)?;
    let mut reducts: Vec<Id> = steps.iter().map(|step| step.result).take(2).collect();
    let furthest = trial
        .budget
        .capped(8, |budget| reduce(&head, source, term, budget))
        .term;
    reducts
        .extend(Some(furthest).filter(|furthest| *furthest != term && !reducts.contains(furthest)));
    let mut finding = Finding::Discarded;
    for reduct in reducts {
        let mut terms = lambda::Terms::default();
        let [Ok(before), Ok(after)] =
            [term, reduct].map(|term| translate(source, term, &mut terms))
        else {
            return Ok(Finding::Inconclusive);
        };
        let shapes = |path: &[_]| {
            [before, after].map(|term| {
                let mut image = Image {
                    terms: &mut terms,
                    term,
                    settings: trial.settings,
                };
                trial.budget.capped(300, |budget| image.shape(path, budget))
            })
        };
        let compared = compare_with(shapes, &[name!("x"), name!("y"), decorator()]);
        match compared.agreement {
            Agreement::Agree => finding = Finding::Holds,
            Agreement::Inconclusive => return Ok(Finding::Inconclusive),
            Agreement::Disagree => {
                return Ok(Finding::Fails(vec![
                    format!("it reduces to {}", rules.quote(source, reduct)),
                    format!("the term's image {}", compared.source),
                    format!("the reduct's image {}", compared.image),
                ]));
            }
        }
    }
    Ok(finding)
}

fn keeps_stuckness(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let mut terms = lambda::Terms::default();
    let Ok(image) = translate(&case.terms, case.roots[0], &mut terms) else {
        return Ok(Finding::Inconclusive);
    };
    Ok(compare(
        &mut case.terms,
        case.roots[0],
        &mut terms,
        image,
        trial.settings,
        &mut trial.budget,
    )
    .finding())
}
