//! The read-evaluate-print loop.

mod editor;
mod session;
mod stepper;

use std::io::IsTerminal;
use std::path::PathBuf;

use calculi_lambda::Notation;
use rustyline::error::ReadlineError;

use crate::console::Console;
use crate::failure::{Done, Failure, Status};
use crate::interrupt;
use crate::options::Global;
use session::{Flow, Session};

pub(crate) fn run(
    files: &[PathBuf],
    notation: Option<Notation>,
    global: &Global,
    console: &mut Console,
) -> Done {
    let mut session = Session::new(global, notation)?;
    files
        .iter()
        .try_for_each(|file| session.load(file, global.calculus.is_some(), console))?;
    session.require_lambda_for_notation()?;
    let is_interactive = std::io::stdin().is_terminal();
    let history = editor::history_file().filter(|_| is_interactive);
    let mut editor = editor::open(history.as_deref()).map_err(std::io::Error::other)?;
    if is_interactive {
        console.line("Calculi Workbench. Type a term or a definition, or :help.")?;
    }
    interrupt::redirect(global.cancel.clone());
    loop {
        console.flush()?;
        editor.set_helper(Some(session.helper()));
        let input = match editor.readline(&format!("{}> ", session.calculus().about().name)) {
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Status::Done),
            Err(error) => return Err(std::io::Error::other(error).into()),
        };
        // A history that cannot be saved is no reason to stop.
        let _ = editor.add_history_entry(&input);
        let _ = history.as_ref().map(|file| editor.append_history(file));
        let flow = session.answer(input.trim_end(), console);
        global.cancel.reset();
        match flow {
            Ok(Flow::Quit) => return Ok(Status::Done),
            Ok(Flow::GoOn) => {}
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => drop(console.report(&failure)),
        }
    }
}
