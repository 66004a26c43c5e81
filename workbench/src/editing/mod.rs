//! What an editor asks of a file, in spans and plain values. `lsp` turns these into the protocol.
//!
//! All of it goes through [`Calculus`](calculi_core::Calculus), so no calculus has code here.

pub(crate) mod checks;
pub(crate) mod completion;
pub(crate) mod findings;
pub(crate) mod fixes;
pub(crate) mod formatting;
pub(crate) mod hover;
pub(crate) mod index;
pub(crate) mod references;
pub(crate) mod rename;
mod rereading;
pub(crate) mod results;
mod shadowing;
mod theorems;
mod unchanged;
pub(crate) mod workspace;

use calculi_core::doc::Style;
use calculi_core::{Doc, Span};

/// Puts `text` in place of what is at `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub(crate) span: Span,
    pub(crate) text: String,
}

/// Whether a cursor at `offset` is in a span, or at one of its ends.
pub(crate) fn touches(span: Span, offset: u32) -> bool {
    span.start <= offset && offset <= span.end
}

pub(crate) fn covers(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The text of `source` after those of the edits that are in it. They must not overlap.
fn edited(source: &calculi_core::Source, edits: &[Edit]) -> String {
    let (text, whole) = (source.text(), source.span(0..source.text().len()));
    let mut own: Vec<&Edit> = edits
        .iter()
        .filter(|edit| covers(whole, edit.span))
        .collect();
    own.sort_by_key(|edit| edit.span);
    let (mut result, mut copied) = (String::new(), 0);
    for edit in own {
        let range = source.range(edit.span);
        result += &text[copied..range.start.max(copied)];
        result += &edit.text;
        copied = range.end.max(copied);
    }
    result + &text[copied..]
}

fn on_one_line(doc: &Doc, ascii: bool) -> String {
    let text = doc.render(Style::text().ascii(ascii));
    let lines: Vec<&str> = text.lines().map(str::trim_start).collect();
    lines.join(" ")
}

/// At most `most` characters of `text`.
fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
