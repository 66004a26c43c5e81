//! `calculi`: run, compare and test object calculi.

mod calculi;
mod cli;
mod commands;
mod comparison;
mod console;
mod corpus;
mod expectation;
mod failure;
mod files;
mod input;
mod interrupt;
mod options;
mod render;
mod repl;
mod server;

use std::process::ExitCode;

fn main() -> ExitCode {
    cli::run().into()
}
