//! One document type for every output: terminal, JSON, LaTeX and HTML.

pub mod escape;
mod focus;
mod layout;
mod style;
mod writer;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use focus::Focus;
pub use style::Style;

use crate::Name;
use crate::stack::{deep, with_room};
use crate::syntax::Symbol;
use crate::syntax::symbols::{ELSE, IF, THEN};

/// Why a piece of a document stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// The redex with this number.
    Redex(usize),
    /// A variable where it is bound.
    Binder,
    /// A number or a string.
    Literal,
    /// A remark that is not part of the term.
    Comment,
}

/// Text that can be laid out at any width and rendered in any [`Style`]. Cloning is cheap.
#[derive(Clone, Default)]
pub struct Doc(Part);

#[derive(Clone, Default)]
enum Part {
    #[default]
    Empty,
    Atom(Atom),
    /// A line break, or this text if the enclosing group fits on one line.
    Line(&'static str),
    HardLine,
    Compound(Shape, Arc<[Doc]>),
}

#[derive(Clone)]
enum Atom {
    Static(&'static str),
    Text(Arc<str>),
    Name(Name),
    Symbol(&'static Symbol),
    Superscript(u32),
    Subscript(u32),
}

#[derive(Clone, Copy)]
enum Shape {
    Sequence,
    Nest,
    Group,
    /// A group whose line breaks are indented.
    Block,
    Marked(Mark),
    /// Two texts of one term, of which only the first is shown.
    Folded,
}

impl Shape {
    fn shown(self, parts: &[Doc]) -> &[Doc] {
        match self {
            Shape::Folded => &parts[..1],
            _ => parts,
        }
    }
}

/// Joins documents, symbols and literal text into one [`Doc`].
#[macro_export]
macro_rules! doc {
    ($($part:expr),* $(,)?) => {
        $crate::Doc::concat([$($crate::Doc::from($part)),*])
    };
}

impl Doc {
    /// Text, shown as it is in every format.
    pub fn text(text: impl Into<Cow<'static, str>>) -> Doc {
        Doc(Part::Atom(match text.into() {
            Cow::Borrowed(text) => Atom::Static(text),
            Cow::Owned(text) => Atom::Text(text.into()),
        }))
    }

    /// A name with no quoting. [`Dialect::name`](crate::syntax::Dialect::name) adds that.
    pub fn name(name: Name) -> Doc {
        Doc(Part::Atom(Atom::Name(name)))
    }

    /// A number or another constant.
    pub fn literal(value: impl fmt::Display) -> Doc {
        Doc::text(value.to_string()).mark(Mark::Literal)
    }

    /// A string in double quotes, escaped so that it parses back.
    pub fn string(value: &str) -> Doc {
        Doc::literal(escape::quoted(value, '"'))
    }

    /// A raised number, which is plain digits in ASCII.
    pub fn superscript(number: u32) -> Doc {
        Doc(Part::Atom(Atom::Superscript(number)))
    }

    /// A lowered number, which is plain digits in ASCII.
    pub fn subscript(number: u32) -> Doc {
        Doc(Part::Atom(Atom::Subscript(number)))
    }

    /// A line break, or a space if the enclosing group fits on one line.
    pub fn line() -> Doc {
        Doc(Part::Line(" "))
    }

    /// A line break, or nothing if the enclosing group fits on one line.
    pub fn soft_line() -> Doc {
        Doc(Part::Line(""))
    }

    /// A line break at any width.
    pub fn hard_line() -> Doc {
        Doc(Part::HardLine)
    }

    /// One document after another.
    pub fn concat(parts: impl IntoIterator<Item = Doc>) -> Doc {
        Doc(Part::Compound(Shape::Sequence, parts.into_iter().collect()))
    }

    /// The parts with `separator` between them.
    pub fn join(parts: impl IntoIterator<Item = Doc>, separator: Doc) -> Doc {
        let separated = parts.into_iter().flat_map(|part| [separator.clone(), part]);
        Doc::concat(separated.skip(1))
    }

    /// `open a, b close` on one line if that fits, and otherwise one item a line.
    pub fn list(
        open: impl Into<Doc>,
        items: impl IntoIterator<Item = Doc>,
        close: impl Into<Doc>,
    ) -> Doc {
        let items: Vec<Doc> = items.into_iter().collect();
        if items.is_empty() {
            return doc![open.into(), close.into()];
        }
        let items = doc![Doc::soft_line(), Doc::join(items, doc![",", Doc::line()])];
        doc![open.into(), items.nest(), Doc::soft_line(), close.into()].group()
    }

    /// `left + right`, with `operator` for the sign.
    pub fn infix(left: Doc, operator: &'static Symbol, right: Doc) -> Doc {
        doc![left, doc![Doc::line(), operator, " ", right].nest()].group()
    }

    /// `if condition then yes else no`.
    pub fn conditional(condition: Doc, yes: Doc, no: Doc) -> Doc {
        let clauses = [
            doc![&IF, " ", condition],
            doc![&THEN, " ", yes],
            doc![&ELSE, " ", no],
        ];
        Doc::join(clauses, Doc::line()).block()
    }

    fn shaped(mut self, shape: Shape) -> Doc {
        if let Part::Compound(own @ Shape::Sequence, _) = &mut self.0 {
            *own = shape;
            return self;
        }
        Doc(Part::Compound(shape, Arc::new([self])))
    }

    /// Indents the lines that start inside.
    pub fn nest(self) -> Doc {
        self.shaped(Shape::Nest)
    }

    /// Puts this on one line if it fits, and otherwise takes all its own line breaks.
    pub fn group(self) -> Doc {
        self.shaped(Shape::Group)
    }

    /// Nests and groups.
    pub fn block(self) -> Doc {
        self.shaped(Shape::Block)
    }

    /// Makes this stand out.
    pub fn mark(self, mark: Mark) -> Doc {
        self.shaped(Shape::Marked(mark))
    }

    /// Parenthesises this if `needed`.
    pub fn parens_if(self, needed: bool) -> Doc {
        if needed { doc!["(", self, ")"] } else { self }
    }

    /// A term as it is shown, with the names of definitions, and the same term with none.
    pub fn folded(shown: Doc, whole: Doc) -> Doc {
        Doc(Part::Compound(Shape::Folded, Arc::new([shown, whole])))
    }

    /// This document with the whole text of each [folded](Doc::folded) term.
    pub fn unfolded(&self) -> Doc {
        self.unfolded_if_folded().unwrap_or_else(|| self.clone())
    }

    fn unfolded_if_folded(&self) -> Option<Doc> {
        match &self.0 {
            Part::Compound(Shape::Folded, texts) => Some(texts[1].clone()),
            Part::Compound(shape, parts) => deep(|| {
                let changed = |(at, part): (usize, &Doc)| Some((at, part.unfolded_if_folded()?));
                let (at, first) = parts.iter().enumerate().find_map(changed)?;
                let rest = parts[at + 1..].iter().map(Doc::unfolded);
                let parts = parts[..at].iter().cloned().chain([first]).chain(rest);
                Some(Doc(Part::Compound(*shape, parts.collect())))
            }),
            _ => None,
        }
    }

    /// The whole text in `style`, and the folded one if that is another.
    pub fn render_both(&self, style: Style) -> (String, Option<String>) {
        let shown = self.render(style);
        match self.unfolded_if_folded().map(|whole| whole.render(style)) {
            Some(whole) if whole != shown => (whole, Some(shown)),
            _ => (shown, None),
        }
    }

    /// The document in `style`.
    pub fn render(&self, style: Style) -> String {
        let mut writer = writer::Writer::new(style);
        match style.width {
            Some(width) if layout::is_worth_fitting(self) => layout::fit(self, width, &mut writer),
            _ => layout::flatten(self, &mut writer),
        }
        writer.finish()
    }

    /// The first part that has this mark.
    pub(crate) fn marked(&self, mark: Mark) -> Option<Doc> {
        self.all_marked(mark).next().cloned()
    }

    /// Whether a part with this mark is just `text`.
    pub(crate) fn has_marked_text(&self, mark: Mark, text: &str) -> bool {
        self.all_marked(mark).any(|part| part.to_string() == text)
    }

    fn all_marked(&self, mark: Mark) -> impl Iterator<Item = &Doc> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            while let Some(doc) = pending.pop() {
                match &doc.0 {
                    Part::Compound(Shape::Marked(own), _) if *own == mark => return Some(doc),
                    Part::Compound(shape, parts) => pending.extend(shape.shown(parts).iter().rev()),
                    _ => {}
                }
            }
            None
        })
    }

