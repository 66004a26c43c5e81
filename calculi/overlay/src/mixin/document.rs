//! What YAML, JSON and TOML have in common, with the place of each part.

use std::rc::Rc;

use calculi_core::stack::deep;
use calculi_core::{Name, Span};

/// One value. An alias shares its content with its anchor.
#[derive(Clone, Debug)]
pub(super) struct Document {
    pub(super) content: Rc<Content>,
    pub(super) span: Span,
    /// The values in it, with every alias written out.
    pub(super) size: usize,
}

#[derive(Debug)]
pub(super) enum Content {
    Null,
    Text(Name),
    /// A number or a boolean, as JSON writes it.
    Literal(String),
    List(Vec<Document>),
    Mapping(Vec<(Name, Span, Document)>),
}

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
            content: Rc::new(content),
            span,
            size,
        }
    }
}

impl Drop for Content {
    fn drop(&mut self) {
        deep(|| match self {
            Content::List(items) => items.clear(),
            Content::Mapping(entries) => entries.clear(),
            _ => {}
        });
    }
}
