//! The claim that a translation keeps answers.

use calculi_core::claims::{Claim, Domain, Finding, Trial};
use calculi_core::{Diagnostic, Doc, Outcome, Rule, Sources};

use crate::translation::Translated;
use crate::verification::{Behaviour, answer, run};
use crate::{Options, Route, Translation, Verification};

/// The steps that a generated program gets. Its image computes with bits, and needs many more.
const SOURCE_STEPS: u64 = 2_000;
const IMAGE_STEPS: u64 = 2_000_000;

/// A translation that also tells which of its rules it used.
pub(crate) type Traced = fn(&Sources, &Options) -> Translated<(Doc, Vec<&'static Rule>)>;

/// Each program of `domain` that has an answer has an image with that answer. The test goes through
/// the text of both, as a user does.
pub(crate) fn keeps_answers<D: Domain + Copy>(
    id: &'static str,
    domain: D,
    translation: &dyn Translation,
    translate: Traced,
) -> Claim {
    let route = translation.route();
    let test = move |case: &mut D::Case, trial: &mut Trial| {
        let sources = Sources::inline(&domain.print(case));
        Ok(compare(&sources, route, translate, trial))
    };
    Claim::new(id, domain, test)
        .exhaustive_to(3)
        .fuel(SOURCE_STEPS)
        .exercising(translation.rules().iter().map(|rule| rule.name))
}

/// Whether a refusal names something that the program has. Any other leaves a case with no image.
pub(crate) fn is_outside_the_fragment(sources: &Sources, refusal: &Diagnostic) -> bool {
    let has = |part: &str| sources.iter().any(|source| source.text().contains(part));
    let mut decimals = (0..10).map(|digit| format!("{digit}."));
    refusal.code == "untranslatable"
        && match refusal.message.split('`').nth(1) {
            _ if refusal.message.starts_with("a choice between branches") => true,
            Some(named) => has(named),
            None => {
                refusal.message.starts_with("a real number") && decimals.any(|start| has(&start))
            }
        }
}

fn compare(sources: &Sources, route: Route, translate: Traced, trial: &mut Trial) -> Finding {
    let mut options = Options {
        without: trial.settings.without.clone(),
        ..Options::default()
    };
    let source = match answer(route.from, sources, 0, &mut options, &trial.budget) {
        Ok(Some(source)) if source.outcome.is_value() => source,
        Ok(Some(source)) if matches!(source.outcome, Outcome::Limit(_)) => {
            return Finding::Inconclusive;
        }
        _ => return Finding::Discarded,
    };
    let failure = |stage: &str, errors: Vec<Diagnostic>| {
        Finding::Fails(
            errors
                .iter()
                .map(|error| format!("{stage}: {error}"))
                .collect(),
        )
    };
    let (image, rules) = match translate(sources, &options) {
        Ok(translated) => translated,
        Err(errors) if is_outside_the_fragment(sources, &errors[0]) => return Finding::Discarded,
        Err(errors) => return failure("it has no image", errors),
    };
    rules.into_iter().for_each(|rule| trial.budget.cover(rule));
    let settings = options.settings_for(route.to);
    let budget = trial.budget.aside(IMAGE_STEPS);
    match run(route.to, &route.sources_of(&image), 0, &settings, &budget) {
        Ok(image) => Verification::of(Behaviour::of(&source), Behaviour::of(&image)).finding(),
        Err(errors) => failure("its image does not load", errors),
    }
}
