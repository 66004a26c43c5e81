//! `stlc.rules` beside the same calculus in Maude, SWI-Prolog and Redex. Each side times its own work.

use std::path::{Path, PathBuf};
use std::process::Command;

use calculi_benches::{Notation, TypedTerm, unlimited};
use calculi_core::{Calculus, Settings, Source, Sources};
use calculi_rules::Defined;

use crate::measure::{Attempt, Figure, Row, Target, output, project, seconds};

/// Each sample is the mean of so many runs, since Maude's clock counts whole milliseconds.
const RUNS: usize = 400;

#[derive(Clone, Copy)]
enum Work {
    Steps,
    Type,
}

/// The number of steps, or 1 for a type, and the seconds.
type Measured = (u64, f64);

fn source(path: &Path) -> Option<Source> {
    Some(Source::new(
        path.display().to_string(),
        &std::fs::read_to_string(path).ok()?,
    ))
}

/// Loads a definition. Those that it builds on lie beside it, or among the Redex models.
pub(crate) fn define(path: &Path) -> Attempt<Defined> {
    let library = |name: &str, from: &str| {
        let folders = [
            Path::new(from).parent()?.to_owned(),
            project("corpus/rules/redex"),
        ];
        folders
            .iter()
            .find_map(|folder| source(&folder.join(format!("{name}.rules"))))
    };
    let own = source(path).ok_or_else(|| format!("cannot read {}", path.display()))?;
    Ok(Defined::read(own, &library)
        .map_err(|rejection| format!("{}: {}", path.display(), rejection.diagnostics[0]))?)
}

fn ours(stlc: &Defined, work: Work, term: &TypedTerm, runs: usize) -> Attempt<Measured> {
    let sources = Sources::inline(&term.write(Notation::Rules));
    let mut program = stlc
        .load(&sources, &Settings::default())
        .map_err(|errors| errors[0].to_string())?;
    let mut once = || match work {
        Work::Steps => program.run(0, &mut unlimited()).steps,
        Work::Type => u64::from(program.typing(0, &mut unlimited()).is_ok()),
    };
    let answer = once();
    Ok((
        answer,
        seconds(|| (), |()| (0..runs).map(|_| once()).sum::<u64>()) / runs as f64,
    ))
}

fn saved(name: &str, text: &str) -> Attempt<PathBuf> {
    let path = project("target/peers").join(name);
    std::fs::create_dir_all(project("target/peers"))?;
    std::fs::write(&path, text)?;
    Ok(path)
}

fn answer_and_time(command: &mut Command) -> Attempt<Measured> {
    let printed = output(command)?;
    let (answer, time) = printed
        .trim()
        .split_once(' ')
        .ok_or("a peer printed something else")?;
    Ok((answer.parse()?, time.parse()?))
}

fn maude(word: &str, term: &TypedTerm) -> Attempt<Measured> {
    let reduce = format!(
        "red repeat-{word}({RUNS}, {}, 0) .\n",
        term.write(Notation::Prefix)
    );
    let script = saved(
        "job.maude",
        &format!("set show command off .\n{}quit\n", reduce.repeat(5)),
    )?;
    let printed = output(
        Command::new("maude")
            .arg("-no-banner")
            .args([project("benches/peers/stlc.maude"), script]),
    )?;
    let after = |start: &'static str| {
        printed
            .lines()
            .filter_map(move |line| line.strip_prefix(start))
    };
    let times = after("rewrites: ").filter_map(|line| {
        line.split(' ')
            .nth(2)?
            .strip_suffix("ms")?
            .parse::<u64>()
            .ok()
    });
    let answer = after("result NzNat: ")
        .next()
        .ok_or("Maude gave no number")?;
    Ok((
        answer.parse()?,
        times.min().ok_or("Maude gave no time")? as f64 / 1e3 / RUNS as f64,
    ))
}

