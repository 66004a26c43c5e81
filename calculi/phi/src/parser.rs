//! The concrete syntax, with the extensions of Section 6.
//!
//! ```text
//! term      ::= postfix postfix …                         positional application
//! postfix   ::= atom | postfix.a | postfix(a -> term, …)
//! atom      ::= ^0 | Phi | a | 3 | [attribute, …] | (term)
//! attribute ::= a -> ? | a -> term | a(b, …) -> [attribute, …]
//! a         ::= name | @ | $1
//! ```

use calculi_core::stack::Deep;
use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{
    Dialect, Grammar, Item, Role, Symbol, Tokens, index, item, name, number, symbol,
};
use calculi_core::{Name, Span};
use chumsky::prelude::*;

use crate::{decorator, positional};

pub(crate) static OPEN: Symbol = Symbol::new("⟦", "[", Role::Open).or(&["〚"]);
pub(crate) static CLOSE: Symbol = Symbol::new("⟧", "]", Role::Close).or(&["〛"]);
pub(crate) static VOID: Symbol = Symbol::new("∅", "?", Role::Atom).or(&["ø", "Ø", "⌀"]);
pub(crate) static PHI: Symbol = Symbol::new("φ", "@", Role::Atom).or(&["ϕ", "𝜑", "𝜙", "𝛗"]);
pub(crate) static RHO: Symbol = Symbol::new("ρ", "^", Role::Prefix)
    .or(&["ρ^", "𝜌", "𝜌^", "ϱ"])
    .raising();
pub(crate) static PI: Symbol = Symbol::new("π", "$", Role::Prefix).or(&["𝜋"]).lowering();
static GLOBAL: Symbol = Symbol::new("Φ", "Phi", Role::Atom).or(&["𝛷"]);
static NEGATIVE: Symbol = Symbol::plain("-", Role::Prefix).or(&["−", "–"]);

#[rustfmt::skip]
pub(crate) static DIALECT: Dialect = Dialect::new(&[
    &OPEN, &CLOSE, &OPEN_PAREN, &CLOSE_PAREN, &MAPS_TO, &VOID, &PHI, &RHO, &PI, &GLOBAL, &DOT,
    &COMMA, &DEFINES, &NEGATIVE,
])
.with_confusables(&[
    ('=', "write an attribute as `x -> 1`, and a definition as `name := term`"),
    (':', "write an attribute as `x -> 1`; terms have no types here"),
]);

pub(crate) type Label = (Name, Span);

/// A term as it is written.
#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Locator(u32),
    Global(Span),
    /// An attribute-variable, or the name of a definition.
    Variable(Label),
    Integer(i64),
    Object(Vec<Deep<Binding>>),
    Access(Deep<Expression>, Name),
    Apply(Deep<Expression>, Name, Deep<Expression>),
}

/// One attribute of an object as it is written.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) label: Label,
    /// The `a, b` of `f(a, b) ↦ ⟦…⟧`.
    pub(crate) parameters: Vec<Label>,
    /// `None` for ∅.
    pub(crate) value: Option<Expression>,
}

#[derive(Clone)]
enum Action {
    Access(Name),
    Apply(Vec<(Label, Expression)>),
}

impl Action {
    fn on(self, object: Expression) -> Expression {
        match self {
            Action::Access(label) => Expression::Access(object.into(), label),
            Action::Apply(arguments) => {
                let apply = |object: Expression, ((label, _), argument): (Label, Expression)| {
                    Expression::Apply(object.into(), label, argument.into())
                };
                arguments.into_iter().fold(object, apply)
            }
        }
    }
}

pub(crate) fn grammar(_: Tokens<'_>) -> Grammar<'_, Item<Expression>> {
    item(recursive(|term| positional_application(term.boxed())).boxed())
}

fn positional_application<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let operand = postfix(term).labelled("a term").boxed();
    let arguments = operand.clone().repeated().collect::<Vec<_>>();
    let apply = |object: Expression, (position, argument): (u32, Expression)| {
        Expression::Apply(object.into(), positional(position), argument.into())
    };
    operand
        .then(arguments)
        .map(move |(object, arguments)| (1..).zip(arguments).fold(object, apply))
        .boxed()
}

fn postfix<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let access = symbol(&DOT).ignore_then(label());
    let application = label()
        .then_ignore(symbol(&MAPS_TO))
        .then(term.clone())
        .separated_by(symbol(&COMMA))
        .at_least(1)
        .collect()
        .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN));
    let action = choice((
        access.map(|(label, _)| Action::Access(label)),
        application.map(Action::Apply),
    ));
    atom(term)
        .foldl(action.repeated(), |object, action| action.on(object))
        .boxed()
}

fn atom<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let attributes = binding(term.clone())
        .map(Deep::new)
        .separated_by(symbol(&COMMA))
        .allow_trailing()
        .collect()
        .delimited_by(symbol(&OPEN), symbol(&CLOSE));
    choice((
        symbol(&RHO).ignore_then(index()).map(Expression::Locator),
        label().map(Expression::Variable),
        attributes.map(Expression::Object),
        term.delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN)),
        integer().map(Expression::Integer),
        symbol(&GLOBAL).map_with(|(), extra| Expression::Global(extra.span())),
    ))
    .boxed()
}

fn binding<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Binding> {
    let parameters = label()
        .separated_by(symbol(&COMMA))
        .collect()
        .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN));
    label()
        .then(parameters.or_not())
        .then_ignore(symbol(&MAPS_TO))
        .then(symbol(&VOID).to(None).or(term.map(Some)))
        .map(|((label, parameters), value)| Binding {
            label,
            parameters: parameters.unwrap_or_default(),
            value,
        })
        .boxed()
}

fn label<'t>() -> Grammar<'t, Label> {
    choice((
        name(),
        symbol(&PHI).to(decorator()),
        symbol(&PI).ignore_then(index()).map(positional),
    ))
    .labelled("a label")
    .map_with(|label, extra| (label, extra.span()))
    .boxed()
}

fn integer<'t>() -> Grammar<'t, i64> {
    symbol(&NEGATIVE)
        .or_not()
        .then(number::<u64>())
        .validate(|(sign, digits), extra, errors| {
            let magnitude = i128::from(digits);
            let value = sign.map_or(magnitude, |()| -magnitude);
            i64::try_from(value).unwrap_or_else(|_| {
                errors.emit(Rich::custom(
                    extra.span(),
                    "this integer does not fit in 64 bits",
                ));
                0
            })
        })
        .boxed()
}
