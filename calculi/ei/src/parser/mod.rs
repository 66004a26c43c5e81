//! The concrete syntax of E_i. λ_i reads the same grammar with fewer symbols.
//!
//! ```text
//! item ::= type T = type | x := term | term
//! term ::= term |> term | term, term | term : type | term ⊕ term | -term | term term | term.l
//!        | \x : type. term | let x = term in term | fix type. term | if term then term else term
//!        | ? | x | 1 | true | "text" | top | {l = term, …} | {term}^* | {term}^o | (term)
//! type ::= type -> type | type & type | T | {l : type, …} | (type)
//! ```

mod written;

use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{
    self, Dialect, Grammar, Role, Symbol, Tokens, name, number, reaching_to, string, symbol,
};
use calculi_core::{Name, Span};
use chumsky::pratt::{infix, left, postfix, prefix, right};
use chumsky::prelude::*;

pub(crate) use written::{Binder, Expression, Form, Item, WrittenType};

use crate::{Mode, Operator};

pub(crate) static QUERY: Symbol = Symbol::plain("?", Role::Atom);
pub(crate) static TOP: Symbol = Symbol::new("⊤", "top", Role::Atom).or(&["⟙"]);
pub(crate) static BOX: Symbol = Symbol::new("▷", "|>", Role::Infix).or(&["⊳", "▹", "►", "▶"]);
pub(crate) static PLAIN: Symbol = Symbol::new("•", "^*", Role::Postfix)
    .or(&["^•", "∙", "●"])
    .in_latex(r"^{\bullet}");
pub(crate) static LABELLED: Symbol = Symbol::new("∘", "^o", Role::Postfix)
    .or(&["^∘", "◦", "°", "○"])
    .in_latex(r"^{\circ}");
pub(crate) static MERGE: Symbol = Symbol::plain(",,", Role::Infix);
pub(crate) static AMPERSAND: Symbol = Symbol::plain("&", Role::Infix).or(&["＆"]);
pub(crate) static FIX: Symbol = Symbol::plain("fix", Role::Prefix);
pub(crate) static TYPE: Symbol = Symbol::plain("type", Role::Prefix);
/// It can start a term, so a line that starts with it is a new item.
static DASH: Symbol = Symbol::plain("-", Role::Prefix).or(&["−", "–"]);
static PLUS: Symbol = Symbol::plain("+", Role::Infix);
static TIMES: Symbol = Symbol::plain("*", Role::Infix).or(&["∗", "×"]);
static DIVIDE: Symbol = Symbol::plain("/", Role::Infix);
static REMAINDER: Symbol = Symbol::plain("%", Role::Infix);
static APPEND: Symbol = Symbol::plain("++", Role::Infix);
static EQUAL: Symbol = Symbol::plain("==", Role::Infix);
static UNEQUAL: Symbol = Symbol::new("≠", "!=", Role::Infix);
static LESS: Symbol = Symbol::plain("<", Role::Infix);
static AT_MOST: Symbol = Symbol::new("≤", "<=", Role::Infix).or(&["⩽"]);
static GREATER: Symbol = Symbol::plain(">", Role::Infix);
static AT_LEAST: Symbol = Symbol::new("≥", ">=", Role::Infix).or(&["⩾"]);
static AND: Symbol = Symbol::plain("&&", Role::Infix).or(&["∧"]);
static OR: Symbol = Symbol::plain("||", Role::Infix).or(&["∨"]);

#[rustfmt::skip]
pub(crate) static DIALECT: Dialect = Dialect::new(&[
    &QUERY, &BOX, &PLAIN, &LABELLED, &COMMA, &FIX, &OPEN_BRACE, &CLOSE_BRACE,
    &TOP, &AMPERSAND, &TYPE, &IF, &THEN, &ELSE, &TRUE, &FALSE, &LAMBDA, &DOT, &COLON, &ARROW,
    &OPEN_PAREN, &CLOSE_PAREN, &EQUALS, &DEFINES, &LET, &IN, &PLUS, &DASH, &TIMES, &DIVIDE,
    &REMAINDER, &APPEND, &EQUAL, &UNEQUAL, &LESS, &AT_MOST, &GREATER, &AT_LEAST, &AND, &OR,
])
.with_confusables(&[
    ('·', "write `•` or `^*` for the mode of an abstraction, and `*` to multiply"),
    ('^', "the modes of an abstraction are `^*` and `^o`"),
]);

