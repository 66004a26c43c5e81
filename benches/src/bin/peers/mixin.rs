//! Beside MIXINv2, on its own library. Each side is a whole process.

use std::path::{Path, PathBuf};
use std::process::Command;

use calculi_benches::{MIXIN_ANSWER, mixin_sum};

use crate::measure::{Attempt, Process, Row, Target, calculi, output, project};

/// A folder with the library and the sum for `n`.
fn folder(python: &Path, n: usize) -> Attempt<String> {
    let script = "import mixinv2_library as library; print(library.__path__[0])";
    let library =
        PathBuf::from(output(Command::new(python).args(["-c", script]))?.trim()).join("Builtin");
    let folder = project(&format!("target/peers/sum-{n}"));
    std::fs::create_dir_all(folder.join("Builtin"))?;
    for entry in std::fs::read_dir(library)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().ends_with(".mixin.yaml") {
            std::fs::copy(entry.path(), folder.join("Builtin").join(entry.file_name()))?;
        }
    }
    std::fs::write(folder.join("Sum.mixin.yaml"), mixin_sum(n))?;
    Ok(folder.display().to_string())
}

fn answered(process: Process) -> Attempt<Process> {
    if !process.output.contains("TrueVisitor") || process.output.contains("FalseVisitor") {
        return Err(format!("the sum came out as {}", process.output).into());
    }
    Ok(process)
}

pub(crate) fn rows() -> Attempt<Vec<Row>> {
    let python = PathBuf::from(output(&mut Command::new(project("benches/install-mixin")))?.trim());
    let (calculi, script) = (
        calculi()?,
        project("benches/peers/mixin_peer.py").display().to_string(),
    );
    let ours = |n: usize| {
        answered(Process::measure(
            &calculi,
            &["run", &folder(&python, n)?, "--at", MIXIN_ANSWER],
        )?)
    };
    let theirs = answered(Process::measure(
        &python,
        &[&script, &folder(&python, 640)?, MIXIN_ANSWER],
    )?)?;
    let targets = [100.0, 4.0].map(Target::Better);
    let beside_peer = Row::of_processes(
        "Overlay: n + n = 2n, n = 640",
        "MIXINv2 0.4.0",
        [&theirs, &ours(640)?],
        targets,
    );
    let sizes = [&ours(6_400)?, &ours(64_000)?];
    let scaled = Row::of_processes(
        "the same, n = 64,000",
        "n = 6,400",
        sizes,
        [crate::ourselves::ABOUT_TEN; 2],
    );
    Ok(beside_peer.into_iter().chain(scaled).collect())
}
