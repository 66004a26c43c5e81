//! The reports of `calculi check`. Each is JSON first, so that merged shards print like any other.

use calculi_core::Settings;
use calculi_core::claims::{Claim, Counterexample, Report};
use serde_json::{Value, json};

use super::text::count;
use crate::failure::Status;

/// A claim with the report of its search.
pub(crate) struct Checked<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) report: Report,
    pub(crate) settings: &'a Settings,
    /// The options that a replay needs, each with a space before it.
    pub(crate) options: &'a str,
}

/// A word for a shell.
pub(crate) fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

pub(crate) fn statement_json(claim: &Claim) -> Value {
    json!({
        "id": claim.id,
        "calculus": claim.calculus(),
        "statement": claim.statement,
        "place": claim.place,
        "expected": claim.expected,
        "conditions": claim.needs.iter().map(|condition| condition.name).collect::<Vec<_>>(),
    })
}

fn text_of(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn texts_of(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().into_iter().flatten().map(text_of)
}

fn statement(entry: &Value) -> String {
    match text_of(&entry["place"]) {
        "" => text_of(&entry["statement"]).to_owned(),
        place => format!("{} ({place})", text_of(&entry["statement"])),
    }
}

pub(crate) fn statement_text(claim: &Claim) -> String {
    let entry = statement_json(claim);
    let mut text = format!(
        "{}  [expected: {}]\n  {}",
        claim.id,
        text_of(&entry["expected"]),
        statement(&entry)
    );
    for condition in &claim.needs {
        text += &format!(
            "\n  Fails --without {}: {}",
            condition.name, condition.summary
        );
    }
    text
}

/// Adds a counterexample's fields to an entry.
pub(crate) fn add_counterexample(entry: &mut Value, counterexample: &Counterexample) {
    entry["counterexample"] = json!(counterexample.program);
    entry["counterexample_size"] = json!(counterexample.size);
    entry["found_by"] = json!(counterexample.phase);
    entry["smallest"] = json!(counterexample.is_smallest);
    entry["behaviour"] = json!(counterexample.behaviour);
}

impl Checked<'_> {
    pub(crate) fn json(&self) -> Value {
        let report = &self.report;
        let mut entry = statement_json(self.claim);
        entry["expected"] = json!(self.claim.expected_under(self.settings));
        entry["verdict"] = json!(report.verdict());
        entry["tested"] = json!(report.tested);
        entry["discarded"] = json!(report.discarded);
        entry["inconclusive"] = json!(report.inconclusive);
        entry["size_exhausted"] = json!(report.size_exhausted);
        entry["stopped"] = json!(report.stopped.map(|limit| limit.to_string()));
        entry["rules"] = report.coverage.counts().into_iter().collect();
        entry["exercises"] = json!(self.claim.exercised_under(self.settings));
        entry["never_fired"] = json!(self.claim.unfired(report));
        entry["counterexample"] = Value::Null;
        if let Some(counterexample) = &report.counterexample {
            add_counterexample(&mut entry, counterexample);
            entry["replay"] = json!(format!(
                "calculi check {}{} -e {}",
                self.claim.id,
                self.options,
                quoted(&counterexample.program)
            ));
        }
        entry
    }
}

/// Whether a rule that the claim ought to exercise never fired.
pub(crate) fn is_unexercised(entry: &Value) -> bool {
    texts_of(&entry["exercises"]).any(|rule| entry["rules"][rule].is_null())
}

/// With `is_partial`, only some of the search was done, so that finding nothing is no surprise.
pub(crate) fn status(entry: &Value, is_partial: bool) -> Status {
    match text_of(&entry["verdict"]) {
        "inconclusive" => Status::Limit,
        "held" if is_partial => Status::Done,
        _ if entry["verdict"] == entry["expected"] => Status::Done,
        _ => Status::Fault,
    }
}

pub(crate) fn text(entry: &Value, is_partial: bool) -> String {
    let is_refuted = !entry["counterexample"].is_null();
    let verdict = match text_of(&entry["verdict"]) {
        "held" => "held in every case tested",
        other => other,
    };
    let surprise = match status(entry, is_partial) {
        Status::Fault => format!(", but we expected it to be {}", text_of(&entry["expected"])),
        _ if is_refuted => ", as expected".to_owned(),
        _ => String::new(),
    };
    let mut counts = format!(
        "{} tested, {} discarded, {} inconclusive",
        entry["tested"], entry["discarded"], entry["inconclusive"]
    );
    if entry["size_exhausted"] != 0 {
        counts += &format!("; every case up to size {}", entry["size_exhausted"]);
    }
    let mut lines = vec![
        format!("{}: {verdict}{surprise}", text_of(&entry["id"])),
        statement(entry),
        counts,
    ];
    lines.extend(entry["stopped"].as_str().map(str::to_owned));
    if entry["tested"] == 0 && entry["inconclusive"] == 0 && entry["discarded"] != 0 {
        lines.push("its premises were never met, so nothing was tested".to_owned());
    }
    let fired: Vec<String> = entry["rules"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(rule, times)| format!("{rule} {times}"))
        .collect();
    lines.extend((!fired.is_empty()).then(|| format!("rules fired: {}", fired.join(", "))));
    let unfired: Vec<&str> = texts_of(&entry["never_fired"]).collect();
    lines.extend(
        (!unfired.is_empty() && !is_refuted)
            .then(|| format!("never fired: {}", unfired.join(", "))),
    );
    if !is_partial && !is_refuted && is_unexercised(entry) {
        lines.push("it ought to exercise more rules than fired; try more --cases".to_owned());
    }
    if is_refuted {
        lines.extend(counterexample_lines(entry));
        lines.push(format!("replay: {}", text_of(&entry["replay"])));
    }
    lines.join("\n  ") + "\n"
}

pub(crate) fn counterexample_lines(entry: &Value) -> Vec<String> {
    let found = match (text_of(&entry["found_by"]), entry["smallest"] == true) {
        ("given", _) => "from your program",
        (_, true) => "the smallest",
        ("exhaustive", _) => "the first in order of size",
        _ => "found at random and shrunk",
    };
    let mut lines = vec![format!(
        "counterexample of size {}, {found}:",
        entry["counterexample_size"]
    )];
    lines.extend(
        text_of(&entry["counterexample"])
            .lines()
            .map(|line| format!("    {line}")),
    );
    lines.extend(texts_of(&entry["behaviour"]).map(str::to_owned));
    lines
}

/// `effort` says how long it took, or how many shards there were.
pub(crate) fn summary(entries: &[Value], is_partial: bool, effort: &str) -> String {
    let with = |verdict: &str| {
        entries
            .iter()
            .filter(|entry| entry["verdict"] == verdict)
            .count()
    };
    let surprises = entries
        .iter()
        .filter(|entry| status(entry, is_partial) == Status::Fault)
        .count();
    format!(
        "{} in {effort}: {} held, {} refuted, {} inconclusive; {surprises} not as expected.\n\
         A claim that held was tested, not proved.",
        count(entries.len(), "claim"),
        with("held"),
        with("refuted"),
        with("inconclusive"),
    )
}
