//! The tests that claims about different calculi have in common.

use super::{Finding, Trial};
use crate::doc::Style;
use crate::rewriting::{Halt, Rewriting, joinable, reachable, reduce};
use crate::{Budget, Diagnostic, Doc, Id, Limit, Outcome, Sources, TermGraph};

/// How many of a term's nearest reducts [`confluent`] tries to join.
const JOINED_REDUCTS: usize = 6;

/// What an evaluation came to, as a phrase: "gives λx. x", "diverges: …".
pub fn describe<R: Rewriting>(rules: &R, terms: &TermGraph<R::Node>, halt: &Halt) -> String {
    match &halt.outcome {
        Outcome::Value(_) => format!("gives {}", rules.quote(terms, halt.term)),
        Outcome::Stuck(_) => format!("is stuck at {}", rules.quote(terms, halt.term)),
        Outcome::Diverges(proof) => format!("diverges: {proof}"),
        Outcome::Limit(limit) => format!("is unknown: {limit}"),
        Outcome::Error(error) => format!("is rejected: {error}"),
    }
}

/// Two named evaluations reach the same term, or both provably diverge.
pub fn same_result<R: Rewriting>(
    rules: &R,
    terms: &TermGraph<R::Node>,
    sides: [(&str, Halt); 2],
) -> Result<Finding, Limit> {
    let same = sides[0].1.result()? == sides[1].1.result()?;
    Ok(Finding::expect(same, || {
        sides.map(|(name, halt)| format!("{name} {}", describe(rules, terms, &halt)))
    }))
}

/// `engine` ends where the strategy of `rules` does.
pub fn engine_agrees<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    trial: &mut Trial,
    engine: impl FnOnce(&mut TermGraph<R::Node>, Id, &mut Budget) -> Halt,
) -> Result<Finding, Limit> {
    let by_rules = reduce(rules, terms, term, &mut trial.budget);
    let has_result = by_rules.result()?.is_some();
    // Sharing only saves steps, so an engine that needs far more than the rules is wrong.
    let steps = 10 * trial.budget.steps() + 100;
    let mut by_engine = engine(terms, term, &mut trial.budget.aside(steps));
    if has_result && matches!(by_engine.outcome, Outcome::Limit(Limit::Steps(_))) {
        by_engine.outcome = Outcome::Diverges(format!("it has not ended after {steps} steps"));
    }
    same_result(
        rules,
        terms,
        [
            ("by the rules, it", by_rules),
            ("by the engine, it", by_engine),
        ],
    )
}

/// Each two of the term's nearest reducts have a common reduct.
pub fn confluent<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let reducts = reachable(rules, terms, term, 1 + JOINED_REDUCTS, &mut trial.budget)?;
    if reducts.len() < 3 {
        return Ok(Finding::Discarded);
    }
    for (later, &right) in reducts.iter().enumerate().skip(2) {
        for &left in &reducts[1..later] {
            if !joinable(rules, terms, [left, right], &mut trial.budget)? {
                return Ok(Finding::Fails(vec![
                    format!("it reduces to {}", rules.quote(terms, left)),
                    format!("and also to {}", rules.quote(terms, right)),
                    "and these have no common reduct".to_owned(),
                ]));
            }
        }
    }
    Ok(Finding::Holds)
}

/// Each document, in Unicode and in ASCII, on one line and wrapped, is read as the original.
pub fn parses_back(
    printed: &[Doc],
    mut reads_as_original: impl FnMut(&Sources) -> Result<bool, Vec<Diagnostic>>,
) -> Finding {
    let (unicode, ascii) = (Style::text(), Style::text().ascii(true));
    for doc in printed {
        for style in [unicode, ascii, unicode.width(1), ascii.width(24)] {
            let text = doc.render(style);
            let complaint = match reads_as_original(&Sources::inline(&text)) {
                Ok(true) => continue,
                Ok(false) => "which is read as something else".to_owned(),
                Err(errors) => format!("which is refused: {errors:?}"),
            };
            return Finding::Fails(vec![format!("it prints as {text:?}"), complaint]);
        }
    }
    Finding::Holds
}
