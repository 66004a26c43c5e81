//! Choosing the line breaks, with the `pretty` crate's Wadler algorithm.

use std::convert::Infallible;

use pretty::{Arena, DocAllocator, DocBuilder, Render, RenderAnnotated};

use super::writer::Writer;
use super::{Atom, Doc, Mark, Part, Shape};
use crate::stack::deep;

const INDENT: usize = 2;

/// Indenting without end would make a deep term's text quadratic in its size.
const DEEPEST_INDENT: usize = 60;

/// Choosing the breaks takes some hundred bytes a part, and nobody reads a text of more.
const MOST_FITTED_PARTS: usize = 1_000_000;

pub(super) fn is_worth_fitting(doc: &Doc) -> bool {
    let (mut pending, mut count) = (vec![doc], 0);
    while let Some(doc) = pending.pop().filter(|_| count <= MOST_FITTED_PARTS) {
        if let Part::Compound(shape, parts) = &doc.0 {
            count += parts.len();
            pending.extend(shape.shown(parts));
        }
    }
    count <= MOST_FITTED_PARTS
}

/// Writes `doc` with only its hard line breaks.
pub(super) fn flatten(doc: &Doc, writer: &mut Writer) {
    flatten_at(doc, 0, writer);
}

fn flatten_at(doc: &Doc, indent: usize, writer: &mut Writer) {
    match &doc.0 {
        Part::Empty => {}
        Part::Atom(atom) => writer.atom(atom),
        Part::Line(flat) => writer.atom(&Atom::Static(flat)),
        Part::HardLine => {
            writer.line_break();
            writer.indent(indent);
        }
        Part::Compound(shape, parts) => {
            let (indent, parts) = (indent + indent_of(*shape, indent), shape.shown(parts));
            if let Shape::Marked(mark) = shape {
                writer.open(*mark);
            }
            deep(|| {
                parts
                    .iter()
                    .for_each(|part| flatten_at(part, indent, writer))
            });
            if let Shape::Marked(_) = shape {
                writer.close();
            }
        }
    }
}

fn indent_of(shape: Shape, indent: usize) -> usize {
    match shape {
        Shape::Nest | Shape::Block if indent < DEEPEST_INDENT => INDENT,
        _ => 0,
    }
}

/// Writes `doc` within `width` columns where it can.
pub(super) fn fit(doc: &Doc, width: usize, writer: &mut Writer) {
    let arena = Arena::new();
    let converted = append(arena.nil(), doc, 0, writer.is_ascii());
    let mut sink = Sink {
        writer,
        is_in_atom: false,
    };
    let Ok(()) = converted.render_raw(width, &mut sink);
}

#[derive(Clone, Copy)]
enum Annotation<'a> {
    Mark(Mark),
    /// The text inside only gives the width: the writer renders the atom itself.
    Atom(&'a Atom),
}

type Pretty<'a> = DocBuilder<'a, Arena<'a, Annotation<'a>>, Annotation<'a>>;

/// Sequences are flattened onto `before`, because `pretty` recurses on those nested to the right.
fn append<'a>(before: Pretty<'a>, doc: &'a Doc, indent: usize, ascii: bool) -> Pretty<'a> {
    let arena = before.0;
    let append_all = |start: Pretty<'a>, parts: &'a [Doc], indent: usize| {
        let step = |before, part| append(before, part, indent, ascii);
        deep(|| parts.iter().fold(start, step))
    };
    let next = match &doc.0 {
        Part::Empty => arena.nil(),
        Part::Atom(atom) => arena
            .text(atom.text(ascii))
            .annotate(Annotation::Atom(atom)),
        Part::Line("") => arena.line_(),
        Part::Line(_) => arena.line(),
        Part::HardLine => arena.hardline(),
        Part::Compound(shape, parts) => {
            let (extra, parts) = (indent_of(*shape, indent), shape.shown(parts));
            let inside = || append_all(arena.nil(), parts, indent + extra);
            match shape {
                Shape::Marked(mark) => inside().annotate(Annotation::Mark(*mark)),
                Shape::Group | Shape::Block => inside().nest(extra as isize).group(),
                Shape::Nest if extra > 0 => inside().nest(extra as isize),
                Shape::Nest | Shape::Sequence | Shape::Folded => {
                    return append_all(before, parts, indent);
                }
            }
        }
    };
    before.append(next)
}

struct Sink<'w> {
    writer: &'w mut Writer,
    is_in_atom: bool,
}

impl Render for Sink<'_> {
    type Error = Infallible;

    /// Outside atoms, `pretty` writes only line breaks and spaces.
    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        match text {
            _ if self.is_in_atom => {}
            "\n" => self.writer.line_break(),
            spaces => self.writer.indent(spaces.len()),
        }
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("no failing document is built")
    }
}

impl<'a> RenderAnnotated<'a, Annotation<'_>> for Sink<'_> {
    fn push_annotation(&mut self, annotation: &Annotation<'_>) -> Result<(), Infallible> {
        match annotation {
            Annotation::Mark(mark) => self.writer.open(*mark),
            Annotation::Atom(atom) => {
                self.writer.atom(atom);
                self.is_in_atom = true;
            }
        }
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        if !std::mem::take(&mut self.is_in_atom) {
            self.writer.close();
        }
        Ok(())
    }
}
