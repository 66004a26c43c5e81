//! A brief search for a counterexample to each theorem of a definition.

use std::time::Duration;

use calculi_core::claims::{Claim, Report, Search, Verdict};
use calculi_core::{Calculus, Diagnostic, Span, counted};
use calculi_rules::Defined;
use serde_json::json;

use super::findings::{Findings, Hint};
use super::workspace::Unit;
use crate::options::Global;
use crate::render::claims;

/// The time of one theorem, unless `--timeout` says otherwise.
const THEOREM_TIME: Duration = Duration::from_secs(2);

pub(super) fn search(
    unit: &Unit,
    defined: &Defined,
    global: &Global,
    findings: &mut Findings,
    tell: &mut dyn FnMut(&Findings),
) {
    let mut search = Search::default();
    search.timeout = global.timeout.or(Some(THEOREM_TIME));
    search.fuel = global.fuel;
    search.cancel = global.cancel.clone();
    for (claim, span) in defined.claims().iter().zip(defined.theorem_spans()) {
        if search.cancel.is_cancelled() {
            return;
        }
        search.quick = claim.expected == Verdict::Held;
        let report = claim.check(&search);
        if report.counterexample.is_some() && claim.expected == Verdict::Held {
            findings
                .diagnostics
                .push(refutation(unit, claim, &report, span));
        } else if unit.owns(span) {
            findings.hints.push(Hint {
                span,
                value: None,
                ty: None,
                note: Some(summary(claim, &report)),
            });
        }
        tell(findings);
    }
}

fn summary(claim: &Claim, report: &Report) -> String {
    let cases = counted(report.tested, "case");
    match &report.counterexample {
        Some(case) => {
            let lines: Vec<&str> = case.program.lines().collect();
            format!("refuted, as expected: {}", lines.join("; "))
        }
        None if report.tested == 0 => "no case was decided".to_owned(),
        None if claim.expected == Verdict::Refuted => format!("not refuted in {cases}"),
        None => format!("held in {cases}"),
    }
}

/// An inherited theorem that these rules break is shown on the name of the calculus.
fn refutation(unit: &Unit, claim: &Claim, report: &Report, span: Span) -> Diagnostic {
    let mut entry = json!({});
    if let Some(case) = &report.counterexample {
        claims::add_counterexample(&mut entry, case);
    }
    let name = claim.id.split_once('.').map_or(claim.id, |(_, name)| name);
    let lines = claims::counterexample_lines(&entry).join("\n");
    let error = Diagnostic::error("refuted", format!("{name} has a {lines}"));
    if unit.owns(span) {
        return error.at(span);
    }
    let marks = calculi_rules::sketch(&unit.sources, &[]);
    let own = marks
        .iter()
        .find(|mark| mark.part == calculi_rules::Part::Calculus);
    let error = error.label(span, "it is stated here");
    error.at(own.map_or(unit.source().span(0..0), |mark| mark.span))
}
