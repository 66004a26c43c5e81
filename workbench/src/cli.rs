//! The command line: parsing it, and handing it to a command.

use std::ffi::OsString;
use std::path::PathBuf;

use calculi_core::{Diagnostic, Sources, counted};
use clap::{Parser, Subcommand};

use crate::applicability::refuse;
use crate::commands::*;
use crate::console::Console;
use crate::definitions;
use crate::failure::{Done, Failure, Status, usage};
use crate::options::{Format, Global};

/// Run, compare and test object calculi.
#[derive(Debug, Parser)]
#[command(name = "calculi", version, max_term_width = 100, after_help = AFTER_HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

const AFTER_HELP: &str = "\
Example:
  calculi compare corpus/lambda/factorial.lam --as nat

Exit status: 0 done, 1 the program or a claim is at fault, 2 wrong usage or an unreadable file,
3 a limit was reached.";

#[derive(Debug, Subcommand)]
enum Command {
    Run(run::Run),
    Type(typing::Type),
    Trace(trace::Trace),
    Graph(graph::Graph),
    Equal(equal::Equal),
    Ask(ask::Ask),
    Translate(translate::Translate),
    Compare(compare::Compare),
    Check(check::Check),
    Test(test::Test),
    #[cfg(not(target_family = "wasm"))]
    Mark(mark::Mark),
    Examples(examples::Examples),
    Rules(rules::Rules),
    #[cfg(not(target_family = "wasm"))]
    Repl(repl::Repl),
    #[cfg(not(target_family = "wasm"))]
    Serve(serve::Serve),
    #[cfg(not(target_family = "wasm"))]
    Site(site::Site),
    #[cfg(not(target_family = "wasm"))]
    Lsp(lsp::Lsp),
    #[cfg(not(target_family = "wasm"))]
    Fmt(fmt::Fmt),
    #[cfg(not(target_family = "wasm"))]
    Completions(completions::Completions),
}

impl Command {
    /// With `--watch`, the arguments that may be paths.
    fn watched(&self) -> Option<Vec<PathBuf>> {
        match self {
            Command::Check(command) => command.watched(),
            Command::Test(command) => command.watched(),
            _ => None,
        }
    }

    fn execute(&self, global: &Global, console: &mut Console) -> Done {
        if global.format != Format::Latex {
            global.refuse(&["--standalone"], "without --format latex")?;
        } else if !matches!(self, Command::Compare(_)) {
            global.refuse(&["--ascii"], "on LaTeX, which typesets each symbol")?;
        }
        match self {
            Command::Run(command) => command.execute(global, console),
            Command::Type(command) => command.execute(global, console),
            Command::Trace(command) => command.execute(global, console),
            Command::Graph(command) => command.execute(global, console),
            Command::Equal(command) => command.execute(global, console),
            Command::Ask(command) => command.execute(global, console),
            Command::Translate(command) => command.execute(global, console),
            Command::Compare(command) => command.execute(global, console),
            Command::Check(command) => command.execute(global, console),
            Command::Test(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Mark(command) => command.execute(global, console),
            Command::Examples(command) => command.execute(global, console),
            Command::Rules(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Repl(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Site(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Serve(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Lsp(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Fmt(command) => command.execute(global, console),
            #[cfg(not(target_family = "wasm"))]
            Command::Completions(command) => command.execute(global, console),
        }
    }
}

pub(crate) fn run(arguments: &[OsString]) -> Status {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() && asks_for_json(arguments) => {
            let message = error.render().to_string();
            let failure = Failure::usage(Diagnostic::error("usage", message.trim()));
            return Console::standard(Format::Json, false).finish(Err(failure));
        }
        Err(error) => error.exit(),
    };
    #[cfg(not(target_family = "wasm"))]
    crate::interrupt::install();
    let mut console = Console::standard(cli.global.format, cli.global.ascii);
    #[cfg(not(target_family = "wasm"))]
    if let Some(paths) = cli.command.watched() {
        let done = crate::watch::run(arguments, &paths, &cli.global, &mut console);
        return console.finish(done);
    }
    let done = define(&cli, &mut console).and_then(|()| {
        cli.command
            .execute(&cli.global.noting_names(), &mut console)
    });
    console.finish(done)
}

fn define(cli: &Cli, console: &mut Console) -> Result<(), Failure> {
    #[cfg(not(target_family = "wasm"))]
    if matches!(cli.command, Command::Examples(_) | Command::Completions(_)) {
        refuse(
            &[("--define", !cli.global.define.is_empty())],
            "on this command",
        )?;
    }
    for path in &cli.global.define {
        definitions::warn(definitions::define(path)?, console);
    }
    Ok(())
}

/// Runs a command for the REPL or the server, which give it its program and their own options.
pub(crate) fn run_given(arguments: &[String], global: &Global, console: &mut Console) -> Done {
    let arguments = std::iter::once("calculi").chain(arguments.iter().map(String::as_str));
    let cli = Cli::try_parse_from(arguments).map_err(|error| wrong_usage(&error))?;
    refuse(
        &[("--define", !cli.global.define.is_empty())],
        "here: give it when the workbench starts",
    )?;
    refuse(&[("--watch", cli.command.watched().is_some())], "here")?;
    let mut fuel = cli.global.fuel.or(global.fuel);
    if let (Some(asked), Some(most)) = (fuel, global.most_fuel)
        && asked > most
    {
        let message = format!("this server allows at most {}", counted(most, "step"));
        console.diagnose(&Diagnostic::warning("limit", message), &Sources::default());
        fuel = Some(most);
    }
    let global = Global {
        fuel,
        named: cli.global.noting_names().named,
        ..global.clone()
    };
    cli.command.execute(&global, console)
}

/// What is wrong with some options, in one line.
pub(crate) fn wrong_usage(error: &clap::Error) -> Diagnostic {
    let message = error.render().to_string();
    usage(
        message
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("error: "),
    )
}

/// A caller that reads JSON gets JSON even when the rest of its command line is wrong.
fn asks_for_json(arguments: &[OsString]) -> bool {
    arguments.iter().any(|argument| argument == "--format=json")
        || arguments
            .windows(2)
            .any(|pair| pair == ["--format", "json"])
}
