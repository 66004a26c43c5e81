//! The claims that hold every operator to one oracle, at its boundaries.
//!
//! A calculus's rules and its engine share their arithmetic, so the claim between those two is blind
//! to it. These claims go through the text of a program, and the oracle shares no code with it.

mod cases;
mod oracle;
mod tables;

use calculi_core::claims::{Claim, Domain, Finding, Trial};
use calculi_core::{Encoding, Evaluation, Limit, Outcome, Settings, Sources};

use crate::hub::claims::is_outside_the_fragment;
use crate::verification::run;
use crate::{Chain, Options};
use cases::{Case, Operations};
use oracle::Value;

/// An image computes with bits, or with unary numbers.
const IMAGE_STEPS: u64 = 5_000_000;

pub(crate) fn claims() -> Vec<Claim> {
    let own = |id, domain: Operations, rule| {
        Claim::new(id, domain, move |case, trial| agrees(domain, case, trial))
            .states("Each operator takes the operands that it should, at the right type, and both evaluators give the right result or refuse to.")
            .exhaustive_to(3)
            .random(1_200, 3)
            .exercising([rule])
    };
    let translated = |id, domain: Operations| {
        Claim::new(id, domain, move |case, trial| {
            image_agrees(domain, case, trial)
        })
        .states("The image of an operation that has a result gives that result.")
        .exhaustive_to(3)
        .random(1_400, 3)
    };
    vec![
        own("phi.operations", tables::PHI, "INT"),
        own("ei.operations", tables::EI, "Ext-op"),
        own("lambda-i.operations", tables::LAMBDA_I, "Ext-op"),
        own("lambda-amp.operations", tables::LAMBDA_AMP, "ext-δ"),
        own("lambda-super.operations", tables::LAMBDA_SUPER, "E-Op"),
        own("superoop.operations", tables::SUPEROOP, "E-Op"),
        translated(
            "phi-to-lambda.operations",
            tables::PHI.with_small_integers(),
        ),
        translated("ei-to-lambda.operations", tables::EI),
        translated("lambda-amp-to-lambda.operations", tables::LAMBDA_AMP),
        translated("superoop-to-lambda.operations", tables::SUPEROOP),
    ]
}

fn encoding_of(value: &Value) -> Option<Encoding> {
    match value {
        Value::Int(_) => Some(Encoding::Int),
        Value::Bool(_) => Some(Encoding::Bool),
        Value::String(_) => Some(Encoding::String),
        Value::Real(_) => None,
    }
}

/// Whether an evaluation shows `expected`, or has no value if there is to be none.
fn gives(who: &str, evaluation: Evaluation, expected: Option<&Value>) -> Result<Finding, Limit> {
    let shown = match evaluation.outcome {
        Outcome::Limit(limit) => return Err(limit),
        Outcome::Value(_) => evaluation.value.map(|value| value.to_string()),
        _ => None,
    };
    let holds = match (expected, &shown) {
        (Some(Value::Real(number)), Some(shown)) => shown.parse() == Ok(*number),
        _ => expected.map(Value::to_string) == shown,
    };
    Ok(Finding::expect(holds, || {
        let [shown, expected] = [shown, expected.map(Value::to_string)]
            .map(|text| text.unwrap_or("no result".to_owned()));
        [
            format!("{who} gives {shown}"),
            format!("arithmetic gives {expected}"),
        ]
    }))
}

fn agrees(domain: Operations, case: &Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (ty, expected) = (case.result_type(), case.result());
    let mut settings = Settings::default();
    settings.decode = expected.as_ref().and_then(encoding_of);
    let mut program = match domain
        .calculus
        .load(&Sources::inline(&domain.print(case)), &settings)
    {
        Ok(program) => program,
        Err(errors) => {
            return Ok(Finding::Fails(vec![format!(
                "it does not load: {}",
                errors[0]
            )]));
        }
    };
    let found = match program.typing(0, &mut trial.budget) {
        Ok(typing) => typing
            .map(|typing| typing.ty.to_string())
            .or(ty.map(str::to_owned)),
        Err(Outcome::Limit(limit)) => return Err(limit),
        Err(_) => None,
    };
    if found.as_deref() != ty || ty.is_none() {
        return Ok(Finding::expect(found.as_deref() == ty, || {
            [
                format!("its type is {}", found.as_deref().unwrap_or("none")),
                format!("and should be {}", ty.unwrap_or("none")),
            ]
        }));
    }
    let by_engine = gives(
        "the engine",
        program.run(0, &mut trial.budget.renewed()),
        expected.as_ref(),
    )?;
    if by_engine != Finding::Holds {
        return Ok(by_engine);
    }
    gives(
        "the trace",
        program.trace(0, &mut trial.budget, &mut |_| Ok(())),
        expected.as_ref(),
    )
}

fn image_agrees(domain: Operations, case: &Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (Some(expected), Some(chain)) = (case.result(), Chain::find(domain.calculus(), "lambda"))
    else {
        return Ok(Finding::Discarded);
    };
    let decode = match encoding_of(&expected) {
        Some(Encoding::Int) if domain.has_small_integers => {
            Some(Encoding::Nat).filter(|_| matches!(expected, Value::Int(0..)))
        }
        decode => decode,
    };
    if decode.is_none() {
        return Ok(Finding::Discarded);
    }
    let (options, route) = (
        Options {
            decode,
            ..Options::default()
        },
        chain.last(),
    );
    let sources = Sources::inline(&domain.print(case));
    let image = match chain.translate(&sources, &options) {
        Err(errors) if is_outside_the_fragment(&sources, &errors[0]) => {
            return Ok(Finding::Discarded);
        }
        image => image.map(|image| route.sources_of(&image)),
    };
    match image.and_then(|image| {
        run(
            route.to,
            &image,
            0,
            &options.settings(),
            &trial.budget.aside(IMAGE_STEPS),
        )
    }) {
        Ok(evaluation) => gives("its image", evaluation, Some(&expected)),
        Err(errors) => Ok(Finding::Fails(vec![format!(
            "it has no image that loads: {}",
            errors[0]
        )])),
    }
}
