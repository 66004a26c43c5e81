//! Hints as edits.
//!
//! A hint is prose, so an edit is read off what it quotes, and is offered only once it has been
//! tried: it must remove its diagnostic, and bring no syntax error.

use calculi_core::{Diagnostic, Span};

use super::index::Index;
use super::workspace::{Unit, Workspace};
use super::{Edit, checks, covers, edited};

/// What introduces a quotation that is meant to be written.
const LEADS: [&str; 4] = ["did you mean ", "write ", "make the first line ", " or "];

#[derive(Debug)]
pub(crate) struct Fix {
    pub(crate) title: String,
    pub(crate) edit: Edit,
}

/// The fixes for `found`, which is one of `all` the unit's diagnostics.
pub(crate) fn of(
    workspace: &Workspace,
    unit: &Unit,
    index: &Index,
    found: &Diagnostic,
    all: &[Diagnostic],
) -> Vec<Fix> {
    let (Some(hint), Some(span)) = (&found.hint, found.span) else {
        return Vec::new();
    };
    let pieces: Vec<&str> = hint.split('`').collect();
    let quotations = pieces.as_chunks::<2>().0.iter();
    let meant = quotations.filter(|[before, _]| LEADS.iter().any(|lead| before.ends_with(lead)));
    let fix = |&[before, quoted]: &[&str; 2]| {
        let candidates = candidates(unit, index, span, before, quoted);
        let mut tried = candidates.into_iter();
        tried.find(|fix| mends(workspace, unit, &fix.edit, found, all))
    };
    meant.filter_map(fix).collect()
}

fn candidates(unit: &Unit, index: &Index, span: Span, before: &str, quoted: &str) -> Vec<Fix> {
    let insertion = |start: u32, text: String| Fix {
        title: format!("Add `{}`", text.trim_end()),
        edit: Edit {
            span: Span { start, end: start },
            text,
        },
    };
    let replacement = |span: Span| Fix {
        title: format!("Write `{quoted}`"),
        edit: Edit {
            span,
            text: quoted.to_owned(),
        },
    };
    let source = unit.source();
    if before.ends_with("first line ") {
        return vec![insertion(source.span(0..0).start, format!("{quoted}\n"))];
    }
    if quoted.starts_with("import ") {
        let first = index.items.iter().find(|&&item| unit.owns(item));
        let line = |item: &Span| source.text()[..source.range(*item).start].rfind('\n');
        let start = first.and_then(line).map_or(0, |end| end + 1);
        return vec![insertion(
            source.span(start..start).start,
            format!("{quoted}\n"),
        )];
    }
    if let Some((_, recursive)) = quoted.split_once("rec ") {
        // The head that it quotes is of a definition around the mistake.
        let name = recursive.split(' ').next();
        let around = index.declarations.iter().rev();
        let heads = around.filter(|own| Some(own.name) == name && covers(own.whole, span));
        return heads
            .map(|own| insertion(own.span.start, "rec ".to_owned()))
            .collect();
    }
    let is_slip = before.ends_with("did you mean ");
    let written = unit.sources.text_of(span);
    let names = index
        .words_in(span)
        .iter()
        .filter(|word| word.name.is_some());
    let slips = names
        .filter(|word| calculi_core::nearest(unit.sources.text_of(word.span), [quoted]).is_some());
    let bare = |text: &str| text.replace(|sign: char| !sign.is_alphanumeric(), "");
    // An example, such as `M • N`, is not what to write here.
    let is_whole = if is_slip {
        !written.contains([' ', '.'])
    } else {
        bare(quoted) == bare(written)
    };
    let whole = is_whole.then_some(span);
    let parts = slips.filter(|_| is_slip).map(|word| word.span);
    whole.into_iter().chain(parts).map(replacement).collect()
}

fn mends(
    workspace: &Workspace,
    unit: &Unit,
    edit: &Edit,
    found: &Diagnostic,
    before: &[Diagnostic],
) -> bool {
    let text = edited(unit.source(), std::slice::from_ref(edit));
    let Some(mended) = workspace
        .clone()
        .with_text(&unit.path, &text)
        .unit(&unit.path)
    else {
        return false;
    };
    let after = checks::diagnostics(&mended, &workspace.global);
    let count = |all: &[Diagnostic], is_counted: &dyn Fn(&Diagnostic) -> bool| {
        all.iter().filter(|own| is_counted(own)).count()
    };
    let is_same = |own: &Diagnostic| own.message == found.message;
    let is_syntax = |own: &Diagnostic| own.code == "syntax";
    // A calculus that stops at its first error may go on to the same one, further down.
    let moved_on = |own: &Diagnostic| {
        own.span
            .is_some_and(|span| span.start > edit.span.start + edit.text.len() as u32)
    };
    let is_gone = count(&after, &is_same) < count(before, &is_same)
        || (edit.span.start < edit.span.end
            && after.iter().filter(|own| is_same(own)).all(moved_on));
    is_gone && count(&after, &is_syntax) <= count(before, &is_syntax)
}