#[rustfmt::skip]
pub(crate) static LAMBDA_I_DIALECT: Dialect = Dialect::new(&[
    &MERGE,
    &TOP, &AMPERSAND, &TYPE, &IF, &THEN, &ELSE, &TRUE, &FALSE, &LAMBDA, &DOT, &COLON, &ARROW,
    &OPEN_PAREN, &CLOSE_PAREN, &EQUALS, &DEFINES, &LET, &IN, &PLUS, &DASH, &TIMES, &DIVIDE,
    &REMAINDER, &APPEND, &EQUAL, &UNEQUAL, &LESS, &AT_MOST, &GREATER, &AT_LEAST, &AND, &OR,
])
.with_confusables(&[
    (',', "a merge in λ_i is written `,,`"),
    ('{', "λ_i has no records; E_i has"),
    ('?', "λ_i has no queries; E_i has"),
]);

impl Operator {
    pub(crate) fn symbol(self) -> &'static Symbol {
        match self {
            Operator::Add => &PLUS,
            Operator::Subtract => &DASH,
            Operator::Multiply => &TIMES,
            Operator::Divide => &DIVIDE,
            Operator::Remainder => &REMAINDER,
            Operator::Append => &APPEND,
            Operator::Equal => &EQUAL,
            Operator::Unequal => &UNEQUAL,
            Operator::Less => &LESS,
            Operator::AtMost => &AT_MOST,
            Operator::Greater => &GREATER,
            Operator::AtLeast => &AT_LEAST,
        }
    }
}

pub(crate) fn grammar(_: Tokens<'_>) -> Grammar<'_, Item> {
    let ty = written_type();
    let alias = symbol(&TYPE)
        .ignore_then(name())
        .then_ignore(symbol(&EQUALS).or(symbol(&DEFINES)))
        .then(ty.clone())
        .map(|(name, ty)| Item::Alias(name, ty));
    let term = recursive(|term| operators(term.boxed(), ty)).boxed();
    let other = syntax::item(term).map(|item| match item {
        syntax::Item::Definition(name, term) => Item::Definition(name, term),
        syntax::Item::Term(term) => Item::Term(term),
    });
    alias.labelled("a term").or(other).boxed()
}

fn written_type<'t>() -> Grammar<'t, WrittenType> {
    let and = |left: WrittenType, right: WrittenType| WrittenType::And(left.into(), right.into());
    recursive(|ty| {
        let field = name().then_ignore(symbol(&COLON)).then(ty.clone());
        let field =
            field.map(|(label, ty): (Name, WrittenType)| WrittenType::Record(label, ty.into()));
        let fields = field
            .clone()
            .foldl(symbol(&COMMA).ignore_then(field).repeated(), and);
        let atom = choice((
            name().map_with(|name, extra| WrittenType::Name(name, extra.span())),
            fields.delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE)),
            ty.clone()
                .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN)),
        ));
        let atom = atom.labelled("a type").boxed();
        let intersection = atom
            .clone()
            .foldl(symbol(&AMPERSAND).ignore_then(atom).repeated(), and);
        let output = symbol(&ARROW).ignore_then(ty).or_not();
        intersection
            .then(output)
            .map(|(input, output)| match output {
                Some(output) => WrittenType::Arrow(input.into(), output.into()),
                None => input,
            })
    })
    .boxed()
}

/// `l =`, which starts a field.
fn field_start<'t>() -> Grammar<'t, Name> {
    name().then_ignore(symbol(&EQUALS)).boxed()
}

fn join(
    form: impl FnOnce(Expression, Expression) -> Form,
    left: Expression,
    right: Expression,
) -> Expression {
    let span = left.span.to(right.span);
    form(left, right).at(span)
}

fn operators<'t>(
    term: Grammar<'t, Expression>,
    ty: Grammar<'t, WrittenType>,
) -> Grammar<'t, Expression> {
    use Operator::*;
    let project = atom(term.clone()).foldl_with(
        symbol(&DOT)
            .labelled("an operator")
            .ignore_then(name())
            .repeated(),
        |record, label, extra| Form::Project(record, label).at(extra.span()),
    );
    let operand = project
        .or(binder(term, ty.clone()))
        .labelled("a term")
        .boxed();
    let application = operand
        .clone()
        .foldl(operand.repeated(), |function, argument| {
            join(Form::Apply, function, argument)
        });

    let sign = |sign| symbol(sign).labelled("an operator");
    let level = |power, operators: &[Operator]| {
        let signs: Vec<_> = operators
            .iter()
            .map(|&own| sign(own.symbol()).to(own))
            .collect();
        infix(left(power), choice(signs), |left, operator, right, _| {
            join(
                |left, right| Form::Operate(operator, left, right),
                left,
                right,
            )
        })
    };
    let merge = sign(&COMMA)
        .then_ignore(field_start().not())
        .or(sign(&MERGE));
    let truth = |truth, beside: &Expression| Form::Bool(truth).at(beside.span);
    application
        .pratt((
            prefix(9, symbol(&DASH).labelled("a term"), |(), operand, extra| {
                negate(operand, extra.span())
            }),
            level(8, &[Multiply, Divide, Remainder]),
            level(7, &[Add, Subtract, Append]),
            level(6, &[Equal, Unequal, Less, AtMost, Greater, AtLeast]),
            infix(left(5), sign(&AND), move |left, (), right, _| {
                let no = truth(false, &left);
                join(|left, right| Form::If(left, right, no), left, right)
            }),
            infix(left(4), sign(&OR), move |left, (), right, _| {
                let yes = truth(true, &left);
                join(|left, right| Form::If(left, yes, right), left, right)
            }),
            postfix(3, sign(&COLON).ignore_then(ty), |term, ty, extra| {
                Form::Annotate(term, ty).at(extra.span())
            }),
            infix(left(2), merge, |left, (), right, _| {
                join(Form::Merge, left, right)
            }),
            infix(right(1), sign(&BOX), |left, (), right, _| {
                join(Form::Box, left, right)
            }),
        ))
        .boxed()
}

