//! The index of a program.

use std::collections::HashMap;

use calculi_core::reductions::{self, Parts};
use calculi_core::syntax::Token;
use calculi_core::{Name, Source, Span};
use calculi_rules::Occurrence;

use super::conventions::{self, Place, Reach};
use super::nesting::Item;
use super::{Class, Declaration, Index, Word};
use crate::definitions;
use crate::input::Job;

/// A name that is declared for other items.
struct Global {
    declaration: usize,
    /// The offset from which it hides any earlier one.
    from: u32,
    /// Whether items before it can use it.
    is_hoisted: bool,
    has_body: bool,
}

#[derive(Default)]
struct Indexer {
    index: Index,
    globals: HashMap<&'static str, Vec<Global>>,
    /// The words that no binder of their item has, and whether that item sees later definitions.
    unresolved: Vec<(usize, bool)>,
}

pub(super) fn index(job: &Job) -> Index {
    let dialect = job.calculus.about().dialect;
    let defined = definitions::of(job.calculus);
    let occurrences = defined.map(|defined| defined.get().occurrences(&job.sources));
    let mut indexer = Indexer::default();
    for source in job.sources.iter() {
        let items = job.calculus.items(source);
        let items = items.iter().flat_map(|tokens| match occurrences {
            Some(_) => vec![tokens.clone()],
            None => conventions::parted(source, dialect, tokens),
        });
        for tokens in items {
            let item = Item::new(source, &tokens);
            let places = match occurrences {
                Some(_) => conventions::definition_alone(&item),
                None => conventions::places(&item, dialect),
            };
            indexer.item(source, &item, &places);
        }
        for reduction in reductions::parts(job.calculus, source) {
            indexer.reduction(job, source, &reduction);
        }
        indexer.others(job, source);
    }
    if let Some(occurrences) = occurrences {
        indexer.bind_as(&occurrences);
    }
    indexer.resolve_globals();
    indexer.index.items.sort();
    indexer.index
}

/// The first name of an item may have the `let` before it in its span.
fn own_span(source: &Source, span: Span, name: &str) -> Span {
    let text = &source.text()[source.range(span)];
    match text.strip_suffix(name) {
        Some(before) => Span {
            start: span.start + before.len() as u32,
            ..span
        },
        None => span,
    }
}

fn plain(span: Span, class: Class) -> Word {
    Word {
        span,
        class,
        name: None,
        declaration: None,
    }
}

impl Indexer {
    fn item(&mut self, source: &Source, item: &Item, places: &[Place]) {
        if item.len() == 0 {
            return;
        }
        self.index.items.push(item.span(0, item.len()));
        let mut declared = vec![None; item.len()];
        let mut binders = Vec::new();
        for (at, place) in places.iter().enumerate() {
            if let (
                Place::Declares {
                    class,
                    reach,
                    whole,
                },
                Some(name),
            ) = (place, item.name(at))
            {
                let mut declaration = Declaration {
                    name,
                    span: own_span(source, item.tokens[at].1, name),
                    whole: item.span(whole.start, whole.end),
                    scope: None,
                    class: *class,
                };
                declared[at] = Some(match reach {
                    Reach::Tokens(scope) => {
                        binders.push((scope.clone(), self.index.declarations.len()));
                        declaration.scope =
                            Some(item.span(scope.start.saturating_sub(1), scope.end));
                        self.add(declaration)
                    }
                    _ => {
                        let has_body = whole
                            .clone()
                            .any(|at| item.is(at, &[":=", "≡", "="]) && item.bracket(at).is_none());
                        self.add_global(declaration, reach, has_body)
                    }
                });
            }
        }
        binders.sort_by_key(|(scope, _)| std::cmp::Reverse(scope.start));
        let sees_later = matches!(places[0], Place::Keyword) && !item.is_word(0, &["rec"]);
        let mut bound: HashMap<&str, Vec<(usize, usize)>> = HashMap::new();
        for (at, place) in places.iter().enumerate() {
            while let Some((scope, number)) = binders.pop_if(|(scope, _)| scope.start <= at) {
                let name = self.index.declarations[number].name;
                bound.entry(name).or_default().push((scope.end, number));
            }
            let Some(name) = item.name(at) else {
                continue;
            };
            let mut word = Word {
                span: own_span(source, item.tokens[at].1, name),
                class: Class::Free,
                name: Some(name),
                declaration: declared[at],
            };
            match place {
                Place::Selection => word.class = Class::Label,
                Place::Keyword => (word.class, word.name) = (Class::Keyword, None),
                Place::Declares { .. } => {}
                Place::Use => {
                    let around = bound.entry(name).or_default();
                    while around.pop_if(|(end, _)| *end <= at).is_some() {}
                    word.declaration = around.last().map(|&(_, number)| number);
                    let unresolved = (self.index.words.len(), sees_later);
                    self.unresolved
                        .extend(word.declaration.is_none().then_some(unresolved));
                }
            }
            self.index.words.push(word);
        }
    }

    fn add(&mut self, declaration: Declaration) -> usize {
        self.index.declarations.push(declaration);
        self.index.declarations.len() - 1
    }

    fn add_global(&mut self, declaration: Declaration, reach: &Reach, has_body: bool) -> usize {
        let earlier = self.globals.entry(declaration.name).or_default();
        // A signature and its definition, or two lines about one type, declare one thing.
        if let Some(same) = earlier.last_mut()
            && same.is_hoisted
            && !(same.has_body && has_body)
            && self.index.declarations[same.declaration].class == declaration.class
        {
            same.has_body |= has_body;
            return same.declaration;
        }
        earlier.push(Global {
            declaration: self.index.declarations.len(),
            from: match reach {
                Reach::Later => declaration.whole.end,
                _ => declaration.whole.start,
            },
            is_hoisted: *reach == Reach::Everywhere,
            has_body,
        });
        self.add(declaration)
    }

