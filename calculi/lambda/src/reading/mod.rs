//! From text to items, in whichever notation it is written.
//!
//! There is one grammar, in `parser`. The other notations, and the spellings of other tools, are
//! turned into its tokens first, and each token keeps its place in the text.

mod blc;
mod comments;
mod debruijn;
mod elsa;
mod items;
mod letters;
mod lexer;
mod notation;
mod spellings;
mod tokens;

use calculi_core::syntax::{Lexed, Token, parse_tokens};
use calculi_core::{Diagnostic, Source, Sources, Span, name};

use crate::parser::{Binding, Item, grammar};
use tokens::{Names, Spanned};

pub(crate) use letters::{LoneBinder, letters_of};
pub(crate) use lexer::{is_lambda_letter, is_sign};
pub use notation::Notation;

/// A program as it is written.
#[derive(Debug, Default)]
pub(crate) struct Written {
    pub(crate) items: Vec<(Item, Span)>,
    /// What was taken for granted in reading it.
    pub(crate) notes: Vec<Diagnostic>,
    /// In order, where no notation is named.
    pub(crate) lone_binders: Vec<LoneBinder>,
}

/// The comments of a source in order, in any of their spellings.
pub fn comments(source: &Source) -> Vec<Span> {
    lex(source).comments
}

pub(crate) fn is_elsa(source: &Source) -> bool {
    Notation::declared_in(source) == Some(Notation::Elsa)
}

pub(crate) fn lex(source: &Source) -> Lexed {
    match is_elsa(source) {
        true => elsa::lex(source),
        false => lexer::lex(source),
    }
}

/// The tokens of each item in our own spelling, whether or not it parses.
pub(crate) fn items_of(source: &Source) -> Vec<Vec<Spanned>> {
    let notation = Notation::declared_in(source).unwrap_or(Notation::Standard);
    if notation == Notation::Blc {
        return Vec::from_iter(blc::tokens(source).ok().flatten());
    }
    let lexed = lex(source);
    let names = Names::of([(source, &lexed.tokens[..])].into_iter());
    let reader = Reader {
        source,
        lexed: &lexed,
        names: &names,
    };
    let mut items = reader.respelt_items(notation);
    // The `let` or `def` that a definition has lost is still part of its text.
    for first in items.iter_mut().map(|item| &mut item[0].1) {
        let at = lexed
            .tokens
            .partition_point(|(_, span)| span.start < first.start);
        let before = lexed.tokens[..at].last().map(|&(_, span)| span);
        let starts_line = |word: &Span| {
            notation == Notation::Elsa
                || !tokens::text(source, word.to(*first)).contains(['\n', ';'])
        };
        *first = before
            .filter(starts_line)
            .map_or(*first, |word| word.to(*first));
    }
    items
}

pub(crate) fn parse(sources: &Sources) -> Result<Written, Vec<Diagnostic>> {
    let lexed: Vec<Lexed> = sources.iter().map(lex).collect();
    let tokens = lexed.iter().map(|lexed| &lexed.tokens[..]);
    let names = Names::of(sources.iter().zip(tokens));
    let (mut whole, mut errors, mut of_program) = (Written::default(), Vec::new(), None);
    for (source, lexed) in sources.iter().zip(&lexed) {
        let reader = Reader {
            source,
            lexed,
            names: &names,
        };
        whole
            .notes
            .extend(Notation::ignored_in(source, &lexed.comments));
        let read = match Notation::declared_in(source) {
            Some(notation) => {
                of_program = Some(notation).filter(|_| !source.is_imported());
                reader.read(notation)
            }
            // A query may also be a term that we printed, and those are in the standard notation.
            // An input at a prompt is no file, and has no first line to name a notation in.
            None if source.is_query() || source.name().starts_with('<') => of_program
                .filter(|&notation| notation != Notation::Elsa)
                .and_then(|notation| reader.read(notation).ok())
                .map_or_else(|| reader.detect(), Ok),
            None => reader.detect(),
        };
        match read {
            Ok(written) => {
                if is_elsa(source) {
                    let is_imported = |name| {
                        whole.items.iter().any(|(item, _)| matches!(item, Item::Definition(earlier) if earlier.name == name))
                    };
                    errors.extend(elsa::faults(&written.items, is_imported));
                }
                whole.items.extend(written.items);
                whole.notes.extend(written.notes);
                whole.lone_binders.extend(written.lone_binders);
            }
            Err(found) => errors.extend(found),
        }
    }
    Diagnostic::unless_any(errors, whole)
}

