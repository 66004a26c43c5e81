//! The reports of `calculi check`, as text and as JSON.

use std::time::Duration;

use calculi_core::claims::{Claim, Counterexample, Phase, Report, Verdict};
use serde_json::{Value, json};

use super::text::count;
use crate::failure::Status;

/// A claim with the report of its search.
pub(crate) struct Checked<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) report: Report,
    pub(crate) expected: Verdict,
    /// Whether only some of the search was done, so that finding nothing is no surprise.
    pub(crate) is_partial: bool,
    pub(crate) without: &'a [String],
}

fn verdict_name(verdict: Verdict) -> String {
    format!("{verdict:?}").to_lowercase()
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

fn statement(claim: &Claim) -> String {
    match claim.place {
        "" => claim.statement.to_owned(),
        place => format!("{} ({place})", claim.statement),
    }
}

pub(crate) fn statement_text(claim: &Claim) -> String {
    let mut text = format!(
        "{}  [expected: {}]\n  {}",
        claim.id,
        verdict_name(claim.expected),
        statement(claim)
    );
    for condition in &claim.needs {
        text += &format!(
            "\n  Fails --without {}: {}",
            condition.name, condition.summary
        );
    }
    text
}

impl Checked<'_> {
    pub(crate) fn status(&self) -> Status {
        match self.report.verdict() {
            Verdict::Inconclusive => Status::Limit,
            Verdict::Held if self.is_partial => Status::Done,
            verdict if verdict == self.expected => Status::Done,
            _ => Status::Fault,
        }
    }

    fn replay(&self, counterexample: &Counterexample) -> String {
        let dropped: String = self
            .without
            .iter()
            .map(|name| format!(" --without {name}"))
            .collect();
        let quoted = counterexample.program.replace('\'', r"'\''");
        format!("calculi check {}{dropped} -e '{quoted}'", self.claim.id)
    }

    pub(crate) fn json(&self) -> Value {
        let report = &self.report;
        let mut object = statement_json(self.claim);
        object["expected"] = json!(self.expected);
        object["verdict"] = json!(report.verdict());
        object["tested"] = json!(report.tested);
        object["discarded"] = json!(report.discarded);
        object["inconclusive"] = json!(report.inconclusive);
        object["size_exhausted"] = json!(report.size_exhausted);
        object["stopped"] = json!(report.stopped.map(|limit| limit.to_string()));
        object["rules"] = report.coverage.counts().into_iter().collect();
        object["counterexample"] = Value::Null;
        if let Some(counterexample) = &report.counterexample {
            object["counterexample"] = json!(counterexample.program);
            object["counterexample_size"] = json!(counterexample.size);
            object["found_by"] = json!(counterexample.phase);
            object["behaviour"] = json!(counterexample.behaviour);
            object["replay"] = json!(self.replay(counterexample));
        }
        object
    }

    pub(crate) fn text(&self) -> String {
        let report = &self.report;
        let verdict = match report.verdict() {
            Verdict::Held => "held in every case tested",
            Verdict::Refuted => "refuted",
            _ => "inconclusive",
        };
        let surprise = match self.status() {
            Status::Fault => format!(", but we expected it to be {}", verdict_name(self.expected)),
            _ if report.counterexample.is_some() => ", as expected".to_owned(),
            _ => String::new(),
        };
        let Report {
            tested,
            discarded,
            inconclusive,
            ..
        } = report;
        let mut counts =
            format!("{tested} tested, {discarded} discarded, {inconclusive} inconclusive");
        if report.size_exhausted > 0 {
            counts += &format!("; every case up to size {}", report.size_exhausted);
        }
        let mut lines = vec![
            format!("{}: {verdict}{surprise}", self.claim.id),
            statement(self.claim),
            counts,
        ];
        lines.extend(report.stopped.map(|limit| limit.to_string()));
        let fired: Vec<String> = report
            .coverage
            .counts()
            .iter()
            .map(|(rule, times)| format!("{rule} {times}"))
            .collect();
        if !fired.is_empty() {
            lines.push(format!("rules fired: {}", fired.join(", ")));
        }
        lines.extend(
            report
                .counterexample
                .iter()
                .flat_map(|found| self.counterexample_lines(found)),
        );
        lines.join("\n  ") + "\n"
    }

    fn counterexample_lines(&self, counterexample: &Counterexample) -> Vec<String> {
        let found = match counterexample.phase {
            Phase::Exhaustive => "the first in order of size",
            Phase::Random => "found at random and shrunk",
            _ => "from your program",
        };
        let mut lines = vec![format!(
            "counterexample of size {}, {found}:",
            counterexample.size
        )];
        lines.extend(
            counterexample
                .program
                .lines()
                .map(|line| format!("    {line}")),
        );
        lines.extend(counterexample.behaviour.iter().cloned());
        lines.push(format!("replay: {}", self.replay(counterexample)));
        lines
    }
}

pub(crate) fn summary(verdicts: &[(Verdict, Status)], elapsed: Duration) -> String {
    let with = |wanted: Verdict| {
        verdicts
            .iter()
            .filter(|(verdict, _)| *verdict == wanted)
            .count()
    };
    let surprises = verdicts
        .iter()
        .filter(|(_, status)| *status == Status::Fault)
        .count();
    format!(
        "{} in {:.1} s: {} held, {} refuted, {} inconclusive; {surprises} not as expected.\n\
         A claim that held was tested, not proved.",
        count(verdicts.len(), "claim"),
        elapsed.as_secs_f64(),
        with(Verdict::Held),
        with(Verdict::Refuted),
        with(Verdict::Inconclusive),
    )
}
