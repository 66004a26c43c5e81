//! Beside a PLT Redex model. Each side times its own work, without start-up.

use std::process::Command;

use calculi_benches::unlimited;
use calculi_core::Calculus;
use calculi_core::claims::{Search, Verdict};
use calculi_core::rewriting::reduce;
use calculi_lambda::{Lambda, Rules};

use crate::lambda_crate::parsed;
use crate::measure::{Attempt, Figure, Row, Target, output, project, seconds};

const OUR_CASES: u64 = 2_000_000;

fn model(arguments: &[&str]) -> Attempt<Vec<f64>> {
    let printed = output(
        Command::new("racket")
            .arg(project("benches/peers/lambda.rkt"))
            .args(arguments),
    )?;
    Ok(printed
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}

fn stepping() -> Attempt<Row> {
    let [steps, theirs] = model(&["steps"])?[..] else {
        return Err("the model printed something else".into());
    };
    let (terms, term) = parsed("8 2")?;
    let ours = seconds(
        || (terms.clone(), unlimited()),
        |(terms, budget)| {
            reduce(&Rules::default(), terms, term, budget);
            assert_eq!(budget.steps() as f64, steps, "both take the same steps");
        },
    );
    let work = format!("Each of the {steps} steps of Church 2⁸");
    Ok(Row::new(
        work,
        "Redex",
        [theirs, ours].map(Figure::Seconds),
        Target::Better(1_000.0),
    ))
}

fn testing() -> Attempt<[Row; 2]> {
    let [cases, time, mean_size] = model(&["check", "50000"])?[..] else {
        return Err("the model printed something else".into());
    };
    // Our sizes are spread evenly from 2, the least closed term, so this makes the mean no smaller.
    let largest = (2.0 * mean_size - 2.0).ceil() as usize;
    let claim = Lambda
        .claims()
        .into_iter()
        .find(|claim| claim.id == "lambda.normal-order");
    let claim = claim
        .ok_or("the claim is gone")?
        .exhaustive_to(1)
        .random(OUR_CASES, largest);
    let rate = |threads: usize| -> Attempt<Figure> {
        let (pool, mut tested) = (
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()?,
            0,
        );
        let time = seconds(Search::default, |search| {
            let report = pool.install(|| claim.check(search));
            assert_eq!(report.verdict(), Verdict::Held);
            tested = report.tested;
        });
        Ok(Figure::PerSecond(tested as f64 / time))
    };
    let (one, two) = (rate(1)?, rate(2)?);
    let work = format!("Random cases of mean size {mean_size:.1}, one core");
    Ok([
        Row::new(
            work,
            "redex-check",
            [Figure::PerSecond(cases / time), one],
            Target::Better(100.0),
        ),
        Row::new(
            "the same on two cores",
            "one core",
            [one, two],
            Target::Better(1.8),
        ),
    ])
}

pub(crate) fn rows() -> Attempt<Vec<Row>> {
    Ok([stepping()?].into_iter().chain(testing()?).collect())
}
