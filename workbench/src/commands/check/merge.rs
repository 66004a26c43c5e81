//! `calculi check --merge`: the reports of a search's shards, as one.

use std::path::Path;

use calculi_core::{Diagnostic, counted};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Done, usage};
use crate::files;
use crate::render::claims;

struct Shard<'a> {
    file: &'a str,
    /// From 1.
    number: u64,
    of: u64,
    report: Value,
}

fn read(file: &str) -> Result<Shard<'_>, Diagnostic> {
    let refusal = |cause: String| {
        usage(format!("{file} {cause}"))
            .hint("each file is what `calculi check --shard I/N --format json` printed")
    };
    let text = files::read(Path::new(file))?;
    let report: Value = serde_json::from_str(text.text())
        .map_err(|error| refusal(format!("is not a whole JSON report: {error}")))?;
    let is_entry = |entry: &Value| {
        entry["id"].is_string()
            && ["tested", "discarded", "inconclusive"]
                .iter()
                .all(|field| entry[field].is_u64())
    };
    let has_entries = report["claims"]
        .as_array()
        .is_some_and(|entries| entries.iter().all(is_entry));
    match (
        report["shard"]["number"].as_u64(),
        report["shard"]["of"].as_u64(),
    ) {
        (Some(number), Some(of)) if has_entries && (1..=of).contains(&number) => Ok(Shard {
            file,
            number,
            of,
            report,
        }),
        _ => Err(refusal("is not the report of a shard".to_owned())),
    }
}

fn entries<'a>(shard: &'a Shard) -> &'a [Value] {
    shard.report["claims"].as_array().map_or(&[], Vec::as_slice)
}

/// Fails unless the shards are those of one search, each once.
fn require_whole(shards: &[Shard]) -> Result<(), Diagnostic> {
    let first = &shards[0];
    let ids = |shard: &Shard| {
        entries(shard)
            .iter()
            .map(|entry| entry["id"].clone())
            .collect::<Vec<_>>()
    };
    for shard in shards {
        let options = first.report["search"].as_object().into_iter().flatten();
        let mut differences = options
            .filter(|(name, value)| shard.report["search"][name] != **value)
            .map(|(name, _)| name.as_str());
        let whole = [
            ("number of shards", shard.of != first.of),
            ("claims", ids(shard) != ids(first)),
        ];
        if let Some(what) = differences.next().or(whole
            .into_iter()
            .find(|(_, differs)| *differs)
            .map(|(what, _)| what))
        {
            return Err(usage(format!(
                "{} and {} are of different searches: they differ in their {what}",
                first.file, shard.file
            )));
        }
    }
    if let Some([one, other]) = shards
        .array_windows()
        .find(|[one, other]| one.number == other.number)
    {
        return Err(usage(format!(
            "shard {}/{} is given twice, in {} and in {}",
            one.number, one.of, one.file, other.file
        )));
    }
    let missing = (1..=first.of).filter(|number| {
        shards
            .binary_search_by_key(number, |shard| shard.number)
            .is_err()
    });
    let listed: Vec<String> = missing.take(20).map(|number| number.to_string()).collect();
    match first.of - shards.len() as u64 {
        0 => Ok(()),
        1 => Err(
            usage(format!("shard {0} of {1} is missing", listed[0], first.of))
                .hint(format!("run it with --shard {}/{}", listed[0], first.of)),
        ),
        count => Err(usage(format!(
            "{count} shards of {} are missing: {}{}",
            first.of,
            listed.join(", "),
            if count > 20 { ", …" } else { "" }
        ))),
    }
}

/// One claim's entries, added up. The smallest counterexample stands for all.
fn merged(parts: &[&Value]) -> Value {
    let number = |part: &Value, field: &str| part[field].as_u64().unwrap_or(0);
    let refuting = parts
        .iter()
        .filter(|part| !part["counterexample"].is_null());
    let smallest = refuting.min_by_key(|part| number(part, "counterexample_size"));
    let mut entry = Value::clone(smallest.unwrap_or(&parts[0]));
    for field in ["tested", "discarded", "inconclusive"] {
        entry[field] = json!(
            parts
                .iter()
                .map(|part| number(part, field))
                .fold(0, u64::saturating_add)
        );
    }
    entry["size_exhausted"] = json!(
        parts
            .iter()
            .map(|part| number(part, "size_exhausted"))
            .min()
    );
    entry["stopped"] = parts
        .iter()
        .map(|part| part["stopped"].clone())
        .find(|stopped| !stopped.is_null())
        .unwrap_or_default();
    let mut fired = std::collections::BTreeMap::<&str, u64>::new();
    for (rule, times) in parts
        .iter()
        .filter_map(|part| part["rules"].as_object())
        .flatten()
    {
        let total = fired.entry(rule).or_default();
        *total = total.saturating_add(times.as_u64().unwrap_or(0));
    }
    let unfired = entry["never_fired"].as_array().into_iter().flatten();
    entry["never_fired"] = unfired
        .filter(|rule| !fired.contains_key(rule.as_str().unwrap_or_default()))
        .cloned()
        .collect();
    entry["rules"] = json!(fired);
    if smallest.is_some() {
        entry["smallest"] = json!(
            entry["inconclusive"] == 0
                && number(&entry, "counterexample_size")
                    <= number(&entry, "size_exhausted").saturating_add(1)
        );
    }
    entry["verdict"] = json!(match smallest {
        Some(_) => "refuted",
        None if entry["tested"] == 0 || !entry["stopped"].is_null() => "inconclusive",
        None if claims::is_unexercised(&entry) => "inconclusive",
        None => "held",
    });
    entry
}

pub(super) fn execute(files: &[String], console: &mut Console) -> Done {
    let mut shards = files
        .iter()
        .map(|file| read(file))
        .collect::<Result<Vec<Shard>, _>>()?;
    if shards.is_empty() {
        return Err(usage("--merge was given no report")
            .hint("name the JSON file of each shard")
            .into());
    }
    shards.sort_by_key(|shard| shard.number);
    require_whole(&shards)?;
    let claim = |number: usize| {
        merged(
            &shards
                .iter()
                .map(|shard| &entries(shard)[number])
                .collect::<Vec<_>>(),
        )
    };
    let all: Vec<Value> = (0..entries(&shards[0]).len()).map(claim).collect();
    if console.is_json() {
        let first = &shards[0].report;
        console.json(json!({"claims": all, "seed": first["seed"], "search": first["search"], "shards": shards.len()}))?;
    } else {
        all.iter()
            .try_for_each(|entry| console.line(claims::text(entry, false)))?;
        console.line(claims::summary(
            &all,
            false,
            &counted(shards.len() as u64, "shard"),
        ))?;
    }
    Ok(all
        .iter()
        .map(|entry| claims::status(entry, false))
        .max()
        .unwrap_or_default())
}
