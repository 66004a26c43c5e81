//! Pages that need no other file and no network.

use calculi_core::doc::{Style, escape};
use calculi_core::{Derivation, Doc, Evaluation, Outcome, TraceStep};

const THEME: &str = include_str!("../../web/page/theme.css");
const STYLE: &str = include_str!("../../web/offline/style.css");
const STEPPER: &str = include_str!("../../web/offline/stepper.js");

const WIDTH: usize = 90;

/// A whole page. `body` is HTML.
pub(crate) fn page(title: &str, body: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n\
         <title>{}</title>\n<style>\n{THEME}{STYLE}</style>\n{body}\n</html>",
        escape::html(title)
    )
}

pub(crate) fn term(doc: &Doc) -> String {
    format!(
        "<pre class=\"term\">{}</pre>",
        doc.render(Style::html().width(WIDTH))
    )
}

fn notes(notes: &[(&str, Doc)]) -> String {
    let note = |(heading, doc): &(&str, Doc)| {
        format!("<dt>{}</dt><dd>{}</dd>", escape::html(heading), term(doc))
    };
    format!(
        "<dl class=\"notes\">{}</dl>",
        notes.iter().map(note).collect::<String>()
    )
}

fn derivation(tree: &Derivation) -> String {
    let line = |(depth, node): (usize, &Derivation)| {
        let (indent, rule) = ("  ".repeat(depth.min(40)), escape::html(node.rule.name));
        format!(
            "{indent}{}  <span class=\"comment\">{rule}</span>\n",
            node.conclusion.render(Style::html())
        )
    };
    format!(
        "<pre class=\"term\">{}</pre>",
        tree.outline().map(line).collect::<String>()
    )
}

/// The step's term, and beside it the rule as the paper draws it.
pub(crate) fn trace_step(number: usize, step: &TraceStep) -> String {
    let premise = |premise: &&str| format!("<span>{}</span>", escape::html(premise));
    format!(
        "<li value=\"{number}\">{}<figure class=\"rule\"><div class=\"premises\">{}</div><div class=\"conclusion\">{}</div>\
         <figcaption>{}</figcaption></figure>{}{}</li>",
        term(&step.term),
        step.rule.premises.iter().map(premise).collect::<String>(),
        escape::html(step.rule.conclusion),
        escape::html(step.rule.name),
        notes(&step.notes),
        step.derivation.iter().map(derivation).collect::<String>(),
    )
}

pub(crate) fn trace(written: &str, steps: &[String], end: &Evaluation) -> String {
    let verdict = match &end.outcome {
        Outcome::Value(form) if !end.equals.is_empty() => {
            format!("{form}, which equals {}", super::text::equals(end))
        }
        Outcome::Value(form) => (*form).to_owned(),
        other => format!("{}: {}", other.status(), other.reason().unwrap_or_default()),
    };
    format!(
        "<section class=\"trace\"><h2>{}</h2><ol>\n{}\n<li>{}<p class=\"status {}\">{}</p></li></ol></section>",
        escape::html(&Doc::from(written.to_owned()).excerpt(200)),
        steps.join("\n"),
        end.value.iter().map(term).collect::<String>(),
        end.outcome.status(),
        escape::html(&verdict),
    )
}

/// Without scripts, all the steps show at once.
pub(crate) fn trace_page(traces: &[String]) -> String {
    page(
        "A trace",
        &format!(
            "{}\n<script type=\"module\">\n{STEPPER}</script>",
            traces.join("\n")
        ),
    )
}
