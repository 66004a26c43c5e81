//! The claims that hold each built-in calculus to its paper's file.

use calculi_core::claims::Claim;
use calculi_core::{Calculus, Name};
use calculi_ei::{Ei, LambdaI};
use calculi_lambda_amp::LambdaAmp;
use calculi_overlay::Overlay;
use calculi_phi::Phi;
use calculi_rules::{Agreement, Question};
use calculi_superoop::LambdaSuper;

use super::{defined, notation, source};

pub(super) static IMPLEMENTATIONS: [&dyn Calculus; 6] =
    [&Phi, &Overlay, &Ei, &LambdaI, &LambdaAmp, &LambdaSuper];

/// `agreement` as a claim about `file`, which starts from the examples beside that.
fn claim(file: &str, mut agreement: Agreement) -> Claim {
    if let Some(examples) = source(&format!("examples.{file}")) {
        agreement.examples = Name::new(examples.text()).as_str();
    }
    let claim = defined(file).agreement(agreement);
    claim.expect("the tests check each agreement")
}

fn with(variants: &[&str], mut agreement: Agreement) -> Agreement {
    agreement.settings.with = variants.iter().map(|&variant| variant.to_owned()).collect();
    agreement
}

fn phi() -> Vec<Claim> {
    let agreement = |id, question| Agreement::new(id, &Phi, question, "normal-order-is-a-strategy");
    let mut machine = agreement("phi.file-machine", Question::Trace);
    (machine.theorem, machine.settings.machine) = ("head-reduction", true);
    let reduction = [
        with(
            &["app-phi"],
            agreement("phi.file-steps", Question::Steps("any")),
        ),
        agreement("phi.file-normal-order", Question::NextStep("normal")),
        agreement("phi.file-head", Question::NextStep("head")),
    ];
    let reduction = reduction.map(|agreement| claim("phi-paper", agreement));
    reduction
        .into_iter()
        .chain([claim("tap-paper", machine)])
        .collect()
}

fn overlay() -> Vec<Claim> {
    let mut properties = Agreement::new(
        "overlay.file-properties",
        &Overlay,
        Question::Result,
        "inheritance",
    );
    (properties.program, properties.answer) = (notation::record_and_path, notation::labels);
    (properties.settings.strategy, properties.settings.depth) =
        (Some("equations".to_owned()), Some(1));
    properties.judge = Some("Just");
    vec![claim("overlay-paper", properties)]
}

/// The types and the steps of a calculus, each with the theorem that gives its terms.
fn typed(
    ids: [&'static str; 2],
    other: &'static dyn Calculus,
    theorems: [&'static str; 2],
) -> [Agreement; 2] {
    let [types, steps] =
        [(0, Question::Type), (1, Question::Steps("step"))].map(|(number, question)| {
            let mut agreement = Agreement::new(ids[number], other, question, theorems[number]);
            (agreement.program, agreement.is_fully_bracketed) =
                (notation::with_signs_bracketed, true);
            agreement
        });
    [types, steps]
}

fn ei() -> Vec<Claim> {
    let theorems = ["progress", "preservation"];
    let ei = typed(["ei.file-types", "ei.file-steps"], &Ei, theorems);
    let ei = ei.map(|agreement| claim("ei-paper", with(&["mergev"], agreement)));
    let lambda_i = typed(
        ["lambda-i.file-types", "lambda-i.file-steps"],
        &LambdaI,
        theorems,
    );
    let lambda_i = lambda_i.map(|agreement| claim("lambda-i-paper", agreement));
    ei.into_iter().chain(lambda_i).collect()
}

fn lambda_amp() -> Vec<Claim> {
    let ids = ["lambda-amp.file-types", "lambda-amp.file-steps"];
    let [types, steps] = typed(ids, &LambdaAmp, ["well-formed", "subject-reduction"]);
    let declared = |mut agreement: Agreement| {
        agreement.program = notation::after_the_lattice;
        claim("lambda-amp-paper", agreement)
    };
    [types, with(&["eta", "eta-amp"], steps)]
        .map(declared)
        .into()
}

fn lambda_super() -> Vec<Claim> {
    let agreement = |(id, question, judge)| {
        let mut agreement = Agreement::new(id, &LambdaSuper, question, "soundness");
        (agreement.program, agreement.answer) = (notation::as_items, notation::with_all_brackets);
        agreement.judge = Some(judge);
        if question == Question::Result {
            agreement.settings.strategy = Some("big-step".to_owned());
        }
        claim("lambda-super-paper", agreement)
    };
    let questions = [
        ("lambda-super.file-types", Question::Type, "Least-type"),
        ("lambda-super.file-results", Question::Result, "Prints"),
    ];
    questions.map(agreement).into()
}

/// The claims about one calculus.
pub(crate) fn claims(calculus: &dyn Calculus) -> Vec<Claim> {
    let about = calculus.about();
    let mut claims = match about.name {
        _ if super::of(about).is_none() => Vec::new(),
        "phi" => phi(),
        "overlay" => overlay(),
        "ei" | "lambda-i" => ei(),
        "lambda-amp" => lambda_amp(),
        _ => lambda_super(),
    };
    claims.retain(|claim| claim.calculus() == about.name);
    claims
}
