//! `calculi lsp`

use clap::Args;

use crate::console::Console;
use crate::failure::Done;
use crate::options::{Format, Global};
use crate::{calculi, lsp};

/// Serve an editor on standard input and output, by the Language Server Protocol
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi lsp --ascii")]
pub(crate) struct Lsp {
    /// The only transport. Some clients name it
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text])?;
        global.calculus.as_deref().map(calculi::named).transpose()?;
        Ok(lsp::serve(global))
    }
}
