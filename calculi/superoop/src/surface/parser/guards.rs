//! Combinators that choose by layout.
//!
//! Each choice is made by a test before anything is read, and then holds. So a mistake is reported
//! where it is, and no text is read twice.

use std::rc::Rc;

use calculi_core::syntax::Input;
use calculi_core::{Name, limits};
use chumsky::error::{LabelError, RichPattern};
use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::layout::Placed;
use super::tree::Label;
use super::*;

pub(super) const TOO_DEEP: &str = "this nests more than";

type Failure<'t> = Rich<'t, Token, Span>;
pub(super) type Extra<'t> = extra::Full<Failure<'t>, (), Context>;

/// A parser of `T` that knows its [`Context`].
pub(super) type Syntax<'t, T> = Boxed<'t, 't, Input<'t>, T, Extra<'t>>;

/// What a parser knows of the constructs around it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Context {
    pub(super) depth: usize,
    /// The indentation of the item, member or statement. A block inside it is indented more.
    pub(super) floor: u32,
    /// The indentation of the block's statements, if they stand on lines of their own.
    pub(super) block: Option<u32>,
    /// Whether an `if` around this place, in the same brackets, may yet take a case or an `else`.
    pub(super) is_in_branch: bool,
    /// The token that closes the members or the constructor.
    pub(super) closing: Option<usize>,
    /// The token `if` of the condition.
    pub(super) conditional: usize,
    /// Whether an `and` or an `or` came before in the condition.
    pub(super) is_guard: bool,
    /// The first token of the first branch at this point of the condition.
    pub(super) fork: usize,
}

/// A place in the tokens.
#[derive(Clone, Copy)]
pub(super) struct Here<'a> {
    pub(super) tokens: &'a [Placed],
    pub(super) at: usize,
    pub(super) context: &'a Context,
}