fn beside_peers(stlc: &Defined, work: Work, term: &TypedTerm) -> Attempt<Vec<Row>> {
    let (answer, own) = ours(stlc, work, term, RUNS)?;
    let (word, title) = match work {
        Work::Steps => ("steps", format!("A: {answer} small steps by stlc.rules")),
        Work::Type => (
            "type",
            format!("B: typing {} nodes by stlc.rules", term.nodes()),
        ),
    };
    let facts = saved("job.pl", &format!("{}.\n", term.write(Notation::Prefix)))?;
    let prolog = answer_and_time(
        Command::new("swipl")
            .arg("-O")
            .arg(project("benches/peers/stlc.pl"))
            .args(["--", word])
            .arg(facts)
            .arg(RUNS.to_string()),
    )?;
    let expression = saved("job.rktd", &term.write(Notation::Lisp))?;
    let redex = answer_and_time(
        Command::new("racket")
            .arg(project("benches/peers/stlc.rkt"))
            .arg(word)
            .arg(expression),
    )?;
    let row = |(peer, (their_answer, theirs), lead): (&str, Measured, f64)| {
        assert_eq!(their_answer, answer, "{peer} does the same work");
        Row::new(
            &title,
            peer,
            [theirs, own].map(Figure::Seconds),
            Target::Better(lead),
        )
    };
    Ok([
        ("Maude", maude(word, term)?, 1.0),
        ("SWI-Prolog", prolog, 1.0),
        ("Redex", redex, 300.0),
    ]
    .map(row)
    .into())
}

fn scaling(stlc: &Defined, work: Work, terms: [TypedTerm; 2]) -> Attempt<Row> {
    let [(few, small), (many, large)] = [
        ours(stlc, work, &terms[0], RUNS)?,
        ours(stlc, work, &terms[1], RUNS / 10)?,
    ];
    let [few, many] = match work {
        Work::Steps => [few, many].map(|steps| format!("{steps} steps")),
        Work::Type => terms.map(|term| format!("{} nodes", term.nodes())),
    };
    Ok(Row::new(
        format!("the same, {many}"),
        few,
        [small, large].map(Figure::Seconds),
        Target::Within(15.0),
    ))
}

fn loading() -> Attempt<Row> {
    let mut slowest = (0.0, String::new());
    for folder in ["corpus/rules", "corpus/rules/papers", "corpus/rules/redex"] {
        for entry in std::fs::read_dir(project(folder))? {
            let path = entry?.path();
            let name = path.file_name().unwrap_or_default().display().to_string();
            if name
                .strip_suffix(".rules")
                .is_some_and(|stem| !stem.ends_with(|last: char| last.is_ascii_digit()))
            {
                let runs = (0..10)
                    .map(|_| std::time::Instant::now())
                    .map(|started| define(&path).map(|_| started.elapsed().as_secs_f64()));
                let time = runs
                    .collect::<Attempt<Vec<f64>>>()?
                    .into_iter()
                    .fold(f64::INFINITY, f64::min);
                slowest = if time > slowest.0 {
                    (time, name)
                } else {
                    slowest
                };
            }
        }
    }
    Ok(Row::new(
        format!("Loading the slowest definition, {}", slowest.1),
        "the target",
        [0.02, slowest.0].map(Figure::Seconds),
        Target::Within(1.0),
    ))
}

pub(crate) fn rows() -> Attempt<Vec<Row>> {
    let stlc = define(&project("corpus/rules/stlc.rules"))?;
    let mut rows = beside_peers(&stlc, Work::Steps, &TypedTerm::power(2, 10))?;
    rows.push(scaling(
        &stlc,
        Work::Steps,
        [TypedTerm::power(10, 3), TypedTerm::power(10, 4)],
    )?);
    rows.extend(beside_peers(&stlc, Work::Type, &TypedTerm::random(1_000))?);
    rows.push(scaling(
        &stlc,
        Work::Type,
        [TypedTerm::random(1_000), TypedTerm::random(10_000)],
    )?);
    rows.push(loading()?);
    Ok(rows)
}
