//! The concrete syntax.
//!
//! ```text
//! term    ::= \x y. term | \. term | let x = term; … in term | extend || … || extend
//! extend  ::= apply with {…} … with {…}
//! apply   ::= project … project
//! project ::= atom.a.b…
//! atom    ::= x | #0 | 3 | {a = term, …} | (term)
//! ```

use calculi_core::stack::Deep;
use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{
    Dialect, Grammar, Item, Role, Symbol, Tokens, index, item, name, reaching_to, symbol,
};
use calculi_core::{Name, Span};
use chumsky::prelude::*;

pub(crate) static WITH: Symbol = Symbol::plain("with", Role::Infix);
pub(crate) static CONCAT: Symbol = Symbol::new("‖", "||", Role::Infix).or(&["∥"]);
pub(crate) static INDEX: Symbol = Symbol::plain("#", Role::Prefix);
pub(crate) static BOTTOM: Symbol = Symbol::new("⊥", "_|_", Role::Atom);
pub(crate) static ELLIPSIS: Symbol = Symbol::new("…", "...", Role::Atom);

#[rustfmt::skip]
pub(crate) static DIALECT: Dialect = Dialect::new(&[
    &LAMBDA, &DOT, &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &COMMA, &SEMICOLON,
    &EQUALS, &DEFINES, &LET, &IN, &WITH, &CONCAT, &INDEX, &BOTTOM, &ELLIPSIS,
]);

pub(crate) type Field = (Name, Span, Expression);

/// A term as it is written.
#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Name(Name),
    Index(u32, Span),
    Numeral(u32),
    /// The binder has no name in the nameless notation.
    Lambda(Option<Name>, Deep<Expression>),
    Apply(Deep<Expression>, Deep<Expression>),
    Record(Vec<Deep<Field>>),
    Project(Deep<Expression>, Name),
    With(Deep<Expression>, Vec<Deep<Field>>),
    Concat(Deep<Expression>, Deep<Expression>),
}

fn lambda(binder: Option<Name>, body: Expression) -> Expression {
    Expression::Lambda(binder, body.into())
}

fn apply(function: Expression, argument: Expression) -> Expression {
    Expression::Apply(function.into(), argument.into())
}

pub(crate) fn grammar(_: Tokens<'_>) -> Grammar<'_, Item<Expression>> {
    item(recursive(|term| operators(term.boxed())).boxed())
}

fn operators<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let project = atom(term.clone()).foldl(
        symbol(&DOT).ignore_then(name()).repeated(),
        |record, label| Expression::Project(record.into(), label),
    );
    let operand = project.or(binder(term.clone())).labelled("a term").boxed();
    let application = operand.clone().foldl(operand.repeated(), apply);
    let extension = application.foldl(
        symbol(&WITH).ignore_then(fields(term)).repeated(),
        |base, fields| Expression::With(base.into(), fields),
    );
    let extension = extension.boxed();
    let concatenation = extension.clone().foldl(
        symbol(&CONCAT).ignore_then(extension).repeated(),
        |left, right| Expression::Concat(left.into(), right.into()),
    );
    concatenation.boxed()
}

/// `λ` and `let`, whose bodies reach as far right as they can.
fn binder<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let named = name().map(Some).repeated().at_least(1).collect::<Vec<_>>();
    let nameless_body = choice([&LAMBDA, &INDEX, &OPEN_PAREN, &OPEN_BRACE].map(symbol));
    let nameless = symbol(&DOT).or(nameless_body.rewind()).to(vec![None]);
    let binders = named
        .then_ignore(symbol(&DOT))
        .or(nameless.labelled("a name"));
    let abstraction =
        symbol(&LAMBDA)
            .ignore_then(binders)
            .then(term.clone())
            .map(|(binders, body)| {
                binders
                    .into_iter()
                    .rfold(body, |body, binder| lambda(binder, body))
            });

    let binding = name().then_ignore(symbol(&EQUALS)).then(term.clone());
    let bindings = binding
        .separated_by(symbol(&SEMICOLON))
        .at_least(1)
        .allow_trailing();
    let definition = bindings
        .collect::<Vec<_>>()
        .delimited_by(symbol(&LET), symbol(&IN))
        .then(term)
        .map(|(bindings, body)| {
            let redex = |body, (name, value)| apply(lambda(Some(name), body), value);
            bindings.into_iter().rfold(body, redex)
        });
    let closer = choice([&CLOSE_PAREN, &CLOSE_BRACE, &COMMA, &SEMICOLON, &IN].map(symbol));
    reaching_to(closer.boxed(), abstraction.or(definition).boxed())
}

fn atom<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let leaf = |leaf: &'static Symbol| symbol(leaf).to(Name::new(leaf.unicode));
    let variable = choice((name(), leaf(&BOTTOM), leaf(&ELLIPSIS)));
    let nameless = symbol(&INDEX).ignore_then(index());
    choice((
        variable.map(Expression::Name),
        term.clone()
            .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN)),
        nameless.map_with(|index, extra| Expression::Index(index, extra.span())),
        index().map(Expression::Numeral),
        fields(term).map(Expression::Record),
    ))
    .boxed()
}

fn fields<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Vec<Deep<Field>>> {
    let label = name().map_with(|label, extra| (label, extra.span()));
    let field = label.then_ignore(symbol(&EQUALS)).then(term);
    field
        .map(|((label, span), value)| Deep::new((label, span, value)))
        .separated_by(symbol(&COMMA))
        .allow_trailing()
        .collect()
        .delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE))
        .boxed()
}
