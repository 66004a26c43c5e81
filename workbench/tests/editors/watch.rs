//! `test --watch` and `check --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{ENDLESS, FIRST};

struct Watcher {
    process: Child,
    lines: Receiver<String>,
    folder: tempfile::TempDir,
}

impl Watcher {
    fn start(files: &[(&str, &str)], arguments: &[&str]) -> Watcher {
        let folder = tempfile::TempDir::with_prefix("watched").unwrap();
        std::fs::create_dir(folder.path().join("src")).unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let (output, input) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_calculi"));
        command
            .args(arguments)
            .arg("--watch")
            .current_dir(folder.path());
        command
            .stdin(Stdio::null())
            .stdout(input.try_clone().unwrap())
            .stderr(input);
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(output)
                .lines()
                .try_for_each(|line| sender.send(line.unwrap()))
        });
        let process = command.spawn().unwrap();
        Watcher {
            process,
            lines,
            folder,
        }
    }

    /// As an editor saves: by putting another file in its place.
    fn save(&self, name: &str, text: &str) {
        let draft = self.folder.path().join(".draft");
        std::fs::write(&draft, text).unwrap();
        std::fs::rename(draft, self.folder.path().join(name)).unwrap();
    }

    fn expect(&self, wanted: &str) {
        let mut lines =
            std::iter::from_fn(|| self.lines.recv_timeout(Duration::from_secs(60)).ok());
        assert!(
            lines.any(|line| line.contains(wanted)),
            "no line has {wanted}"
        );
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn tests_run_again_when_a_file_an_import_or_a_definition_changes() {
    let files = [
        ("src/a.ei", "import \"../lib\"\none -- expect value: 1"),
        ("lib.ei", "one := 1"),
        ("first.rules", FIRST),
    ];
    let watcher = Watcher::start(&files, &["test", "src", "--define", "first.rules"]);
    watcher.expect("1 passed, 0 failed");
    watcher.expect("Watching");
    watcher.save("lib.ei", "one := 11");
    watcher.expect("0 passed, 1 failed");
    watcher.save("src/new.first", "1 + 2 -- expect value: 3");
    watcher.expect("1 passed, 1 failed");
    watcher.save("first.rules", &FIRST.replace("add(n, m)", "n"));
    watcher.expect("0 passed, 2 failed");
}

#[test]
fn a_check_goes_on_after_a_definition_that_does_not_load() {
    let files = [
        ("first.rules", "calculus first\nsintax"),
        ("heir.rules", "calculus heir extends first"),
    ];
    let watcher = Watcher::start(
        &files,
        &["check", "heir.rules", "--size", "5", "--cases", "0"],
    );
    watcher.expect("starts no section");
    watcher.save("first.rules", FIRST);
    watcher.expect("heir.preservation: refuted");
    watcher.save("first.rules", &FIRST.replace("e2 : U", "e2  : T"));
    watcher.expect("heir.preservation: held");
}

#[cfg(unix)]
#[test]
fn an_edit_ends_the_round_that_it_outdates_and_so_does_an_interrupt() {
    let endless = format!("{ENDLESS} -- expect value: y");
    // This warns as each round starts.
    let doubtful = format!("{FIRST}judgement e ok\n");
    let files = [("a.lam", &endless[..]), ("first.rules", &doubtful)];
    let mut watcher = Watcher::start(
        &files,
        &[
            "test",
            "a.lam",
            "--timeout",
            "1000",
            "--define",
            "first.rules",
        ],
    );
    watcher.expect("Warning");
    watcher.save("a.lam", "y -- expect value: y");
    watcher.expect("1 passed");
    watcher.save("a.lam", &endless);
    watcher.expect("Warning");
    let signal = format!("kill -INT {}", watcher.process.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(watcher.process.wait().unwrap().code(), Some(130));
    // The output ends only once the round has ended too.
    watcher.lines.iter().for_each(drop);
}

#[test]
fn watching_is_refused_where_it_could_do_nothing() {
    for arguments in [
        &["check", "phi"][..],
        &["test"],
        &["test", "-"],
        &["test", "src", "--bless"],
    ] {
        let status = Watcher::start(&[], arguments).process.wait().unwrap();
        assert_eq!(status.code(), Some(2), "{arguments:?}");
    }
}
