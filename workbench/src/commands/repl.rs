//! `calculi repl`

use std::path::PathBuf;

use calculi_lambda::Notation;
use clap::Args;

use crate::console::Console;
use crate::failure::Done;
use crate::options::{Format, Global};
use crate::repl;

/// Define, run, type and step terms at a prompt
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi repl corpus/lambda/arithmetic.lam")]
pub(crate) struct Repl {
    /// Files whose definitions to start with
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    notation: Option<Notation>,
}

impl Repl {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text])?;
        repl::run(&self.files, self.notation, global, console)
    }
}
