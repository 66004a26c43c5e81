//! The concrete syntax, read by recursive descent.
//!
//! Which `if` owns a case or an `else` depends on columns, which a combinator grammar over tokens
//! cannot see. Nothing else depends on layout, since an expression ends where no operator follows.

mod conditions;
mod declarations;
mod expressions;
mod types;

use calculi_core::stack::deep;
use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{Dialect, Role, Symbol, Token, lex};
use calculi_core::{Diagnostic, Name, Source, Sources, Span, limits};

pub(super) use expressions::OPERATORS;

use super::syntax::Module;
use crate::keywords::*;
use crate::outcomes::MOST_ERRORS;

pub(super) static IS: Symbol = Symbol::plain("is", Role::Infix);
pub(super) static AS: Symbol = Symbol::plain("as", Role::Infix);
pub(super) static FAT_ARROW: Symbol = Symbol::plain("=>", Role::Infix).or(&["⇒"]);
pub(super) static BAR: Symbol = Symbol::plain("|", Role::Infix).or(&["∣", "∨"]);
pub(super) static TILDE: Symbol = Symbol::plain("~", Role::Prefix).or(&["¬", "∼", "˜"]);
pub(super) static HASH: Symbol = Symbol::plain("#", Role::Prefix);
pub(super) static WITHOUT: Symbol = Symbol::plain("\\", Role::Infix).or(&["∖"]);
pub(super) static QUOTE: Symbol = Symbol::plain("'", Role::Prefix).or(&["’", "‘", "′"]);
pub(super) static SLASH: Symbol = Symbol::plain("/", Role::Infix);
pub(super) static PERCENT: Symbol = Symbol::plain("%", Role::Infix);
pub(super) static DIFFERENT: Symbol = Symbol::plain("!=", Role::Infix).or(&["≠", "!=="]);
pub(super) static GREATER: Symbol = Symbol::plain(">", Role::Infix);
pub(super) static AT_LEAST: Symbol = Symbol::plain(">=", Role::Infix).or(&["≥", "⩾"]);
static MODULE: Symbol = Symbol::plain("module", Role::Prefix);
static TYPE: Symbol = Symbol::plain("type", Role::Prefix);
static VAL: Symbol = Symbol::plain("val", Role::Prefix);
static OVERRIDE: Symbol = Symbol::plain("override", Role::Prefix);

#[rustfmt::skip]
pub(super) static DIALECT: Dialect = Dialect::new(&[
    &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &OPEN_BRACKET, &CLOSE_BRACKET, &COMMA,
    &SEMICOLON, &COLON, &DOT, &EQUALS, &DEFINES, &ARROW, &FAT_ARROW, &FORALL, &AMPERSAND, &BAR,
    &TILDE, &HASH, &WITHOUT, &QUOTE, &AS, &INTERFACE, &MIXIN, &CLASS, &MODULE, &TYPE, &EXTENDS,
    &IMPLEMENTS, &FUN, &VAL, &LET, &IN, &OVERRIDE, &NEW, &THIS, &SUPER, &TRUE, &FALSE, &IF, &IS,
    &THEN, &ELSE, &AND, &OR, &PLUS, &MINUS, &TIMES, &SLASH, &PERCENT, &CONCAT, &SAME, &DIFFERENT,
    &LESS, &AT_MOST, &GREATER, &AT_LEAST,
])
.with_comment("//")
.with_decimals()
.with_layout()
.with_dollars();

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// A token, and how it is laid out.
#[derive(Clone, Copy, Debug)]
struct Placed {
    token: Token,
    span: Span,
    starts_line: bool,
    /// The indentation of its line.
    indent: usize,
    /// For an opening bracket, where it closes.
    partner: Option<usize>,
}

struct Parser<'a> {
    module: &'a mut Module,
    source: &'a Source,
    tokens: Vec<Placed>,
    at: usize,
    depth: usize,
    /// The `if`s around this place, within the same brackets, that may yet take an `else`.
    open_ifs: usize,
    /// The type parameters in scope.
    type_parameters: Vec<Name>,
    /// What is wrong but does not stop the reading of an item.
    errors: Vec<Diagnostic>,
}

/// Reads every source. After a mistake it goes on at the next item.
pub(super) fn parse(sources: &Sources) -> Result<Module, Vec<Diagnostic>> {
    let (mut module, mut errors) = (Module::default(), Vec::new());
    for source in sources.iter() {
        let lexed = lex(source, &DIALECT);
        let mut parser = Parser {
            module: &mut module,
            source,
            tokens: lay_out(source, &lexed.tokens),
            at: 0,
            depth: 0,
            open_ifs: 0,
            type_parameters: Vec::new(),
            errors: lexed.errors,
        };
        parser.items();
        errors.append(&mut parser.errors);
    }
    module.entries.retain(|entry| sources.evaluates(entry.span));
    errors.sort_by_key(|error| error.span);
    errors.truncate(MOST_ERRORS);
    if errors.is_empty() {
        Ok(module)
    } else {
        Err(errors)
    }
}

