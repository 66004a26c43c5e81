//! The targets that need no peer: start-up, scaling, and one calculus beside another.

use calculi_benches::{FAMILIES, SCOTT, unlimited};
use calculi_core::{Calculus, Encoding, Settings, Sources};
use calculi_lambda::Lambda;
use calculi_translate::{Chain, Options};

use crate::measure::{Attempt, Figure, Process, Row, Target, calculi, project, seconds};

/// Ten times the size may cost this much more, since less of it fits in the caches.
pub(crate) const ABOUT_TEN: Target = Target::Within(15.0);

/// The seconds and the steps of running a program that is loaded already.
fn running(calculus: &dyn Calculus, sources: &Sources, encoding: Encoding) -> (f64, u64) {
    let (mut settings, mut steps) = (Settings::default(), 0);
    settings.decode = Some(encoding);
    let load = || {
        calculus
            .load(sources, &settings)
            .expect("the program loads")
    };
    let time = seconds(load, |program| {
        let evaluation = program.run(0, &mut unlimited());
        assert!(evaluation.outcome.is_value());
        steps = evaluation.steps;
    });
    (time, steps)
}

fn image(target: &str, sources: &Sources) -> Attempt<String> {
    let chain = Chain::find("lambda", target).ok_or("the translation is gone")?;
    let image = chain.translate(sources, &Options::default());
    Ok(image.map_err(|errors| format!("{errors:?}"))?.to_string())
}

/// The seconds of a whole process. Within one, only a small run would reuse the last one's memory.
fn running_in_overlay(sources: &Sources) -> Attempt<f64> {
    let file = project("target/peers/image.ovl").display().to_string();
    std::fs::create_dir_all(project("target/peers"))?;
    std::fs::write(&file, image("overlay", sources)?)?;
    Ok(Process::measure(&calculi()?, &["run", &file, "--as", "nat"])?.seconds)
}

fn translated() -> Attempt<Vec<Row>> {
    let scott = Sources::inline(SCOTT);
    let engines = [
        running(&Lambda, &scott, Encoding::Bool).0,
        running(
            &calculi_phi::Phi,
            &Sources::inline(&image("phi", &scott)?),
            Encoding::Bool,
        )
        .0,
    ];
    let mut rows = vec![Row::new(
        "φ's engine on scott.lam",
        "λ's engine",
        engines.map(Figure::Seconds),
        Target::Within(3.0),
    )];
    let sums = [
        ("a power", ["4 10", "5 10"]),
        (
            "a product of long numerals",
            [r"(\m n f. m (n f)) 300 10", r"(\m n f. m (n f)) 3000 10"],
        ),
    ];
    for (name, terms) in sums {
        let [small, large] = terms.map(Sources::inline);
        let [few, many] =
            [&small, &large].map(|sources| running(&Lambda, sources, Encoding::Nat).1);
        let times = [running_in_overlay(&small)?, running_in_overlay(&large)?];
        rows.push(Row::new(
            format!("Overlay on {name}, {many} β-steps"),
            format!("{few} β-steps"),
            times.map(Figure::Seconds),
            ABOUT_TEN,
        ));
    }
    Ok(rows)
}

fn processes() -> Attempt<Vec<Row>> {
    let calculi = calculi()?;
    let start = Process::measure(&calculi, &["run", "-e", r"(\x. x) y"])?.seconds;
    let mut rows = vec![Row::new(
        "Start-up: run one small term",
        "the target",
        [0.01, start].map(Figure::Seconds),
        Target::Within(1.0),
    )];
    // Applies `not` to `true` n times, by tail calls.
    let looping = |n: &str| {
        Process::measure(
            &calculi,
            &[
                "run",
                "-e",
                &format!(r"{n} (\k b. b (k (\t f. f)) (k (\t f. t))) (\b. b) (\t f. t)"),
            ],
        )
    };
    let memory = [looping("(6 10)")?, looping("(7 10)")?]
        .map(|process| Figure::Megabytes(process.megabytes));
    rows.push(Row::new(
        "Memory of a loop of 10,000,000 turns",
        "1,000,000 turns",
        memory,
        Target::Within(1.5),
    ));
    for (number, family) in FAMILIES.iter().enumerate() {
        let at = |size: usize| {
            Process::measure(
                &std::env::current_exe()?,
                &["--child", "family", &number.to_string(), &size.to_string()],
            )
        };
        let work = format!(
            "{}: {} {}, from text to answer",
            family.calculus.about().name,
            10 * family.size,
            family.unit
        );
        let sizes = [&at(family.size)?, &at(10 * family.size)?];
        rows.extend(Row::of_processes(
            &work,
            "a tenth of that",
            sizes,
            [ABOUT_TEN; 2],
        ));
    }
    Ok(rows)
}

pub(crate) fn rows() -> Attempt<Vec<Row>> {
    Ok(translated()?.into_iter().chain(processes()?).collect())
}

/// Runs the program of one family at one size.
pub(crate) fn child(arguments: &[String]) -> Attempt<()> {
    let (family, size) = (
        FAMILIES[arguments[1].parse::<usize>()?],
        arguments[2].parse()?,
    );
    family.run(&family.sources(size), size);
    Ok(())
}
