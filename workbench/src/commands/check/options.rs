//! The options of `calculi check`, and which go together.

use std::path::PathBuf;

use calculi_core::Diagnostic;
use calculi_core::claims::Search;
use clap::Args;

use crate::applicability::refuse;
use crate::options::Global;

/// Search for counterexamples to the papers' theorems, or to those of a .rules file
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  calculi check phi.diamond\n  calculi check corpus/rules/stlc.rules"
)]
pub(crate) struct Check {
    /// Claims, the start of their ids such as `phi`, or .rules files [default: all]; then a file of your own cases
    #[arg(value_name = "CLAIM|FILE")]
    pub(super) arguments: Vec<String>,
    /// Your own cases as text, in place of a file
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "TEXT",
        allow_hyphen_values = true
    )]
    pub(super) text: Option<String>,
    /// Read your own cases of λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME", conflicts_with = "merge")]
    pub(super) notation: Option<calculi_lambda::Notation>,
    /// List the claims, and check none
    #[arg(long)]
    pub(super) list: bool,
    /// Drop a side condition. With no claim named, this checks those that need it
    #[arg(long, value_name = "CONDITION")]
    pub(super) without: Vec<String>,
    /// Switch on an optional rule of a defined calculus
    #[arg(long, value_name = "RULE")]
    pub(super) with: Vec<String>,
    /// Break each rule of a definition in turn, and show which theorem notices
    #[arg(long, conflicts_with_all = ["list", "text", "shard", "with", "without"])]
    pub(super) mutate: bool,
    /// Add up the JSON reports of a search's shards, which take the place of the claims
    #[arg(long, conflicts_with_all = ["list", "text", "shard", "with", "without", "mutate", "size", "cases", "seed", "quick"])]
    pub(super) merge: bool,
    /// Try every case up to this size [default: each claim's own]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=200))]
    pub(super) size: Option<u16>,
    /// Then try this many larger random cases [default: each claim's own]
    #[arg(long, value_name = "N")]
    pub(super) cases: Option<u64>,
    /// The seed of the random cases [default: 0]
    #[arg(long, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// Do share I of N, counted from 1, so that a job array can split a search
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub(super) shard: Option<(usize, usize)>,
    /// Search less far for the claims that are expected to hold
    #[arg(long)]
    pub(super) quick: bool,
    /// Check again each time that one of the files changes
    #[arg(long)]
    watch: bool,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .map(|(own, all)| (own.parse::<usize>(), all.parse()));
    match numbers {
        // Job arrays count from 0 or from 1, so share 0 is another name for share N.
        Some((Ok(own), Ok(all))) if own <= all && all > 0 => Ok((own % all, all)),
        _ => Err("write I/N, with I from 1 to N".to_owned()),
    }
}

impl Check {
    pub(crate) fn watched(&self) -> Option<Vec<PathBuf>> {
        self.watch
            .then(|| self.arguments.iter().map(PathBuf::from).collect())
    }

    pub(super) fn refuse_ignored(
        &self,
        global: &Global,
        has_cases: bool,
    ) -> Result<(), Diagnostic> {
        global.refuse(&["--ascii"], "on `check`")?;
        let search = [
            ("--size", self.size.is_some()),
            ("--cases", self.cases.is_some()),
            ("--seed", self.seed.is_some()),
            ("--shard", self.shard.is_some()),
            ("--quick", self.quick),
        ];
        if self.list {
            global.refuse(&["--fuel", "--timeout"], "with --list")?;
            refuse(&search, "with --list")?;
            refuse(&[("a case of your own", has_cases)], "with --list")?;
        }
        if has_cases {
            refuse(
                &search,
                "on cases of your own, which take the place of the search",
            )?;
        }
        refuse(
            &[("--quick", self.quick && self.mutate)],
            "with --mutate, which is quick unless --size or --cases says otherwise",
        )?;
        let is_sized = self.size.is_some() && self.cases.is_some();
        refuse(
            &[("--quick", self.quick && is_sized)],
            "with both --size and --cases",
        )
    }

    pub(super) fn search(&self, global: &Global) -> Search {
        let mut search = Search::default();
        search.size = self.size.map(usize::from);
        search.cases = self.cases;
        search.seed = self.seed.unwrap_or(0);
        search.shard = self.shard;
        search.fuel = global.fuel;
        search.timeout = global.timeout;
        search.cancel = global.cancel.clone();
        search.settings.without.clone_from(&self.without);
        search.settings.with.clone_from(&self.with);
        search
    }
}
