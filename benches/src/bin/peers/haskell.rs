//! Beside a closure-based normaliser in Haskell. Each side is a whole process.

use std::process::Command;

use calculi_benches::{CHURCH, unlimited};
use calculi_core::{Calculus, Equality, Settings, Sources};
use calculi_lambda::{Lambda, Terms, evaluate, read};

use crate::measure::{Attempt, Process, Row, Target, output, project};

pub(crate) fn rows() -> Attempt<Vec<Row>> {
    let (objects, peer) = (
        project("target/peers/haskell"),
        project("target/peers/normalise"),
    );
    std::fs::create_dir_all(&objects)?;
    let mut ghc = Command::new("ghc");
    ghc.args(["-O2", "-rtsopts", "-outputdir"])
        .arg(objects)
        .arg("-o")
        .arg(&peer);
    output(ghc.arg(project("benches/peers/Normalise.hs")))?;

    let mut rows = Vec::new();
    for (name, title) in [
        ("numeral", "Church 5,000,000"),
        ("tree", "Church tree of depth 20"),
    ] {
        for (work, verb) in [("normalise", "normalise"), ("equal", "compare two copies")] {
            let theirs = Process::measure(&peer, &[work, name, "+RTS", "-A1G"])?;
            let ours = Process::measure(&std::env::current_exe()?, &["--child", work, name])?;
            if theirs.output != ours.output {
                return Err(
                    format!("the peer says {} and we say {}", theirs.output, ours.output).into(),
                );
            }
            let targets = [Target::Better(2.0); 2];
            rows.extend(Row::of_processes(
                &format!("{title}: {verb}"),
                "Haskell, `-O2`, `-A1G`",
                [&theirs, &ours],
                targets,
            ));
        }
    }
    Ok(rows)
}

/// Our side: prints the nodes of the normal form, or whether the two copies are equal.
pub(crate) fn child(work: &str, name: &str) -> Attempt<()> {
    let (sources, first) = (
        Sources::inline(CHURCH),
        if name == "numeral" { 0 } else { 2 },
    );
    if work == "equal" {
        let mut program = Lambda
            .load(&sources, &Settings::default())
            .map_err(|errors| format!("{errors:?}"))?;
        let is_equal = program.equal(first, first + 1, &mut unlimited()) == Equality::Equal;
        println!("{}", if is_equal { "equal" } else { "different" });
    } else {
        let mut terms = Terms::default();
        let (_, term) = read(&mut terms, &sources).map_err(|errors| format!("{errors:?}"))?[first];
        let halt = evaluate(&mut terms, term, &mut unlimited());
        println!("{}", terms.size(halt.term));
        // The peer does not free its heap either.
        std::mem::forget(terms);
    }
    Ok(())
}
