//! Timing work and processes, and the rows of the table.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub(crate) type Attempt<T> = Result<T, Box<dyn std::error::Error>>;

/// Each figure is the best of its runs, which is the least disturbed by other work. There are at
/// least this many, and more until this time has passed.
const FEWEST_RUNS: usize = 5;
const LEAST_TIME: Duration = Duration::from_secs(1);

/// A path from the project's root.
pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The `calculi` binary, built for release.
pub(crate) fn calculi() -> Attempt<PathBuf> {
    output(Command::new(env!("CARGO")).current_dir(project("")).args([
        "build",
        "--release",
        "--quiet",
        "--bin",
        "calculi",
    ]))?;
    Ok(std::env::current_exe()?.with_file_name("calculi"))
}

/// The seconds that `work` takes on what `prepare` makes.
pub(crate) fn seconds<T, R>(
    mut prepare: impl FnMut() -> T,
    mut work: impl FnMut(&mut T) -> R,
) -> f64 {
    let once = |_| {
        let mut input = prepare();
        let started = Instant::now();
        std::hint::black_box(work(&mut input));
        started.elapsed().as_secs_f64()
    };
    let first = Instant::now();
    let runs = (0..).take_while(|&run| run < FEWEST_RUNS || first.elapsed() < LEAST_TIME);
    runs.map(once).fold(f64::INFINITY, f64::min)
}

/// What a command prints, if it succeeds.
pub(crate) fn output(command: &mut Command) -> Attempt<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A whole process.
pub(crate) struct Process {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
    pub(crate) output: String,
}

impl Process {
    pub(crate) fn measure(program: &Path, arguments: &[&str]) -> Attempt<Process> {
        let report = project("target/peers/memory");
        std::fs::create_dir_all(project("target/peers"))?;
        let printed = output(
            Command::new("time")
                .args(["-f", "%M", "-o"])
                .args([&report, program])
                .args(arguments),
        )?;
        let kilobytes: f64 = std::fs::read_to_string(report)?.trim().parse()?;
        let seconds = seconds(
            || Command::new(program),
            |command| command.args(arguments).output(),
        );
        Ok(Process {
            seconds,
            megabytes: kilobytes / 1024.0,
            output: printed,
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Seconds(f64),
    Megabytes(f64),
    PerSecond(f64),
}

impl fmt::Display for Figure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Figure::Seconds(seconds @ 1.0..) => write!(formatter, "{seconds:.1} s"),
            Figure::Seconds(seconds @ 0.1..) => write!(formatter, "{:.0} ms", seconds * 1e3),
            Figure::Seconds(seconds) => write!(formatter, "{:.2} ms", seconds * 1e3),
            Figure::Megabytes(megabytes) => write!(formatter, "{megabytes:.0} MB"),
            Figure::PerSecond(rate) => write!(formatter, "{:.0}k a second", rate / 1e3),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    /// Ours is at least this many times better.
    Better(f64),
    /// Ours costs at most this many times as much.
    Within(f64),
}

pub(crate) struct Row {
    work: String,
    beside: String,
    figures: [Figure; 2],
    target: Target,
}

impl Row {
    /// `figures` are the other side's, and then ours.
    pub(crate) fn new(
        work: impl Into<String>,
        beside: impl Into<String>,
        figures: [Figure; 2],
        target: Target,
    ) -> Row {
        Row {
            work: work.into(),
            beside: beside.into(),
            figures,
            target,
        }
    }

    /// One row for the time of two processes, and one for their memory.
    pub(crate) fn of_processes(
        work: &str,
        beside: &str,
        sides: [&Process; 2],
        [time, memory]: [Target; 2],
    ) -> [Row; 2] {
        [
            Row::new(
                work,
                beside,
                sides.map(|side| Figure::Seconds(side.seconds)),
                time,
            ),
            Row::new(
                "its memory",
                "",
                sides.map(|side| Figure::Megabytes(side.megabytes)),
                memory,
            ),
        ]
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Row {
            work,
            beside,
            figures: [theirs, ours],
            target,
        } = self;
        let [their_cost, our_cost] = [theirs, ours].map(|figure| match *figure {
            Figure::Seconds(cost) | Figure::Megabytes(cost) => cost,
            Figure::PerSecond(rate) => rate.recip(),
        });
        let (ratio, wanted, is_met) = match *target {
            Target::Better(times) => (
                their_cost / our_cost,
                format!("≥ {times}×"),
                their_cost >= times * our_cost,
            ),
            Target::Within(times) => (
                our_cost / their_cost,
                format!("≤ {times}×"),
                our_cost <= times * their_cost,
            ),
        };
        let met = if is_met { "yes" } else { "**no**" };
        write!(
            formatter,
            "| {work} | {beside} | {theirs} | {ours} | {ratio:.1}× | {wanted} | {met} |"
        )
    }
}