fn negate(operand: Expression, span: Span) -> Expression {
    match *operand.form {
        Form::Int(number) => Form::Int(-number).at(span),
        _ => Form::Operate(Operator::Subtract, Form::Int(0).at(span), operand).at(span),
    }
}

/// The forms whose last part reaches as far right as it can.
fn binder<'t>(
    term: Grammar<'t, Expression>,
    ty: Grammar<'t, WrittenType>,
) -> Grammar<'t, Expression> {
    let bound = name()
        .then(symbol(&COLON).ignore_then(ty.clone()).or_not())
        .map_with(|(name, ty), extra| Binder {
            name,
            ty,
            span: extra.span(),
        })
        .boxed();
    let bracketed = bound
        .clone()
        .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN));
    let lambda = (bound
        .clone()
        .or(bracketed)
        .repeated()
        .at_least(1)
        .collect::<Vec<_>>())
    .delimited_by(symbol(&LAMBDA), symbol(&DOT))
    .then(term.clone())
    .map_with(|(binders, body), extra| {
        let lambda = |body, binder| Form::Lambda(binder, body).at(extra.span());
        binders.into_iter().rfold(body, lambda)
    });
    let definition = (bound.delimited_by(symbol(&LET), symbol(&EQUALS)))
        .then(term.clone())
        .then(symbol(&IN).ignore_then(term.clone()))
        .map_with(|((binder, value), body), extra| Form::Let(binder, value, body).at(extra.span()));
    let fixpoint = (ty.map_with(|ty, extra| (ty, extra.span())))
        .delimited_by(symbol(&FIX), symbol(&DOT))
        .then(term.clone())
        .map_with(|((ty, span), body), extra| Form::Fix(ty, span, body).at(extra.span()));
    let conditional = (term.clone().delimited_by(symbol(&IF), symbol(&THEN)))
        .then(term.clone())
        .then(symbol(&ELSE).ignore_then(term))
        .map_with(|((condition, yes), no), extra| Form::If(condition, yes, no).at(extra.span()));
    let closers = choice([&CLOSE_PAREN, &CLOSE_BRACE, &IN, &THEN, &ELSE].map(symbol));
    let closer = closers.or(symbol(&COMMA).then_ignore(field_start()));
    let forms = [
        lambda.boxed(),
        definition.boxed(),
        fixpoint.boxed(),
        conditional.boxed(),
    ];
    reaching_to(closer.boxed(), choice(forms).boxed())
}

fn atom<'t>(term: Grammar<'t, Expression>) -> Grammar<'t, Expression> {
    let leaf = choice((
        name().map(Form::Name),
        number::<u64>().map(|number| Form::Int(number.into())),
        symbol(&QUERY).to(Form::Query),
        symbol(&TOP).to(Form::Top),
        symbol(&TRUE).to(Form::Bool(true)),
        symbol(&FALSE).to(Form::Bool(false)),
        string().map(Form::String),
    ));
    let field = field_start()
        .then(term.clone())
        .map_with(|(label, field), extra| Form::Record(label, field).at(extra.span()));
    let record = (field.clone())
        .foldl(
            symbol(&COMMA).ignore_then(field).repeated(),
            |left, right| join(Form::Merge, left, right),
        )
        .delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE))
        .map(|record| record.form.into_inner());
    let mode = symbol(&PLAIN)
        .to(Mode::Plain)
        .or(symbol(&LABELLED).to(Mode::Labelled));
    let abstraction = (term
        .clone()
        .delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE)))
    .then(mode)
    .map(|(body, mode)| Form::Abstraction(mode, body));
    let bracketed = term
        .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN))
        .map(|inner| inner.form.into_inner());
    choice((
        leaf.boxed(),
        bracketed.boxed(),
        record.boxed(),
        abstraction.boxed(),
    ))
    .map_with(|form, extra| form.at(extra.span()))
    .boxed()
}
