//! A diagnostic as text for a terminal.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{CharSet, Color, Config, IndexType, Label, Report, ReportKind};

use super::{Diagnostic, Severity};
use crate::doc::Style;
use crate::{Sources, Span};

/// Lines or spans longer than this would bury the message, so they are not quoted.
const LONGEST_QUOTED_BYTES: usize = 600;

type Place = (String, Range<usize>);

impl Diagnostic {
    /// The message with the source lines that it points at.
    pub fn render(&self, sources: &Sources, style: Style) -> String {
        self.quoted(sources, style)
            .unwrap_or_else(|| self.unquoted(sources))
    }

    fn premise_note(&self) -> Option<String> {
        let (rule, premise) = self.premise.as_deref()?;
        Some(format!("rule {rule} needs {premise}"))
    }

    fn quoted(&self, sources: &Sources, style: Style) -> Option<String> {
        let span = self.span?;
        let (kind, colour) = match self.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        let characters = if style.is_ascii() {
            CharSet::Ascii
        } else {
            CharSet::Unicode
        };
        let config = Config::default()
            .with_color(style.has_colour())
            .with_char_set(characters)
            .with_index_type(IndexType::Byte);
        let mut report = Report::build(kind, quotable(sources, span)?)
            .with_config(config)
            .with_code(self.code)
            .with_message(&self.message);
        let mut labels: Vec<(Span, &str, Color)> = (self.labels.iter())
            .map(|(span, text)| (*span, text.as_str(), Color::Blue))
            .collect();
        if labels.iter().all(|&(labelled, ..)| labelled != span) {
            labels.insert(0, (span, "here", colour));
        }
        // Out of order, ariadne opens a second snippet under the first one's line number.
        labels.sort_by_key(|&(labelled, ..)| sources.locate(labelled).map(|at| (at.file, at.line)));
        for (span, text, colour) in labels {
            let label = Label::new(quotable(sources, span)?);
            report.add_label(label.with_message(text).with_color(colour));
        }
        report.with_notes(self.premise_note());
        report.with_helps(&self.hint);

        // The line break lets a label point at the end of the text.
        let spans = self.labels.iter().map(|(span, _)| *span).chain([span]);
        let files = spans.filter_map(|span| sources.source_of(span));
        let texts = files.map(|file| (file.name().to_owned(), format!("{}\n", file.text())));
        let mut output = Vec::new();
        let written = report.finish().write(ariadne::sources(texts), &mut output);
        written.ok()?;
        String::from_utf8(output).ok()
    }

    fn unquoted(&self, sources: &Sources) -> String {
        let place = |span: Span| match sources.locate(span) {
            Some(at) => format!("{}:{}:{}", at.file, at.line, at.column),
            None => String::new(),
        };
        let mut text = format!("[{}] {:?}: {}\n", self.code, self.severity, self.message);
        let mut add = |heading: &str, line: &str| {
            let _ = writeln!(text, "  {heading} {line}");
        };
        if let Some(span) = self.span {
            add("at", &place(span));
        }
        for (span, label) in &self.labels {
            add(&format!("{}:", place(*span)), label);
        }
        if let Some(note) = self.premise_note() {
            add("Note:", &note);
        }
        if let Some(hint) = &self.hint {
            add("Help:", hint);
        }
        text
    }
}

fn quotable(sources: &Sources, span: Span) -> Option<Place> {
    let source = sources.source_of(span)?;
    let (text, range) = (source.text(), source.range(span));
    let start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
    let rest = &text[range.end..];
    let end = range.end + rest.find('\n').unwrap_or(rest.len());
    let is_plain = |character: char| !character.is_control() || character.is_whitespace();
    let fits = end - start <= LONGEST_QUOTED_BYTES && text[start..end].chars().all(is_plain);
    fits.then(|| (source.name().to_owned(), range))
}