fn lay_out(source: &Source, tokens: &[(Token, Span)]) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::with_capacity(tokens.len());
    let (mut open, mut indent, mut end) = (Vec::new(), 0, 0);
    for (at, &(token, span)) in tokens.iter().enumerate() {
        let range = source.range(span);
        let gap = &source.text()[end..range.start];
        let line = gap
            .rsplit_once('\n')
            .map(|(_, line)| line)
            .or((at == 0).then_some(gap));
        if let Some(line) = line {
            indent = line.chars().fold(0, |width, blank| match blank {
                '\t' => width / 8 * 8 + 8,
                _ => width + 1,
            });
        }
        end = range.end;
        match token {
            Token::Symbol(symbol) if symbol.role == Role::Open => open.push(at),
            Token::Symbol(symbol) if symbol.role == Role::Close => {
                open.pop()
                    .into_iter()
                    .for_each(|opening| placed[opening].partner = Some(at));
            }
            _ => {}
        }
        placed.push(Placed {
            token,
            span,
            starts_line: line.is_some(),
            indent,
            partner: None,
        });
    }
    placed
}

impl Parser<'_> {
    fn items(&mut self) {
        while self.at < self.tokens.len() && self.errors.len() < MOST_ERRORS {
            let start = self.at;
            (self.depth, self.open_ifs) = (0, 0);
            self.type_parameters.clear();
            let ended = self.item().and_then(|()| {
                if self.eat(&SEMICOLON) || !self.on_same_line() {
                    return Ok(());
                }
                Err(self.expected("an operator or the end of the item"))
            });
            if let Err(error) = ended {
                if self.token(0) != Some(Token::Error) {
                    self.errors.push(*error);
                }
                self.at = self.at.max(start + 1);
                while self
                    .tokens
                    .get(self.at)
                    .is_some_and(|next| !starts_item(next))
                {
                    self.at += 1;
                }
            }
        }
    }

    fn token(&self, ahead: usize) -> Option<Token> {
        self.tokens.get(self.at + ahead).map(|placed| placed.token)
    }

    fn sees(&self, symbol: &'static Symbol) -> bool {
        self.token(0) == Some(Token::Symbol(symbol))
    }

    fn on_same_line(&self) -> bool {
        self.tokens
            .get(self.at)
            .is_some_and(|next| !next.starts_line)
    }

    /// The indentation of the next token's line.
    fn indent(&self) -> usize {
        self.tokens.get(self.at).map_or(0, |next| next.indent)
    }

    fn eat(&mut self, symbol: &'static Symbol) -> bool {
        let sees = self.sees(symbol);
        self.at += usize::from(sees);
        sees
    }

    /// Takes a word that is special before a name, and an ordinary name elsewhere.
    fn eat_word(&mut self, word: &str) -> bool {
        let sees = self.token(0) == Some(Token::Name(word.into()))
            && matches!(self.token(1), Some(Token::Name(_)));
        self.at += usize::from(sees);
        sees
    }

    fn expect(&mut self, symbol: &'static Symbol) -> Parsed<()> {
        if self.eat(symbol) {
            return Ok(());
        }
        Err(self.expected(&format!("`{}`", symbol.ascii)))
    }

    /// Where the next token is, or the end of the last.
    fn here(&self) -> Span {
        match self.tokens.get(self.at) {
            Some(next) => next.span,
            None => self.after_last(),
        }
    }

    fn after_last(&self) -> Span {
        let end = self.tokens[self.at.max(1) - 1].span.end;
        Span { start: end, end }
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.after_last())
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let (found, span) = match self.tokens.get(self.at) {
            Some(next) if self.at > 0 && starts_item(next) => {
                ("the end of the item".to_owned(), self.after_last())
            }
            Some(Placed {
                token: Token::Symbol(_),
                span,
                ..
            }) => (
                format!("`{}`", &self.source.text()[self.source.range(*span)]),
                *span,
            ),
            Some(next) => (next.token.to_string(), next.span),
            None => ("the end".to_owned(), self.after_last()),
        };
        error(format!("expected {what}, found {found}"), span)
    }

    fn name(&mut self) -> Parsed<(Name, Span)> {
        let Some(Token::Name(name)) = self.token(0) else {
            return Err(self.expected("a name"));
        };
        self.at += 1;
        Ok((name, self.tokens[self.at - 1].span))
    }

    /// `one, one, …` and then `close`. The opening bracket is already taken.
    fn list<T>(
        &mut self,
        close: &'static Symbol,
        mut one: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opening = self.tokens[self.at - 1].span;
        let outer_ifs = std::mem::take(&mut self.open_ifs);
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(one(self)?);
            let in_braces = *close == CLOSE_BRACE
                && (self.eat(&SEMICOLON) || (!self.on_same_line() && self.indent() > 0));
            if !self.eat(&COMMA) && !self.sees(close) && !in_braces {
                let error = self.expected(&format!("`,` or `{}`", close.ascii));
                return Err(Box::new(error.label(opening, "in these brackets")));
            }
        }
        self.open_ifs = outer_ifs;
        Ok(items)
    }

    /// Goes one level down, if the limit on nesting allows.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > limits::NESTING {
            let message = format!("this nests more than {} deep", limits::NESTING);
            return Err(Box::new(
                Diagnostic::error("too-large", message).at(self.here()),
            ));
        }
        self.depth += 1;
        let parsed = deep(|| inner(self));
        self.depth -= 1;
        parsed
    }
}

fn starts_item(placed: &Placed) -> bool {
    let can_start = match placed.token {
        Token::Symbol(symbol) => matches!(
            symbol.role,
            Role::Prefix | Role::Head | Role::Open | Role::Atom
        ),
        _ => true,
    };
    placed.starts_line && placed.indent == 0 && can_start
}

fn error(message: impl Into<String>, span: Span) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("syntax", message).at(span))
}
