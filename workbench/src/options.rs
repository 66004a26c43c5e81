//! The options that several commands share.

use std::time::Duration;

use calculi_core::{Budget, Cancel, Diagnostic, Encoding, Settings, limits};
use clap::{Args, ValueEnum};

use crate::applicability::refuse;
use crate::input::Job;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
    Latex,
    Html,
    Markdown,
    Dot,
    Svg,
    Csv,
    Gradescope,
}

impl Format {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The options of every command.
#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Global {
    /// Read the program as this calculus, whatever its extension
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) calculus: Option<String>,
    /// Load the calculus that this .rules file defines. Text with no extension is then in the first
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) define: Vec<std::path::PathBuf>,
    /// Stop each evaluation after N steps
    #[arg(long, global = true, value_name = "N")]
    pub(crate) fuel: Option<u64>,
    /// Stop each evaluation after this long [default: 8]. If given, it limits loading and printing too
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Print symbols in ASCII
    #[arg(long, global = true)]
    pub(crate) ascii: bool,
    /// The output format, where the command has it
    #[arg(long, global = true, value_enum, default_value_t)]
    pub(crate) format: Format,
    /// With --format latex, write a whole document and not a fragment
    #[arg(long, global = true)]
    pub(crate) standalone: bool,
    /// The program that the REPL or the server gives to a command, which then reads no file.
    #[arg(skip)]
    pub(crate) given: Option<Job>,
    #[arg(skip)]
    pub(crate) cancel: Cancel,
    /// The most steps that the server allows.
    #[arg(skip)]
    pub(crate) most_fuel: Option<u64>,
    /// The options above that this very command was given, and did not get from the REPL or server.
    #[arg(skip)]
    pub(crate) named: Vec<&'static str>,
}

/// Printing a short result is never abandoned, however little time its evaluation had.
const LEAST_TIME_TO_PRINT: Duration = Duration::from_millis(500);

impl Global {
    /// Records which options were given.
    pub(crate) fn noting_names(mut self) -> Self {
        let options = [
            ("--calculus", self.calculus.is_some()),
            ("--define", !self.define.is_empty()),
            ("--fuel", self.fuel.is_some()),
            ("--timeout", self.timeout.is_some()),
            ("--ascii", self.ascii),
            ("--standalone", self.standalone),
        ];
        let given = options.into_iter().filter(|&(_, is_given)| is_given);
        self.named = given.map(|(name, _)| name).collect();
        self
    }

    /// Fails if the command was given one of these options, with `situation` as the reason.
    pub(crate) fn refuse(&self, options: &[&str], situation: &str) -> Result<(), Diagnostic> {
        let mut options = options.iter();
        options.try_for_each(|name| refuse(&[(name, self.named.contains(name))], situation))
    }

    /// The limit on work that always ends, such as loading: `--timeout`, if that was given.
    pub(crate) fn patience(&self) -> Budget {
        self.clock(self.timeout)
    }

    /// The limit on one evaluation together with printing its result.
    pub(crate) fn patience_for_answer(&self) -> Budget {
        let with_printing = |time: Duration| time.saturating_add(time.max(LEAST_TIME_TO_PRINT));
        self.clock(self.timeout.map(with_printing))
    }

    fn clock(&self, time: Option<Duration>) -> Budget {
        let endless = Budget::of_steps(u64::MAX).with_cancel(self.cancel.clone());
        time.into_iter().fold(endless, Budget::with_time)
    }

    /// A fresh budget for one evaluation.
    pub(crate) fn budget(&self) -> Budget {
        self.budget_of(u64::MAX)
    }

    /// The same, with `default_fuel` steps unless the user gave `--fuel`.
    pub(crate) fn budget_of(&self, default_fuel: u64) -> Budget {
        let steps = self.fuel.unwrap_or(default_fuel);
        let steps = steps.min(self.most_fuel.unwrap_or(u64::MAX));
        let time = self.timeout.unwrap_or(limits::TIME);
        Budget::of_steps(steps)
            .with_time(time)
            .with_cancel(self.cancel.clone())
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds: f64 = text
        .parse()
        .map_err(|_| "this is not a number of seconds")?;
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

/// The options that change the rules, and how the terms in their uses are shown.
#[derive(Clone, Debug, Default, Args)]
pub(crate) struct RuleOptions {
    /// Switch on an optional rule (`calculi rules NAME` lists them)
    #[arg(long, value_name = "RULE")]
    pub(crate) with: Vec<String>,
    /// Drop a side condition, to see why it is there (`calculi rules NAME` lists them)
    #[arg(long, value_name = "CONDITION")]
    pub(crate) without: Vec<String>,
    /// Write each definition out, where its name would be shown
    #[arg(long)]
    pub(crate) unfold: bool,
}

impl RuleOptions {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.with.clone_from(&self.with);
        settings.without.clone_from(&self.without);
        settings.folds = !self.unfold;
        settings
    }
}

/// The options that choose what is evaluated, how, and what is shown of it.
#[derive(Clone, Debug, Default, Args)]
pub(crate) struct RunOptions {
    /// Evaluate this in place of the file's terms: a term in the file's scope, or an Overlay path
    #[arg(long, value_name = "PATH|TERM", allow_hyphen_values = true)]
    pub(crate) at: Vec<String>,
    /// Follow the paper's rules in this order (`calculi rules NAME` lists the orders)
    #[arg(long, value_name = "NAME")]
    pub(crate) strategy: Option<String>,
    /// Use the paper's abstract machine
    #[arg(long, conflicts_with = "strategy")]
    pub(crate) machine: bool,
    /// Decode the result as a number, a boolean, a string or a list
    #[arg(long = "as", value_name = "nat|int|bool|string|list")]
    pub(crate) decode: Option<Encoding>,
    /// Show another view of each term (`calculi rules NAME` lists them)
    #[arg(long, value_name = "VIEW")]
    pub(crate) show: Option<String>,
    /// How deep to show a tree that may be infinite
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=10_000))]
    pub(crate) depth: Option<u16>,
    #[command(flatten)]
    pub(crate) rules: RuleOptions,
}

impl RunOptions {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = self.rules.settings();
        settings.strategy.clone_from(&self.strategy);
        settings.machine = self.machine;
        settings.decode = self.decode;
        settings.view.clone_from(&self.show);
        settings.depth = self.depth.map(usize::from);
        settings
    }
}