struct Reader<'a> {
    source: &'a Source,
    lexed: &'a Lexed,
    names: &'a Names,
}

impl Reader<'_> {
    /// Reads the standard notation if it can, and else another, with a note.
    fn detect(&self) -> Result<Written, Vec<Diagnostic>> {
        let standard = self.read(Notation::Standard).map(|written| Written {
            lone_binders: letters::lone_binders(self.source, &self.lexed.tokens),
            ..written
        });
        standard.or_else(|errors| {
            // What parses in `letters` parses in the standard notation too.
            let has_number = |(token, _): &Spanned| matches!(token, Token::Number(_));
            let nameless = self.lexed.tokens.iter().any(has_number);
            let others = [nameless.then_some(Notation::DeBruijn), Some(Notation::Blc)];
            let mut others = others.into_iter().flatten();
            others.find_map(|other| self.guess(other)).ok_or(errors)
        })
    }

    fn guess(&self, notation: Notation) -> Option<Written> {
        let mut written = self.read(notation).ok()?;
        let (name, &(_, first)) = (notation.name(), written.items.first()?);
        let message = format!(
            "this is not in the standard notation, and is read as `{name}`: {}",
            notation.summary()
        );
        let start = self.lexed.tokens.first().map_or(first, |&(_, span)| span);
        let note = Diagnostic::warning("notation", message).at(start);
        let hint = format!("if that is meant, make the first line `-- notation: {name}`");
        written.notes.insert(0, note.hint(hint));
        Some(written)
    }

    fn respelt_items(&self, notation: Notation) -> Vec<Vec<Spanned>> {
        if notation == Notation::Elsa {
            return elsa::items(&self.lexed.tokens);
        }
        let mut tokens = self.lexed.tokens.clone();
        if notation == Notation::Letters {
            tokens = letters::split(self.source, &tokens, self.names);
        }
        let tokens = spellings::of_binders(self.source, &tokens, self.names);
        let items = items::split(self.source, &tokens).into_iter();
        items.map(spellings::of_definitions).collect()
    }

    fn read(&self, notation: Notation) -> Result<Written, Vec<Diagnostic>> {
        let (source, names, mut notes) = (self.source, self.names, Vec::new());
        if notation == Notation::Blc {
            let term = blc::tokens(source)?;
            let mut items = self.parse(&Vec::from_iter(term), Vec::new())?;
            // A program takes its input as an argument, so a query needs a name for it.
            if let Some((Item::Term(term), span)) =
                items.first().filter(|_| !source.is_query()).cloned()
            {
                let main = Binding {
                    name: name!("main"),
                    span: Span {
                        end: span.start,
                        ..span
                    },
                    is_recursive: false,
                    value: term.into(),
                };
                items.push((Item::Definition(main), span));
            }
            return Ok(Written {
                items,
                notes,
                ..Written::default()
            });
        }
        let mut items = self.respelt_items(notation);
        if notation == Notation::DeBruijn {
            notes.extend(debruijn::respell(&mut items, names)?);
        }
        let items = self.parse(&items, self.lexed.errors.clone())?;
        Ok(Written {
            items,
            notes,
            ..Written::default()
        })
    }

    fn parse(
        &self,
        items: &[Vec<Spanned>],
        mut errors: Vec<Diagnostic>,
    ) -> Result<Vec<(Item, Span)>, Vec<Diagnostic>> {
        let (grammar, mut parsed) = (grammar(), Vec::new());
        for tokens in items {
            let span = tokens[0].1.to(tokens[tokens.len() - 1].1);
            match parse_tokens(self.source, tokens, &grammar) {
                Ok(item) => parsed.push((item, span)),
                Err(found) => {
                    let hinted = |error| spellings::with_hint(error, tokens);
                    errors.extend(found.into_iter().map(hinted));
                }
            }
            if errors.len() >= Diagnostic::MOST_REPORTED {
                break;
            }
        }
        errors.sort_by_key(|error| error.span);
        Diagnostic::unless_any(errors, parsed)
    }
}
