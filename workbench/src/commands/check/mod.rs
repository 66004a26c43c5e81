//! `calculi check`

mod merge;
mod mutate;
mod options;
#[cfg(not(target_family = "wasm"))]
mod progress;
mod selection;

use std::hash::{DefaultHasher, Hash, Hasher};

use calculi_core::claims::{Claim, Search, Verdict};
use calculi_core::clock::Instant;
use calculi_core::{Calculus, Diagnostic, Sources};
use serde_json::{Value, json};

use crate::console::Console;
use crate::definitions;
use crate::failure::{Done, Failure, Status, usage};
use crate::options::{Format, Global};
use crate::render::claims::{self, Checked};
pub(crate) use options::Check;
#[cfg(not(target_family = "wasm"))]
use progress::check_with_progress;
use selection::{definitions_of, keep_those_of};

impl Check {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        if self.merge {
            global.refuse(
                &["--calculus", "--define", "--fuel", "--timeout", "--ascii"],
                "with --merge",
            )?;
            return merge::execute(&self.arguments, console);
        }
        let mut search = self.search(global);
        let (mut claims, given) = self.select(&search, global)?;
        if let Some(name) = global
            .calculus
            .as_deref()
            .filter(|_| global.given.is_none())
        {
            keep_those_of(name, &mut claims)?;
        }
        self.refuse_ignored(global, given.is_some())?;
        self.refuse_ignored_rules(&claims)?;
        let defined = definitions_of(&claims);
        for &defined in defined.iter().chain(&definitions::given()) {
            definitions::warn(defined, console);
            defined.get().require(&search.settings)?;
        }
        if self.list {
            return list(&claims, console);
        }
        if claims.is_empty() {
            let warning = Diagnostic::warning(
                "no-terms",
                "the definition is sound in its sorts and modes, and has no theorem to check",
            );
            console.diagnose(&warning, &Sources::default());
        }
        match defined[..] {
            _ if !self.mutate => self.check_each(&claims, given.as_ref(), search, console),
            [only]
                if given.is_none()
                    && claims
                        .iter()
                        .all(|claim| claim.calculus() == only.about().name) =>
            {
                search.quick = true;
                mutate::execute(&only.get(), &claims, &search, console)
            }
            _ => Err(usage(
                "--mutate takes one .rules file with theorems, or some of its theorems",
            )
            .into()),
        }
    }

    /// The options without which a counterexample would not fail again.
    fn replay_options(&self, claim: &Claim) -> String {
        let files = definitions_of(std::slice::from_ref(claim))
            .into_iter()
            .map(definitions::file_of);
        let files = files.filter(|file| !file.starts_with('<')).map(|file| {
            (
                "define",
                shlex::try_quote(file).map_or_else(|_| claims::quoted(file), Into::into),
            )
        });
        let dropped = self.without.iter().map(|name| ("without", name.clone()));
        let added = self.with.iter().map(|name| ("with", name.clone()));
        files
            .chain(dropped)
            .chain(added)
            .map(|(flag, value)| format!(" --{flag} {value}"))
            .collect()
    }

    fn check_each(
        &self,
        claims: &[Claim],
        given: Option<&Sources>,
        mut search: Search,
        console: &mut Console,
    ) -> Done {
        let started = Instant::now();
        // A user's own cases, or one share of a search, need not hold the counterexample.
        let is_partial = given.is_some() || self.shard.is_some();
        let mut entries = Vec::new();
        for (done, claim) in claims.iter().enumerate() {
            let expected = claim.expected_under(&search.settings);
            search.quick = self.quick && expected == Verdict::Held;
            let report = match given {
                Some(sources) => claim
                    .check_program(sources, &search)
                    .map_err(|diagnostics| Failure::Refused {
                        calculus: Some(claim.calculus()),
                        sources: sources.clone(),
                        diagnostics,
                    })?,
                None => check_with_progress(claim, &search, done, claims.len()),
            };
            let entry = Checked {
                claim,
                report,
                settings: &search.settings,
                options: &self.replay_options(claim),
            }
            .json();
            if !console.is_json() {
                console.line(claims::text(&entry, is_partial))?;
                console.flush()?;
            }
            entries.push(entry);
        }
        if console.is_json() {
            let mut document = json!({"claims": entries, "seed": search.seed});
            if let Some((own, all)) = self.shard {
                document["shard"] = json!({"number": if own == 0 { all } else { own }, "of": all});
                document["search"] = self.describe_search(claims, &search);
            }
            console.json(document)?;
        } else {
            let time = format!("{:.1} s", started.elapsed().as_secs_f64());
            console.line(claims::summary(&entries, is_partial, &time))?;
        }
        Ok(entries
            .iter()
            .map(|entry| claims::status(entry, is_partial))
            .max()
            .unwrap_or_default())
    }

    /// All that the shards of one search must agree on.
    fn describe_search(&self, claims: &[Claim], search: &Search) -> Value {
        let mut texts = DefaultHasher::new();
        for slot in definitions_of(claims) {
            for source in slot.get().sources().iter() {
                source.text().hash(&mut texts);
            }
        }
        json!({
            "version": env!("CARGO_PKG_VERSION"),
            "definitions": format!("{:016x}", texts.finish()),
            "seed": search.seed,
            "size": search.size,
            "cases": search.cases,
            "fuel": search.fuel,
            "quick": self.quick,
            "with": self.with,
            "without": self.without,
        })
    }
}

fn list(claims: &[Claim], console: &mut Console) -> Done {
    if console.is_json() {
        console.json(
            json!({"claims": claims.iter().map(claims::statement_json).collect::<Value>()}),
        )?;
    } else {
        claims
            .iter()
            .try_for_each(|claim| console.line(claims::statement_text(claim)))?;
    }
    Ok(Status::Done)
}

#[cfg(target_family = "wasm")]
fn check_with_progress(
    claim: &Claim,
    search: &Search,
    _: usize,
    _: usize,
) -> calculi_core::claims::Report {
    claim.check(search)
}
