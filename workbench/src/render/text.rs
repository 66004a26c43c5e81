//! Text for a terminal. What is not a term goes in a comment, so that the output is a program.

use calculi_core::doc::{Mark, Style};
use calculi_core::{About, Derivation, Doc, Evaluation, Graph, Outcome, TraceStep, VertexKind};
use petgraph::visit::EdgeRef;
use unicode_width::UnicodeWidthStr;

/// Indenting further would push a deep derivation off the screen.
const DEEPEST_OUTLINE: usize = 40;

/// Writes the values of one calculus.
pub(crate) struct Text {
    pub(crate) about: &'static About,
    pub(crate) style: Style,
}

impl Text {
    fn flat(&self, doc: &Doc) -> String {
        doc.render(Style::text().ascii(self.style.is_ascii()))
    }

    pub(crate) fn comment(&self, text: &str) -> String {
        let marker = self.about.dialect.comment;
        let line = |line: &str| {
            Doc::text(format!("{marker} {line}"))
                .mark(Mark::Comment)
                .render(self.style)
        };
        text.lines().map(line).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn notes<'a>(
        &'a self,
        notes: &'a [(&str, Doc)],
    ) -> impl Iterator<Item = String> + 'a {
        notes
            .iter()
            .map(|(heading, doc)| self.comment(&format!("  {heading}: {}", self.flat(doc))))
    }

    pub(crate) fn evaluation(&self, evaluation: &Evaluation) -> String {
        let mut lines = Vec::from_iter(
            evaluation
                .value
                .iter()
                .map(|value| value.render(self.style)),
        );
        match &evaluation.outcome {
            Outcome::Value("normal form" | "value") | Outcome::Error(_) => {}
            Outcome::Value(form) => lines.push(self.comment(form)),
            other => {
                let mut reason = other.reason().unwrap_or_default();
                if self.style.is_ascii() {
                    reason = self.about.dialect.in_ascii(&reason);
                }
                lines.push(self.comment(&format!("{}: {reason}", other.status())));
            }
        }
        lines.extend(
            evaluation
                .ty
                .iter()
                .map(|ty| self.comment(&format!(": {}", self.flat(ty)))),
        );
        if !evaluation.equals.is_empty() {
            lines.push(self.comment(&format!("equals {}", equals(evaluation))));
        }
        lines.extend(self.notes(&evaluation.notes));
        lines.join("\n")
    }

    pub(crate) fn trace_step(&self, number: usize, step: &TraceStep) -> String {
        let position: Vec<String> = step.position.iter().map(u32::to_string).collect();
        let place = match position.len() {
            0 => String::new(),
            1..=20 => format!(" at {}", position.join(".")),
            depth => format!(" at depth {depth}"),
        };
        let heading = format!("step {number}: {}{place}", step.rule.name);
        let mut lines = vec![step.term.render(self.style), self.comment(&heading)];
        lines.retain(|line| !line.is_empty());
        lines.extend(self.notes(&step.notes));
        lines.extend(
            step.derivation
                .iter()
                .map(|tree| self.comment(&self.derivation(tree))),
        );
        lines.join("\n")
    }

    /// Each judgement with its rule, and its premises indented below it.
    pub(crate) fn derivation(&self, derivation: &Derivation) -> String {
        let bar = if self.style.is_ascii() { "| " } else { "│ " };
        let line = |(depth, node): (usize, &Derivation)| {
            let indent = match depth.checked_sub(DEEPEST_OUTLINE) {
                None | Some(0) => bar.repeat(depth),
                Some(more) => format!("{}+{more} ", bar.repeat(DEEPEST_OUTLINE)),
            };
            format!(
                "{indent}{}   [{}]",
                self.flat(&node.conclusion),
                node.rule.name
            )
        };
        derivation
            .outline()
            .map(line)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub(crate) fn graph(&self, graph: &Graph) -> String {
        let arrow = if self.style.is_ascii() { "->" } else { "→" };
        let mut lines = Vec::new();
        for index in graph.edges.node_indices() {
            let vertex = &graph.edges[index];
            let remark = match vertex.kind {
                VertexKind::Unexplored => format!("  {}", self.comment("not explored")),
                _ => String::new(),
            };
            lines.push(format!(
                "{}: {}{remark}",
                index.index(),
                self.flat(&vertex.label)
            ));
            let mut edges: Vec<_> = graph.edges.edges(index).collect();
            edges.sort_by_key(|edge| edge.id());
            lines.extend(
                edges.iter().map(|edge| {
                    format!("    {arrow} {}  {}", edge.target().index(), edge.weight())
                }),
            );
        }
        lines.join("\n")
    }
}

/// The definitions that a result equals.
pub(crate) fn equals(evaluation: &Evaluation) -> String {
    let names: Vec<&str> = evaluation.equals.iter().map(|name| name.as_str()).collect();
    names.join(", ")
}

/// Rows in columns, each as wide as its widest cell.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| Some(row.get(column)?.width()))
            .max()
    };
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let pad = |(cell, width): (&String, &usize)| {
            format!("{cell}{}", " ".repeat(width - cell.width() + 2))
        };
        row.iter()
            .zip(&widths)
            .map(pad)
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// `1 step`, `2 steps`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    calculi_core::counted(number, noun)
}

/// A rule, with its premises above a bar.
pub(crate) fn inference(name: &str, premises: &str, conclusion: &str, ascii: bool) -> String {
    let width = premises.width().max(conclusion.width());
    let centre = |text: &str| format!("  {}{text}", " ".repeat((width - text.width()) / 2));
    let bar = format!("  {} {name}", if ascii { "-" } else { "─" }.repeat(width));
    let above = (!premises.is_empty()).then(|| centre(premises));
    let lines: Vec<String> = above.into_iter().chain([bar, centre(conclusion)]).collect();
    lines.join("\n")
}
