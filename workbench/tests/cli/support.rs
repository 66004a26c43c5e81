//! Running the binary as a user does.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// The binary, to be run in the project's root.
pub(crate) fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_calculi"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    command.args(arguments).env("NO_COLOR", "1");
    command
}

pub(crate) fn finish(mut command: Command, input: &[u8]) -> Ran {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments never reads its input.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let err = String::from_utf8(output.stderr).unwrap();
    Ran {
        status: output
            .status
            .code()
            .unwrap_or_else(|| panic!("killed by a signal: {err}")),
        out: String::from_utf8(output.stdout).unwrap(),
        err,
    }
}

pub(crate) fn calculi(arguments: &[&str]) -> Ran {
    finish(command(arguments), b"")
}

/// Runs `calculi COMMAND --calculus CALCULUS - OPTIONS…` with `program` on standard input.
pub(crate) fn on(subcommand: &str, calculus: &str, program: &str, options: &[&str]) -> Ran {
    let arguments = [&[subcommand, "--calculus", calculus, "-"], options].concat();
    finish(command(&arguments), program.as_bytes())
}

/// As [`on`], and returns the JSON document.
pub(crate) fn json_on(subcommand: &str, calculus: &str, program: &str, options: &[&str]) -> Value {
    on(
        subcommand,
        calculus,
        program,
        &[options, &["--format", "json"]].concat(),
    )
    .json()
}

impl Ran {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// A temporary folder with these files, each a path and its contents.
pub(crate) fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, contents) in files {
        let path = folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    folder
}

/// Runs the binary in `folder`.
pub(crate) fn in_folder(folder: &tempfile::TempDir, arguments: &[&str]) -> Ran {
    let mut command = command(arguments);
    command.current_dir(folder.path());
    finish(command, b"")
}

/// Presses Ctrl-C.
#[cfg(unix)]
pub(crate) fn interrupt(process: &std::process::Child) {
    let signal = format!("kill -INT {}", process.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
}

/// Each built-in example: its path, its calculus and its text.
pub(crate) fn examples() -> Vec<[String; 3]> {
    let listed = calculi(&["examples", "--format", "json"]).json();
    let fields = |example: &Value| {
        ["path", "calculus", "text"].map(|field| example[field].as_str().unwrap().to_owned())
    };
    listed["examples"]
        .as_array()
        .unwrap()
        .iter()
        .map(fields)
        .collect()
}