    /// The lexer passes over a written reduction, so each of its terms is read by itself.
    fn reduction(&mut self, job: &Job, source: &Source, parts: &Parts) {
        let name = Name::new(job.sources.text_of(parts.name)).as_str();
        let declaration = Some(self.add(Declaration {
            name,
            span: parts.name,
            whole: parts.whole,
            scope: Some(parts.name),
            class: Class::Theorem,
        }));
        let start = source.range(parts.whole).start;
        let keyword = plain(source.span(start..start + "eval".len()), Class::Keyword);
        let arrows = parts.arrows.iter().map(|&arrow| plain(arrow, Class::Rule));
        let heading = Word {
            declaration,
            ..plain(parts.name, Class::Theorem)
        };
        self.index.words.extend(arrows.chain([keyword, heading]));
        for &term in &parts.terms {
            let alone = Source::new("", job.sources.text_of(term));
            let in_place = |(token, span): (Token, Span)| {
                let (start, end) = (term.start + span.start, term.start + span.end);
                (token, Span { start, end })
            };
            let tokens = job.calculus.items(&alone).into_iter().flatten();
            let tokens: Vec<(Token, Span)> = tokens.map(in_place).collect();
            let item = Item::new(source, &tokens);
            self.item(
                source,
                &item,
                &conventions::places(&item, job.calculus.about().dialect),
            );
            self.tokens(job.calculus.lex(&alone).tokens.into_iter().map(in_place));
        }
    }

    fn tokens(&mut self, tokens: impl IntoIterator<Item = (Token, Span)>) {
        for (token, span) in tokens {
            let class = match token {
                Token::Number(_) => Class::Number,
                Token::String(_) => Class::String,
                Token::Symbol(symbol) if symbol.is_keyword() => Class::Keyword,
                Token::Symbol(_) => Class::Operator,
                // Where an item has this name, that word comes first and stays.
                Token::Name(_) => Class::Keyword,
                _ => continue,
            };
            self.index.words.push(plain(span, class));
        }
    }

    /// Adds all that is no name of an item.
    fn others(&mut self, job: &Job, source: &Source) {
        let lexed = job.calculus.lex(source);
        self.tokens(lexed.tokens);
        let words = &mut self.index.words;
        words.extend(
            lexed
                .comments
                .iter()
                .map(|&span| plain(span, Class::Comment)),
        );
        for import in source.imports() {
            let quote = job.sources.text_of(import.span).find(['"', '“']);
            let middle = import.span.start + quote.unwrap_or(0) as u32;
            let keyword = source.range(import.span).start;
            words.push(plain(
                source.span(keyword..keyword + "import".len()),
                Class::Keyword,
            ));
            words.push(plain(
                Span {
                    start: middle,
                    ..import.span
                },
                Class::String,
            ));
            let file = job
                .sources
                .iter()
                .find(|file| Some(file.name()) == import.file);
            self.index
                .links
                .extend(file.map(|file| (import.span, file.span(0..0))));
        }
    }

    /// Takes a defined calculus's word for what each name is.
    fn bind_as(&mut self, occurrences: &[(Span, Occurrence)]) {
        let words = self.index.words.iter().enumerate();
        let named = words.filter(|(_, word)| word.name.is_some());
        let numbers: HashMap<Span, usize> =
            named.map(|(number, word)| (word.span, number)).collect();
        let mut known: Vec<(usize, Occurrence)> = occurrences
            .iter()
            .filter_map(|(span, occurrence)| Some((*numbers.get(span)?, *occurrence)))
            .collect();
        known.sort_by_key(|(_, occurrence)| !matches!(occurrence, Occurrence::Binder(_)));
        for (number, occurrence) in known {
            let mut word = self.index.words[number];
            match occurrence {
                Occurrence::Binder(phrase) => {
                    word.declaration = Some(self.add(Declaration {
                        name: word.name.unwrap_or_default(),
                        span: word.span,
                        whole: word.span,
                        scope: Some(phrase),
                        class: Class::Variable,
                    }));
                }
                Occurrence::Bound(binder) => {
                    let binder = numbers.get(&binder).map(|&binder| self.index.words[binder]);
                    word.declaration = binder.and_then(|binder| binder.declaration);
                }
                Occurrence::Data => self.undeclare(&mut word),
                _ => {}
            }
            self.index.words[number] = word;
        }
    }

    /// Plain data is a label, even at the start of `x := 1` where that is an assignment.
    fn undeclare(&mut self, word: &mut Word) {
        word.class = Class::Label;
        if let (Some(number), Some(name)) = (word.declaration.take(), word.name) {
            let declaration = &mut self.index.declarations[number];
            (declaration.class, declaration.scope) = (Class::Label, Some(word.span));
            let globals = self.globals.entry(name).or_default();
            globals.retain(|global| global.declaration != number);
        }
    }

    fn resolve_globals(&mut self) {
        for &(number, sees_later) in &self.unresolved {
            let word = &mut self.index.words[number];
            let globals = word.name.and_then(|name| self.globals.get(name));
            if let Some(globals) =
                globals.filter(|_| word.class == Class::Free && word.declaration.is_none())
            {
                let before = globals.partition_point(|global| global.from <= word.span.start);
                let later = globals
                    .first()
                    .filter(|first| first.is_hoisted || sees_later);
                let meant = globals[..before].last().or(later);
                word.declaration = meant.map(|global| global.declaration);
            }
        }
        for word in &mut self.index.words {
            if let Some(number) = word.declaration {
                word.class = self.index.declarations[number].class;
            }
        }
    }
}
