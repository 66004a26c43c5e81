//! `--watch`: a command again, each time that one of its files changes.
//!
//! Each round is a process of its own. So it is the very command that runs without the flag, an edit
//! can end it at once, and nothing that it loaded stays in memory.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use calculi_core::{Cancel, tidied};

use crate::console::Console;
use crate::editing::workspace::Workspace;
use crate::failure::{Done, usage};
use crate::options::Global;
use crate::stamps::Stamps;
use crate::{calculi, definitions, files, interrupt};

const INTERVAL: Duration = Duration::from_millis(100);
/// An editor may save in several steps.
const SETTLING: Duration = Duration::from_millis(30);

/// Runs the command line `arguments` without its `--watch`, until Ctrl-C. `paths` are those that it names.
pub(crate) fn run(
    arguments: &[OsString],
    paths: &[PathBuf],
    global: &Global,
    console: &mut Console,
) -> Done {
    let paths = [paths, &global.define].concat();
    if paths.iter().any(|path| path == Path::new("-")) {
        return Err(usage("--watch cannot read standard input again")
            .hint("name a file")
            .into());
    }
    let paths = paths.iter().filter(|path| path.exists());
    let paths: Vec<PathBuf> = paths.map(std::path::absolute).collect::<Result<_, _>>()?;
    if paths.is_empty() {
        let error = usage("--watch has no file to watch");
        return Err(error.hint("name a file or a folder that exists").into());
    }
    let interrupted = Cancel::default();
    interrupt::redirect(interrupted.clone());
    loop {
        // Their names tell which files are programs. What is wrong with one, each round says.
        if definitions::given().len() < global.define.len() {
            let is_new = |path: &&PathBuf| {
                definitions::given()
                    .iter()
                    .all(|known| Path::new(definitions::file_of(known)) != tidied(path))
            };
            global
                .define
                .iter()
                .filter(is_new)
                .for_each(|path| drop(definitions::define(path)));
        }
        let watched = Watched::now(&paths, global);
        if std::io::stdout().is_terminal() && !console.is_json() {
            console.line("\x1b[2J\x1b[H")?;
            console.flush()?;
        }
        let mut round = Some(Round::start(arguments)?);
        loop {
            let started = Instant::now();
            if interrupted.is_cancelled() {
                drop(round);
                std::process::exit(interrupt::INTERRUPTED);
            }
            if watched.has_changed(&paths) {
                break;
            }
            // A large folder is looked at less often.
            sleep(INTERVAL.max(started.elapsed() * 4));
            if round.take_if(Round::is_over).is_some() && !console.is_json() {
                console.line("Watching for changes. Ctrl-C stops.")?;
                console.flush()?;
            }
        }
        drop(round);
        sleep(SETTLING);
    }
}

/// One run of the command, which ends when this is dropped.
struct Round(Child);

impl Round {
    fn start(arguments: &[OsString]) -> std::io::Result<Round> {
        let is_flag = |at: usize| {
            arguments[at] == "--watch"
                && arguments[at - 1] != "-e"
                && arguments[at - 1] != "--expression"
        };
        let flag = (1..arguments.len()).find(|&at| is_flag(at));
        let kept = (1..arguments.len()).filter(|&at| Some(at) != flag);
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(kept.map(|at| &arguments[at]))
            .stdin(Stdio::null());
        command.spawn().map(Round)
    }

    fn is_over(&mut self) -> bool {
        !matches!(self.0.try_wait(), Ok(None))
    }
}

impl Drop for Round {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The files that were named or lie in a named folder, and all that those build on.
struct Watched {
    listed: Vec<PathBuf>,
    stamps: Stamps,
}

/// Not what else a folder holds, such as an editor's backups or the log of this very command.
fn listed(paths: &[PathBuf]) -> Vec<PathBuf> {
    let is_read = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default();
        definitions::is_definition(path)
            || calculi::by_extension(path).is_some()
            || path
                .with_file_name(extension)
                .with_extension(definitions::EXTENSION)
                .is_file()
    };
    let mut listed = Vec::new();
    for path in paths {
        match path.is_dir() {
            true => listed.extend(files::walk(path).into_iter().flatten().filter(is_read)),
            false => listed.push(path.clone()),
        }
    }
    listed
}

impl Watched {
    fn now(paths: &[PathBuf], global: &Global) -> Watched {
        let workspace = Workspace {
            global: global.clone(),
            ..Workspace::default()
        };
        let (listed, mut stamps) = (listed(paths), Stamps::default());
        for path in &listed {
            stamps.note(path);
            if let Some(unit) = workspace.unit(path) {
                stamps.include(unit.consulted);
            }
        }
        Watched { listed, stamps }
    }

    fn has_changed(&self, paths: &[PathBuf]) -> bool {
        self.stamps.has_changed() || listed(paths) != self.listed
    }
}
