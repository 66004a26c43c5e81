//! What YAML, JSON and TOML have in common, with the place of each part.

use std::ops::Deref;
use std::rc::Rc;

use calculi_core::stack::deep;
use calculi_core::{Name, Span};

/// One value.
#[derive(Clone, Debug)]
pub(super) struct Document {
    pub(super) content: Content,
    pub(super) span: Span,
    /// The values in it, with every alias written out.
    pub(super) size: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Null,
    Text(Name),
    /// A number or a boolean, as JSON writes it.
    Literal(Name),
    List(Parts<Document>),
    Mapping(Parts<(Name, Span, Document)>),
}

/// What a list or a mapping holds. An alias shares it with its anchor.
#[derive(Clone, Debug)]
pub(super) struct Parts<T>(Rc<Vec<T>>);

impl Document {
    pub(super) fn new(content: Content, span: Span) -> Self {
        let inside = |total: usize, part: &Document| total.saturating_add(part.size);
        let size = match &content {
            Content::List(items) => items.iter().fold(1, inside),
            Content::Mapping(entries) => entries.iter().map(|(_, _, value)| value).fold(1, inside),
            // A long text costs as much to copy as many short ones.
            Content::Text(text) => 1 + text.as_str().len() / 64,
            _ => 1,
        };
        Document {
            content,
            span,
            size,
        }
    }
}

impl<T> FromIterator<T> for Parts<T> {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Parts(Rc::new(parts.into_iter().collect()))
    }
}

impl<T> Deref for Parts<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Drop for Parts<T> {
    fn drop(&mut self) {
        if let Some(parts) = Rc::get_mut(&mut self.0) {
            deep(|| parts.clear());
        }
    }
}
