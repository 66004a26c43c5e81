//! Running both sides of a translation.

use calculi_core::{Budget, Calculus, Encoding, Evaluation, Outcome, Settings, Sources};
use calculi_ei::{Ei, LambdaI};
use calculi_lambda_amp::LambdaAmp;
use calculi_superoop::{LambdaSuper, SuperOop};

use crate::options::{Options, Translated, no_such_term};

/// Whether a term and its image behave alike. Of several, the greatest stands for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Agreement {
    /// They do.
    Agree,
    /// One of them reached a limit, or their results cannot be compared.
    Inconclusive,
    /// They do not.
    Disagree,
}

impl Agreement {
    /// The word for it in text and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Agreement::Agree => "agree",
            Agreement::Inconclusive => "inconclusive",
            Agreement::Disagree => "disagree",
        }
    }
}

/// What a term and its image did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// Whether that is the same.
    pub agreement: Agreement,
    /// What the term did, as a phrase.
    pub source: String,
    /// What its image did.
    pub image: String,
}

/// What one side did: a phrase, and the thing to compare unless that is unknown.
pub(crate) struct Behaviour<T> {
    pub(crate) phrase: String,
    pub(crate) observed: Option<T>,
}

impl Verification {
    pub(crate) fn of<T: PartialEq>(source: Behaviour<T>, image: Behaviour<T>) -> Self {
        let agreement = match (source.observed, image.observed) {
            (Some(left), Some(right)) if left == right => Agreement::Agree,
            (Some(_), Some(_)) => Agreement::Disagree,
            _ => Agreement::Inconclusive,
        };
        Verification {
            agreement,
            source: source.phrase,
            image: image.phrase,
        }
    }

    /// For a term whose result is of no kind that `--as` reads.
    pub(crate) fn without_answer() -> Self {
        Verification {
            agreement: Agreement::Inconclusive,
            source: "gives no number, boolean or string to compare".to_owned(),
            image: "was not run".to_owned(),
        }
    }

    /// What this shows as a case of a claim.
    pub(crate) fn finding(self) -> calculi_core::claims::Finding {
        use calculi_core::claims::Finding;
        match self.agreement {
            Agreement::Agree => Finding::Holds,
            Agreement::Inconclusive => Finding::Inconclusive,
            Agreement::Disagree => Finding::Fails(vec![
                format!("the term {}", self.source),
                format!("its image {}", self.image),
            ]),
        }
    }
}

impl Behaviour<String> {
    /// The status, with the printed value if there is one.
    pub(crate) fn of(evaluation: &Evaluation) -> Self {
        let (status, reason) = (
            evaluation.outcome.status(),
            evaluation.outcome.reason().unwrap_or_default(),
        );
        let value = evaluation.value.clone().unwrap_or_default();
        let (phrase, observed) = match evaluation.outcome {
            Outcome::Value(_) => (
                format!("gives {}", value.excerpt(200)),
                Some(format!("= {value}")),
            ),
            Outcome::Limit(_) => (format!("is unknown: {reason}"), None),
            Outcome::Stuck(_) => (format!("is stuck: {reason}"), Some(status.to_owned())),
            Outcome::Diverges(_) => (format!("diverges: {reason}"), Some(status.to_owned())),
            _ => (format!("has no answer: {reason}"), Some(status.to_owned())),
        };
        Behaviour { phrase, observed }
    }
}

/// Loads a program and evaluates one term of it.
pub(crate) fn run(
    calculus: &dyn Calculus,
    sources: &Sources,
    term: usize,
    settings: &Settings,
    budget: &Budget,
) -> Translated<Evaluation> {
    // A condition that is dropped belongs to one side of the translation.
    let (mut own, conditions) = (settings.clone(), calculus.about().conditions);
    own.without
        .retain(|name| conditions.iter().any(|known| known.name == name));
    let mut program = calculus.load(sources, &own)?;
    if term >= program.terms().len() {
        return Err(no_such_term().into());
    }
    Ok(program.run(term, &mut budget.renewed()))
}

/// The kinds of answer that a result is tried as, in order, where `--as` names none.
///
/// An untyped calculus has no literals, so there only Church's encodings are tried.
pub fn encodings(calculus: &dyn Calculus) -> &'static [Encoding] {
    let typed: [&dyn Calculus; 5] = [&Ei, &LambdaI, &LambdaAmp, &LambdaSuper, &SuperOop];
    match typed
        .iter()
        .any(|own| own.about().name == calculus.about().name)
    {
        true => &[Encoding::Int, Encoding::Bool, Encoding::String],
        false => &[Encoding::Nat, Encoding::Bool],
    }
}

/// Runs a term for the kind of answer that `options` ask for, or else for the first kind that it
/// gives, which they then ask for. It is `None` if its value is of no such kind.
pub(crate) fn answer(
    calculus: &dyn Calculus,
    sources: &Sources,
    term: usize,
    options: &mut Options,
    budget: &Budget,
) -> Translated<Option<Evaluation>> {
    let asked = options.decode;
    let kinds = asked
        .as_ref()
        .map_or(encodings(calculus), std::slice::from_ref);
    for &encoding in kinds {
        options.decode = Some(encoding);
        let result = run(
            calculus,
            sources,
            term,
            &options.settings_for(calculus),
            budget,
        )?;
        if !matches!(&result.outcome, Outcome::Error(error) if error.code == "not-encoded") {
            return Ok(Some(result));
        }
    }
    options.decode = asked;
    Ok(None)
}
