//! Terms, patterns and premises as they are written: trees with names in them.

mod chart;
mod errors;
mod forest;
pub(crate) mod print;
pub(crate) mod token;

use std::hash::{Hash, Hasher};

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name, Span};

use crate::grammar::lookahead::Table;
use crate::grammar::{Form, Grammar, INTEGER, Metavariable, Role, STRING, SortId};
use token::Token;

#[derive(Debug)]
pub(crate) struct Phrase {
    pub(crate) kind: Kind,
    pub(crate) children: Vec<Phrase>,
    pub(crate) span: Span,
    /// Whether it stands in round brackets.
    pub(crate) is_bracketed: bool,
    /// The definition that it is, by whose name it may be shown.
    pub(crate) name: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Form(Form),
    /// A list of this sort. The children are its elements, and stretches of dots.
    Sequence(SortId),
    /// `e1, ..., en`, with the last index. The child is one element.
    Dots(char),
    Name(SortId, Name),
    Integer(i64),
    Text(Name),
    Variable(Variable),
    /// `_`
    Wildcard(SortId),
    /// A name that the program defines.
    Defined(SortId, Name),
}

/// One use of a metavariable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    /// With its digits and primes, but without its index.
    pub(crate) name: Name,
    pub(crate) meaning: Metavariable,
    pub(crate) index: Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    None,
    /// Between dots: each element in turn.
    Each,
    /// One element, as in `ei`.
    At(char),
}

/// Why some tokens are not one phrase.
#[derive(Debug)]
pub(crate) struct Misreading {
    pub(crate) error: Diagnostic,
    /// How many tokens made sense. All of them, if the phrase is ambiguous.
    pub(crate) progress: usize,
}

/// The one reading of `tokens` as a phrase of `sort`. `end` is where they would be if there are none.
pub(crate) fn parse(
    grammar: &Grammar,
    table: &Table,
    sort: SortId,
    tokens: &[Token],
    end: Span,
) -> Result<Phrase, Misreading> {
    let chart = chart::Chart::of(grammar, table, sort, tokens, None);
    if chart.readings.is_empty() {
        return Err(errors::unreadable(&chart, sort, end));
    }
    forest::best(&chart).map_err(|readings| Misreading {
        error: errors::ambiguous(grammar, *readings),
        progress: tokens.len() + 1,
    })
}

/// As [`parse`], with no work spent on saying why not.
pub(crate) fn try_parse(
    grammar: &Grammar,
    table: &Table,
    sort: SortId,
    tokens: &[Token],
) -> Option<Phrase> {
    let chart = chart::Chart::of(grammar, table, sort, tokens, None);
    (!chart.readings.is_empty()).then(|| forest::best(&chart).ok())?
}

impl Phrase {
    pub(crate) fn new(kind: Kind, children: Vec<Phrase>) -> Self {
        Phrase {
            kind,
            children,
            span: Span::default(),
            is_bracketed: false,
            name: None,
        }
    }

    pub(crate) fn leaf(kind: Kind) -> Self {
        Phrase::new(kind, Vec::new())
    }

    pub(crate) fn at(mut self, span: Span) -> Self {
        self.span = span;
        self
    }

    pub(crate) fn form(&self) -> Option<Form> {
        match self.kind {
            Kind::Form(form) => Some(form),
            _ => None,
        }
    }

    pub(crate) fn role(&self, grammar: &Grammar) -> Option<Role> {
        Some(grammar.productions[self.form()?].role)
    }

    pub(crate) fn variable(&self) -> Option<Variable> {
        match self.kind {
            Kind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub(crate) fn sort(&self, grammar: &Grammar) -> SortId {
        match self.kind {
            Kind::Form(form) => grammar.productions[form].sort,
            Kind::Sequence(sort)
            | Kind::Name(sort, _)
            | Kind::Wildcard(sort)
            | Kind::Defined(sort, _) => sort,
            Kind::Dots(_) => self.children[0].sort(grammar),
            Kind::Integer(_) => INTEGER,
            Kind::Text(_) => STRING,
            Kind::Variable(variable) => variable.meaning.sort,
        }
    }

    /// The phrase without the injections around it.
    pub(crate) fn uninjected(&self, grammar: &Grammar) -> &Phrase {
        let mut phrase = self;
        while phrase.role(grammar) == Some(Role::Injection) {
            phrase = &phrase.children[0];
        }
        phrase
    }

    /// The phrase inside these injections, the outermost first.
    pub(crate) fn injected(self, injections: &[Form]) -> Phrase {
        let wrap = |inner: Phrase, &form: &Form| {
            let span = inner.span;
            Phrase::new(Kind::Form(form), vec![inner]).at(span)
        };
        injections.iter().rev().fold(self, wrap)
    }

    /// The phrase and all that is in it, each before its children.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Phrase> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let phrase = pending.pop()?;
            pending.extend(phrase.children.iter().rev());
            Some(phrase)
        })
    }

    /// Part number `number` of [`Phrase::parts`].
    pub(crate) fn part_mut(&mut self, number: usize) -> &mut Phrase {
        let mut pending = vec![self];
        for _ in 0..number {
            let phrase = pending.pop().expect("the phrase has so many parts");
            pending.extend(phrase.children.iter_mut().rev());
        }
        pending.pop().expect("the phrase has so many parts")
    }

    /// Calls `visit` on each part, before its children.
    pub(crate) fn for_each_mut(&mut self, mut visit: impl FnMut(&mut Phrase)) {
        let mut pending = vec![self];
        while let Some(phrase) = pending.pop() {
            visit(phrase);
            pending.extend(phrase.children.iter_mut().rev());
        }
    }

    /// A copy in which each part that `replace` gives a phrase for is that phrase.
    pub(crate) fn replacing(&self, replace: &mut impl FnMut(&Phrase) -> Option<Phrase>) -> Phrase {
        replace(self).unwrap_or_else(|| {
            let children = deep(|| {
                self.children
                    .iter()
                    .map(|child| child.replacing(replace))
                    .collect()
            });
            Phrase { children, ..*self }
        })
    }

    /// A hash of what the phrase looks like: of its tree, without the sorts of its names.
    pub(crate) fn appearance(&self, grammar: &Grammar) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        for part in self.parts() {
            match (part.kind, part.role(grammar)) {
                (_, Some(Role::Injection)) => continue,
                (_, Some(Role::Opened(form))) | (Kind::Form(form), _) => form.hash(&mut hasher),
                (Kind::Name(_, name) | Kind::Text(name) | Kind::Defined(_, name), _) => {
                    name.hash(&mut hasher)
                }
                (Kind::Variable(variable), _) => variable.name.hash(&mut hasher),
                (Kind::Integer(value), _) => value.hash(&mut hasher),
                _ => {}
            }
            part.children.len().hash(&mut hasher);
        }
        hasher.finish()
    }
}

impl Clone for Phrase {
    fn clone(&self) -> Self {
        match self.children.is_empty() {
            true => Phrase {
                children: Vec::new(),
                ..*self
            },
            false => Phrase {
                children: deep(|| self.children.clone()),
                ..*self
            },
        }
    }
}

impl PartialEq for Phrase {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
            && (self.children.is_empty() && other.children.is_empty()
                || deep(|| self.children == other.children))
    }
}

impl Drop for Phrase {
    fn drop(&mut self) {
        if !self.children.is_empty() {
            deep(|| self.children.clear());
        }
    }
}