    /// The document on one line, cut to about `characters`: for quoting a term in a message.
    pub fn excerpt(&self, characters: usize) -> String {
        let text = self.to_string();
        match text.char_indices().nth(characters) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text,
        }
    }
}

/// `1 step`, `2 steps`.
pub fn counted(number: impl fmt::Display, noun: &str) -> String {
    match number.to_string() {
        one if one == "1" => format!("1 {noun}"),
        number if noun.ends_with('x') => format!("{number} {noun}es"),
        number => format!("{number} {noun}s"),
    }
}

impl Drop for Doc {
    fn drop(&mut self) {
        if matches!(self.0, Part::Compound(..)) {
            with_room(|| drop(std::mem::take(&mut self.0)));
        }
    }
}

impl From<&'static str> for Doc {
    fn from(text: &'static str) -> Self {
        Doc::text(text)
    }
}

impl From<String> for Doc {
    fn from(text: String) -> Self {
        Doc::text(text)
    }
}

impl From<&'static Symbol> for Doc {
    fn from(symbol: &'static Symbol) -> Self {
        Doc(Part::Atom(Atom::Symbol(symbol)))
    }
}

/// Unicode text with no line break that can be avoided.
impl fmt::Display for Doc {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(Style::text()))
    }
}

impl fmt::Debug for Doc {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_string().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_breaks_only_when_it_must() {
        let list = Doc::list("{", ["alpha".into(), "beta".into()], "}");
        assert_eq!(list.render(Style::text().width(13)), "{alpha, beta}");
        assert_eq!(
            list.render(Style::text().width(12)),
            "{\n  alpha,\n  beta\n}"
        );
    }

    #[test]
    fn users_text_stays_text() {
        let name = Doc::name(Name::new("a_b<i>")).mark(Mark::Redex(0));
        let html = r#"<span class="redex" data-redex="0">a_b&lt;i&gt;</span>"#;
        assert_eq!(name.render(Style::html()), html);
        assert_eq!(
            name.render(Style::latex()),
            r"\underline{\mathit{a\_b{<}i{>}}}"
        );
    }

    #[test]
    fn a_deep_document_prints_in_linear_space_and_drops() {
        let nest = |inner, _| Doc::list("(", [inner], ")");
        let deep = (0..100_000).fold(Doc::default(), nest);
        assert_eq!(deep.to_string().len(), 200_000);
        assert!(deep.render(Style::text().width(80)).len() < 100 * 200_000);
    }
}