impl<'a> Here<'a> {
    pub(super) fn token(self) -> Option<&'a Placed> {
        self.tokens.get(self.at)
    }

    pub(super) fn is(self, test: impl FnOnce(&Placed) -> bool) -> bool {
        self.token().is_some_and(test)
    }

    pub(super) fn sees(self, symbols: &[&'static Symbol]) -> bool {
        self.is(|next| next.is_one_of(symbols))
    }

    pub(super) fn is_on_same_line(self) -> bool {
        self.is(|next| !next.starts_line)
    }

    pub(super) fn sees_on_line(self, symbols: &[&'static Symbol]) -> bool {
        self.is_on_same_line() && self.sees(symbols)
    }

    pub(super) fn sees_word(self, word: &str) -> bool {
        self.is(|next| next.is_word(word))
    }

    pub(super) fn indent(self) -> u32 {
        self.token().map_or(0, |next| next.indent)
    }

    pub(super) fn to(self, at: usize) -> Self {
        Here { at, ..self }
    }

    pub(super) fn next(self) -> Self {
        self.to(self.at + 1)
    }

    pub(super) fn previous(self) -> Self {
        self.to(self.at.wrapping_sub(1))
    }

    /// Past one token, or past the brackets that open here.
    pub(super) fn past(self) -> Self {
        let partner = self.token().and_then(|next| next.partner);
        self.to(partner.unwrap_or(self.at) + 1)
    }

    /// Whether a line starts here that is indented more than the one before.
    pub(super) fn opens_block(self) -> bool {
        self.is(|next| next.starts_line) && self.indent() > self.previous().indent()
    }
}

pub(super) type Test = fn(Here) -> bool;

#[derive(Clone)]
pub(super) struct Guards(Rc<[Placed]>);

impl Guards {
    pub(super) fn new(tokens: Vec<Placed>) -> Self {
        Guards(tokens.into())
    }

    /// [`Guards::look`] with no box. The grammar is built for each source, and a box takes time.
    fn looking<'t, T: 't, L: Fn(Here) -> Result<T, Failure<'t>> + 't>(
        &self,
        look: L,
    ) -> impl Parser<'t, Input<'t>, T, Extra<'t>> + use<'t, T, L> {
        let tokens = self.0.clone();
        custom(move |input: &mut InputRef<'t, '_, Input<'t>, Extra<'t>>| {
            let (at, context) = (input.cursor().inner().0, input.ctx());
            let tokens = &tokens;
            look(Here {
                tokens,
                at,
                context,
            })
        })
    }

    /// Reads nothing, and gives what `look` makes of the place.
    pub(super) fn look<'t, T: 't>(
        &self,
        look: impl Fn(Here) -> Result<T, Failure<'t>> + 't,
    ) -> Syntax<'t, T> {
        self.looking(look).boxed()
    }

    /// Reads nothing, and fails unless `test` gives `wanted`.
    fn checking<'t>(
        &self,
        test: Test,
        wanted: bool,
    ) -> impl Parser<'t, Input<'t>, (), Extra<'t>> + use<'t> {
        self.looking(move |here| {
            if test(here) == wanted {
                return Ok(());
            }
            let found = here.token().map(|next| next.token.into());
            let span = here.token().map_or(Span::default(), |next| next.span);
            let nothing: [RichPattern<Token>; 0] = [];
            Err(LabelError::<Input, _>::expected_found(nothing, found, span))
        })
    }

    /// Reads nothing, and fails unless `test` holds.
    pub(super) fn when<'t>(&self, test: Test) -> Syntax<'t, ()> {
        self.checking(test, true).boxed()
    }

    /// `yes` if `test` holds, and `no` if it does not.
    pub(super) fn either<'t, T: 't>(
        &self,
        test: Test,
        yes: Syntax<'t, T>,
        no: Syntax<'t, T>,
    ) -> Syntax<'t, T> {
        let no = self.checking(test, false).ignore_then(no);
        no.or(self.checking(test, true).ignore_then(yes)).boxed()
    }

    pub(super) fn optional<'t, T: 't>(
        &self,
        test: Test,
        parser: Syntax<'t, T>,
    ) -> Syntax<'t, Option<T>> {
        let absent = self.checking(test, false).map(|()| None);
        absent
            .or(self.checking(test, true).ignore_then(parser).map(Some))
            .boxed()
    }

    /// Takes one token if `test` holds, and tells whether it did.
    pub(super) fn flag<'t>(&self, test: Test) -> Syntax<'t, bool> {
        let taken = self.optional(test, skip());
        taken.map(|taken| taken.is_some()).boxed()
    }

    /// `parser` for as long as `test` holds.
    pub(super) fn many<'t, T: 't>(&self, test: Test, parser: Syntax<'t, T>) -> Syntax<'t, Vec<T>> {
        let all = self
            .checking(test, true)
            .ignore_then(parser)
            .repeated()
            .collect();
        all.then_ignore(self.checking(test, false)).boxed()
    }

    /// `first`, and then `next` for as long as `test` holds.
    pub(super) fn sequence<'t, T: 't>(
        &self,
        first: Syntax<'t, T>,
        test: Test,
        next: Syntax<'t, T>,
    ) -> Syntax<'t, Vec<T>> {
        let joined = first.then(self.many(test, next)).map(|(first, mut rest)| {
            rest.insert(0, first);
            rest
        });
        joined.boxed()
    }

    /// Runs `parser` in the context that `enter` makes.
    pub(super) fn within<'t, T: 't>(
        &self,
        enter: fn(Here) -> Context,
        parser: Syntax<'t, T>,
    ) -> Syntax<'t, T> {
        let context = self.looking(move |here| Ok(enter(here)));
        context.ignore_with_ctx(parser).boxed()
    }

    /// Runs `parser` one level down, if the limit on nesting allows.
    pub(super) fn nested<'t, T: 't>(&self, parser: Syntax<'t, T>) -> Syntax<'t, T> {
        let context = self.looking(|here| match here.token() {
            Some(next) if here.context.depth > limits::NESTING => {
                let message = format!("{TOO_DEEP} {} deep", limits::NESTING);
                Err(Rich::custom(next.span, message))
            }
            _ => Ok(Context {
                depth: here.context.depth + 1,
                ..*here.context
            }),
        });
        context.ignore_with_ctx(parser).boxed()
    }

    /// `element, …` in brackets, and whether a comma ends it. In braces, `;` or a line break will do.
    pub(super) fn list<'t, T: 't>(
        &self,
        [open, close]: Brackets,
        element: Syntax<'t, T>,
    ) -> Syntax<'t, (Vec<T>, bool)> {
        let mut separator = symbol(&COMMA).or(symbol(close).rewind()).boxed();
        if *close == CLOSE_BRACE {
            let new_line = self.when(|here| !here.is_on_same_line() && here.indent() > 0);
            separator = choice((separator, symbol(&SEMICOLON), new_line)).boxed();
        }
        let goes_on: Test =
            |here| here.is(|next| !next.has_role(Role::Close)) && !here.sees(&[&GREATER]);
        let elements = self.many(goes_on, element.then_ignore(separator).boxed());
        let has_comma = self.looking(|here| Ok(here.previous().sees(&[&COMMA])));
        let inside = |here: Here| Context {
            is_in_branch: false,
            ..*here.context
        };
        let list = self.within(inside, elements.then(has_comma).boxed());
        list.delimited_by(symbol(open), symbol(close)).boxed()
    }

    /// The elements of a [`Guards::list`].
    pub(super) fn elements<'t, T: 't>(
        &self,
        brackets: Brackets,
        element: Syntax<'t, T>,
    ) -> Syntax<'t, Vec<T>> {
        self.list(brackets, element).map(|list| list.0).boxed()
    }

    /// `(x)` is x, and any other number of elements in round brackets is a tuple.
    pub(super) fn parenthesised<'t, T: 't>(
        &self,
        element: Syntax<'t, Written<T>>,
        tuple: fn(Vec<Written<T>>) -> T,
    ) -> Syntax<'t, Written<T>> {
        let list = self.list(ROUND, element);
        let form = list.map_with(move |(mut parts, has_comma), extra| match parts.len() {
            1 if !has_comma => parts.remove(0),
            _ => Written::new(tuple(parts), extra.span()),
        });
        form.boxed()
    }
}

pub(super) fn symbol<'t>(symbol: &'static Symbol) -> Syntax<'t, ()> {
    just(Token::Symbol(symbol)).ignored().boxed()
}

/// The token that a guard has already looked at.
pub(super) fn skip<'t>() -> Syntax<'t, ()> {
    any().ignored().boxed()
}

pub(super) fn name<'t>() -> Syntax<'t, Name> {
    label().map(|(name, _)| name).boxed()
}

pub(super) fn label<'t>() -> Syntax<'t, Label> {
    let label = select! { Token::Name(name) = extra => (name, extra.span()) };
    label.labelled("a name").boxed()
}

/// A name or one of `keywords`.
pub(super) fn label_or<'t>(keywords: &[&'static Symbol]) -> Syntax<'t, Label> {
    let keywords = keywords.to_vec();
    let keyword = select! {
        Token::Symbol(word) = extra if keywords.contains(&word) => (word.ascii.into(), extra.span())
    };
    label().or(keyword.labelled("a name")).boxed()
}

/// `form` with its place.
pub(super) fn written<'t, T: 't>(
    form: impl Parser<'t, Input<'t>, T, Extra<'t>> + 't,
) -> Syntax<'t, Written<T>> {
    form.map_with(|form, extra| Written::new(form, extra.span()))
        .boxed()
}
