//! What each word of a unit is, and where each name is declared.
//!
//! It is made from tokens, so half-typed text has one too. A defined calculus says where its names
//! are bound; any other is taken to follow the `conventions`.

mod conventions;
mod definition;
mod nesting;
mod program;

use calculi_core::Span;

use super::touches;
use super::workspace::{Content, Unit};

/// What a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Comment,
    Keyword,
    Operator,
    Number,
    String,
    /// A name for a term, or a function of a `.rules` file.
    Definition,
    /// A type, a class or a metavariable.
    Type,
    /// A name that a binder or a parameter gives.
    Variable,
    /// A field, an attribute or a member.
    Label,
    Rule,
    Theorem,
    Judgement,
    Calculus,
    /// A name that nothing in the unit declares.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub(crate) span: Span,
    pub(crate) class: Class,
    /// For a name, its text without any quotes.
    pub(crate) name: Option<&'static str>,
    /// The number of the declaration that it makes or refers to.
    pub(crate) declaration: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: &'static str,
    /// Where its name is.
    pub(crate) span: Span,
    /// All of its text.
    pub(crate) whole: Span,
    /// Where it can be used, unless that is anywhere after it.
    pub(crate) scope: Option<Span>,
    pub(crate) class: Class,
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    /// In order, and with no overlap.
    pub(crate) words: Vec<Word>,
    pub(crate) declarations: Vec<Declaration>,
    /// Each item of a program, in order.
    pub(crate) items: Vec<Span>,
    /// Each import, with the start of the file that it brings in.
    pub(crate) links: Vec<(Span, Span)>,
}

impl Index {
    pub(crate) fn of(unit: &Unit) -> Index {
        let mut index = match &unit.content {
            _ if unit.is_foreign() => Index::default(),
            Content::Program(job) => program::index(job),
            Content::Definition(_) | Content::Rejected(_) => definition::index(unit),
            Content::Orphan(_) => Index::default(),
        };
        // Of two words at one place, the name is the one that an item's reader has made.
        index
            .words
            .sort_by_key(|word| (word.span.start, word.name.is_none()));
        index
            .words
            .dedup_by(|next, last| next.span.start < last.span.end);
        index
    }

    /// The word under a cursor. Between a name and a sign, that is the name.
    pub(crate) fn word_at(&self, offset: u32) -> Option<&Word> {
        let first = self.words.partition_point(|word| word.span.end < offset);
        let words = self.words[first..].iter();
        let touched = words.take_while(|word| touches(word.span, offset));
        touched.max_by_key(|word| word.name.is_some())
    }

    pub(crate) fn words_in(&self, span: Span) -> &[Word] {
        let start = self
            .words
            .partition_point(|word| word.span.start < span.start);
        let end = self
            .words
            .partition_point(|word| word.span.start < span.end);
        &self.words[start..end.max(start)]
    }

    pub(crate) fn declaration_of(&self, word: &Word) -> Option<&Declaration> {
        self.declarations.get(word.declaration?)
    }

    pub(crate) fn is_declaring(&self, word: &Word) -> bool {
        self.declaration_of(word)
            .is_some_and(|declaration| declaration.span == word.span)
    }

    /// The declaration of a word. Which record a label is of is known only as it runs, so a label
    /// has every declaration of its name.
    pub(crate) fn targets(&self, word: &Word) -> Vec<&Declaration> {
        let is_namesake = |declaration: &&Declaration| {
            Some(declaration.name) == word.name
                && (declaration.class == Class::Label
                    || word.class == Class::Label && declaration.scope.is_none())
        };
        match self.declaration_of(word) {
            Some(declaration) => vec![declaration],
            None => self.declarations.iter().filter(is_namesake).collect(),
        }
    }
}
