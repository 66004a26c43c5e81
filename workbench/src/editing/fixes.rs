//! Hints as edits.
//!
//! A hint is prose, so an edit is read off what it quotes, and is offered only once it has been
//! tried: it must remove its diagnostic, and bring no syntax error. A warning must not become an error.

use std::time::Duration;

use calculi_core::{Diagnostic, Severity, Span};

use super::index::{Class, Index};
use super::workspace::{Unit, Workspace};
use super::{Edit, checks, covers, edited};
use crate::input::Job;
use crate::options::Global;
use crate::reductions;

/// What introduces a quotation that is meant to be written.
const LEADS: [&str; 4] = ["did you mean ", "write ", "make the first line ", " or "];

/// The time of each step, when a reduction is tried with another arrow.
const STEP_TIME: Duration = Duration::from_millis(100);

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

/// The fixes for a wrong step of a reduction: each arrow of its hint that makes it right.
pub(crate) fn of_step(
    workspace: &Workspace,
    unit: &Unit,
    index: &Index,
    found: &Diagnostic,
) -> Vec<Fix> {
    let words = found.span.map_or(&[][..], |span| index.words_in(span));
    let arrow = words.first().filter(|word| word.class == Class::Rule);
    let (Some(hint), Some(arrow), Some(job)) = (&found.hint, arrow, unit.job()) else {
        return Vec::new();
    };
    let written = unit.sources.text_of(arrow.span);
    let fix = |quoted: &str| {
        let name = match quoted.strip_prefix(['=', '<'])?.strip_suffix(['>', '='])? {
            // Elsa reads ASCII alone.
            "β" if job.calculus.is_strict(unit.source()) => "b",
            name => name,
        };
        // The form that the arrow asks for, such as `:w`, stays.
        let form = written
            .find(':')
            .map_or("", |at| &written[at..written.len() - 1]);
        let mut both_ways = [format!("={name}{form}>"), format!("<{name}{form}=")];
        both_ways.rotate_left(usize::from(written.starts_with('<')));
        let mut edits = both_ways.into_iter().map(|text| Edit {
            span: arrow.span,
            text,
        });
        let edit = edits.find(|edit| justifies(workspace, unit, edit))?;
        Some(Fix {
            title: format!("Write `{}`", edit.text),
            edit,
        })
    };
    hint.split('`').skip(1).step_by(2).filter_map(fix).collect()
}

/// Whether the step of an arrow holds, once that is edited.
fn justifies(workspace: &Workspace, unit: &Unit, edit: &Edit) -> bool {
    let global = Global {
        timeout: Some(STEP_TIME),
        ..workspace.global.clone()
    };
    let holds = |job: &Job| {
        let written = calculi_core::reductions::parts(job.calculus, unit.source());
        let (number, step) = written.iter().enumerate().find_map(|(number, parts)| {
            Some((
                number,
                parts.arrows.iter().position(|&own| own == edit.span)?,
            ))
        })?;
        Some(
            reductions::check(job, &global)
                .ok()?
                .get(number)?
                .steps
                .len()
                > step,
        )
    };
    after(workspace, unit, edit).is_some_and(|mended| mended.job().and_then(holds) == Some(true))
}

fn after(workspace: &Workspace, unit: &Unit, edit: &Edit) -> Option<Unit> {
    let text = edited(unit.source(), std::slice::from_ref(edit));
    workspace
        .clone()
        .with_text(&unit.path, &text)
        .unit(&unit.path)
}

/// `import "lib"` for an `import lib` or an `import 'lib'` that starts at `span`.
fn quoted_import(unit: &Unit, span: Span) -> Option<Edit> {
    let (source, start) = (unit.source(), unit.source().range(span).start);
    let line = source.text()[start..].lines().next()?;
    let rest = line.strip_prefix("import")?.trim_start();
    let word = rest.split_whitespace().next()?;
    Some(Edit {
        span: source.span(start..start + line.len() - rest.len() + word.len()),
        text: format!(
            "import \"{}\"",
            word.trim_matches(['"', '\'', '`', '<', '>', ';'])
        ),
    })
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
    // This is an example, and the file is the one that the line names.
    if quoted == "import \"file\"" {
        let titled = |edit: Edit| Fix {
            title: format!("Write `{}`", edit.text),
            edit,
        };
        return Vec::from_iter(quoted_import(unit, span).map(titled));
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
    if let Some(letters) = quoted
        .strip_prefix('λ')
        .and_then(|rest| rest.strip_suffix('.'))
    {
        // The binder that it quotes is around the mistake, and has these letters as one name.
        let joined = letters.replace(' ', "");
        let around = index.declarations.iter().rev();
        let binders = around.filter(|own| {
            own.name == joined
                && own
                    .scope
                    .is_some_and(|scope| covers(own.span.to(scope), span))
        });
        let parted = |span| Fix {
            edit: Edit {
                span,
                text: letters.to_owned(),
            },
            ..replacement(span)
        };
        return binders.map(|own| parted(own.span)).collect();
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
    let Some(mended) = after(workspace, unit, edit) else {
        return false;
    };
    let after = checks::diagnostics(&mended, &workspace.global);
    let count = |all: &[Diagnostic], is_counted: &dyn Fn(&Diagnostic) -> bool| {
        all.iter().filter(|own| is_counted(own)).count()
    };
    let is_same = |own: &Diagnostic| own.message == found.message;
    // Such an error can hide the diagnostic, which then only seems to be gone.
    let is_harm = |own: &Diagnostic| match found.severity {
        Severity::Warning => own.severity == Severity::Error,
        _ => matches!(own.code, "syntax" | "import"),
    };
    // A calculus that stops at its first error may go on to the same one, further down.
    let moved_on = |own: &Diagnostic| {
        own.span
            .is_some_and(|span| span.start > edit.span.start + edit.text.len() as u32)
    };
    let is_gone = count(&after, &is_same) < count(before, &is_same)
        || (edit.span.start < edit.span.end
            && after.iter().filter(|own| is_same(own)).all(moved_on));
    is_gone && count(&after, &is_harm) <= count(before, &is_harm)
}
