//! The `calculi` command, as a library: for a binary of your own that has one more calculus.
//!
//! `docs/adding-a-calculus.md` walks through one.
//!
//! ```
//! use std::process::ExitCode;
//!
//! let arguments = ["calculi", "equal", r"(\x. x) y", "y"];
//! assert_eq!(calculi_workbench::main_with(&[], arguments), ExitCode::SUCCESS);
//! ```

// In WebAssembly only the service is used.
#![cfg_attr(target_family = "wasm", allow(dead_code))]

mod applicability;
mod calculi;
mod chains;
mod cli;
mod combinators;
mod commands;
mod comparison;
mod console;
mod corpus;
mod definitions;
#[cfg(not(target_family = "wasm"))]
mod editing;
mod expectation;
mod failure;
mod files;
mod imports;
mod input;
mod interrupt;
#[cfg(not(target_family = "wasm"))]
mod lsp;
#[cfg(not(target_family = "wasm"))]
mod marking;
mod options;
mod papers;
mod reductions;
mod render;
#[cfg(not(target_family = "wasm"))]
mod repl;
#[cfg(not(target_family = "wasm"))]
mod server;
pub mod service;
#[cfg(not(target_family = "wasm"))]
mod site;
#[cfg(not(target_family = "wasm"))]
mod stamps;
#[cfg(not(target_family = "wasm"))]
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use calculi_core::Calculus;

/// Runs a command line, whose first word is the program's name, with `more` beside the built-in
/// calculi. It handles Ctrl-C for the whole process, and the calculi of the first call stay.
pub fn main_with(
    more: &[&'static dyn Calculus],
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
) -> ExitCode {
    calculi::register(more);
    cli::run(
        &arguments
            .into_iter()
            .map(Into::into)
            .collect::<Vec<OsString>>(),
    )
    .into()
}
