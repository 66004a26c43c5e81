//! A file, tidied.

use calculi_core::{Diagnostic, Source};
use calculi_rules::{Part, sketch};
use unicode_width::UnicodeWidthStr;

use super::workspace::Unit;
use super::{Edit, checks, edited};
use crate::commands::fmt::refuse_bad_syntax;

/// A program as `calculi fmt` writes it, or a definition with its bars fitted to their rules.
pub(crate) fn tidied(unit: &Unit, ascii: bool) -> Result<String, Vec<Diagnostic>> {
    match unit.job().filter(|_| !unit.is_foreign()) {
        Some(job) => {
            refuse_bad_syntax(job).map_err(checks::errors_of)?;
            job.calculus.format(unit.source(), ascii)
        }
        None if unit.is_definition() => Ok(definition(unit)),
        None => Err(Diagnostic::unsupported("this file is not in the syntax of a calculus").into()),
    }
}

fn definition(unit: &Unit) -> String {
    /// Fewer dashes are no bar.
    const SHORTEST_BAR: usize = 3;
    let marks = sketch(&unit.source().clone().into(), &[]);
    let comments = marks.iter().filter(|mark| mark.part == Part::Comment);
    let bare = unit.source().without(comments.map(|mark| mark.span));
    let fitted = |bar: &calculi_rules::Mark| {
        let figure = bare.range(bar.declares?);
        let line_start = |at: usize| bare.text()[..at].rfind('\n').map_or(0, |end| end + 1);
        let own = bare.range(bar.span);
        let above = bare
            .text()
            .get(line_start(figure.start)..line_start(own.start))?;
        let below = bare.text()[own.end..figure.end].lines().skip(1);
        let widest = above
            .lines()
            .chain(below)
            .map(|line| line.trim_end().width())
            .max()?;
        let margin = bare.text()[line_start(own.start)..own.start].width();
        let dash = bare.text()[own].chars().next()?.to_string();
        Some(Edit {
            span: bar.span,
            text: dash.repeat(widest.saturating_sub(margin).max(SHORTEST_BAR)),
        })
    };
    let bars = marks.iter().filter(|mark| mark.part == Part::Bar);
    let text = edited(unit.source(), &bars.filter_map(fitted).collect::<Vec<_>>());
    let lines = text.trim_end().lines();
    lines.map(|line| format!("{}\n", line.trim_end())).collect()
}

/// The edits that turn a source into `tidy`: one a line where that can be, so that cursors stay.
pub(crate) fn edits(source: &Source, tidy: &str) -> Vec<Edit> {
    let [old, new] = [source.text(), tidy].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let pairs = match old.len() == new.len() {
        true => old.into_iter().zip(new).collect(),
        false => vec![(source.text(), tidy)],
    };
    let (mut edits, mut offset) = (Vec::new(), 0);
    for (old, new) in pairs {
        if old != new {
            let start = shared(old.chars(), new.chars());
            let end = shared(old[start..].chars().rev(), new[start..].chars().rev());
            edits.push(Edit {
                span: source.span(offset + start..offset + old.len() - end),
                text: new[start..new.len() - end].to_owned(),
            });
        }
        offset += old.len();
    }
    edits
}

/// The bytes of the characters that both start with.
fn shared(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    let same = one.zip(other).take_while(|(one, other)| one == other);
    same.map(|(character, _)| character.len_utf8()).sum()
}
