//! The concrete syntax.
//!
//! ```text
//! item ::= interface I[X…] extends T, … { m: T; … }
//!        | mixin M[X…] { this: T; super: {m: T; …}; fun m(x: T, …): T = term; … }
//!        | class C[X…](m: T, …) extends M[T…], … implements T, …
//!        | x := term | term
//! type ::= ∀X. type | type → type | type & type | I[type, …] | {m: type; …} | (type)
//! term ::= λx: type. term | ΛX. term | let x = term in term | if term then term else term
//!        | term ⊕ term | term term | term [type] | term.m | new C[type, …](term, …) | atom
//! ```

use calculi_core::stack::Deep;
use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{
    Dialect, Grammar, Item, Role, Symbol, Tokens, item, name, number, reaching_to, string, symbol,
};
use calculi_core::{Name, Span};
use chumsky::prelude::*;

use super::syntax::{Constant, Operator};
use crate::keywords::*;

pub(super) static BIG_LAMBDA: Symbol = Symbol::new("Λ", "/\\", Role::Prefix)
    .or(&["𝛬", "𝚲", "Ʌ"])
    .in_latex(r"\Lambda ");

#[rustfmt::skip]
pub(super) static DIALECT: Dialect = Dialect::new(&[
    &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &OPEN_BRACKET, &CLOSE_BRACKET, &COMMA,
    &SEMICOLON, &COLON, &DOT, &EQUALS, &DEFINES, &LAMBDA, &BIG_LAMBDA, &ARROW, &FORALL, &AMPERSAND,
    &INTERFACE, &MIXIN, &CLASS, &EXTENDS, &IMPLEMENTS, &FUN, &NEW, &THIS, &SUPER, &TRUE, &FALSE,
    &IF, &THEN, &ELSE, &LET, &IN, &AND, &OR, &PLUS, &MINUS, &TIMES, &CONCAT, &SAME, &LESS, &AT_MOST,
])
.with_comment("//")
.with_dollars();

pub(super) type Label = (Name, Span);

/// Something with its place.
#[derive(Clone, Debug)]
pub(super) struct At<T>(pub(super) Deep<T>, pub(super) Span);

pub(super) type Type = At<TypeForm>;
pub(super) type Expression = At<Form>;
pub(super) type Signatures = Vec<(Label, Type)>;

#[derive(Clone, Debug)]
pub(super) enum TypeForm {
    Named(Name, Vec<Type>),
    Unnamed(Signatures),
    Arrow(Type, Type),
    And(Type, Type),
    Forall(Name, Type),
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Name(Name),
    This,
    Super,
    Constant(Constant),
    Abs(Name, Type, Expression),
    TypeAbs(Name, Expression),
    App(Expression, Expression),
    TypeApp(Expression, Type),
    Access(Expression, Name),
    New(Type, Vec<Expression>),
    Binary(Operator, Expression, Expression),
    If(Expression, Expression, Expression),
    Let(Name, Expression, Expression),
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    This(Type),
    Super(Signatures),
    Method(Label, Type, Expression),
}

#[derive(Clone, Debug)]
pub(super) enum Contents {
    Interface(Vec<Type>, Signatures),
    Mixin(Vec<Part>),
    /// The fields, and all that follows `extends` and `implements`.
    Class(Signatures, Vec<Type>),
}

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Declaration(Label, Vec<Label>, Contents),
    Item(Item<Expression>),
}

fn at<T>(form: T, span: Span) -> At<T> {
    At(Deep::new(form), span)
}

fn label<'t>() -> Grammar<'t, Label> {
    name().map_with(|name, extra| (name, extra.span())).boxed()
}

fn list<'t, T: 't>(
    open: &'static Symbol,
    one: Grammar<'t, T>,
    close: &'static Symbol,
) -> Grammar<'t, Vec<T>> {
    let all = one.separated_by(symbol(&COMMA)).allow_trailing().collect();
    all.delimited_by(symbol(open), symbol(close)).boxed()
}

fn optional<'t, T: 't>(many: Grammar<'t, Vec<T>>) -> Grammar<'t, Vec<T>> {
    many.or_not().map(Option::unwrap_or_default).boxed()
}

/// `{ … }`, where a `;` or a `,` may follow each member.
fn braces<'t, T: 't>(member: Grammar<'t, T>) -> Grammar<'t, Vec<T>> {
    let separator = symbol(&SEMICOLON).or(symbol(&COMMA)).or_not();
    let members = member.then_ignore(separator).repeated().collect();
    members
        .delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE))
        .boxed()
}

fn typed_label<'t>(ty: Grammar<'t, Type>) -> Grammar<'t, (Label, Type)> {
    label().then_ignore(symbol(&COLON)).then(ty).boxed()
}

fn arrow(from: Type, to: Type) -> Type {
    let span = from.1.to(to.1);
    at(TypeForm::Arrow(from, to), span)
}

/// `fun m(x: S, y: T): U`, which gives `m` the curried type `S → T → U`.
fn method_head<'t>(ty: Grammar<'t, Type>) -> Grammar<'t, (Label, Signatures, Type)> {
    let parameters = optional(list(&OPEN_PAREN, typed_label(ty.clone()), &CLOSE_PAREN));
    let head = symbol(&FUN).or_not().ignore_then(label()).then(parameters);
    let curry = |((name, parameters), result): ((Label, Signatures), Type)| {
        let ty = parameters
            .iter()
            .rfold(result, |to, (_, from)| arrow(from.clone(), to));
        (name, parameters, ty)
    };
    head.then_ignore(symbol(&COLON)).then(ty).map(curry).boxed()
}

fn signatures<'t>(ty: Grammar<'t, Type>) -> Grammar<'t, Signatures> {
    braces(method_head(ty).map(|(name, _, ty)| (name, ty)).boxed())
}

fn named_type<'t>(ty: Grammar<'t, Type>) -> Grammar<'t, Type> {
    let named = name().then(optional(list(&OPEN_BRACKET, ty, &CLOSE_BRACKET)));
    named
        .map_with(|(name, arguments), extra| at(TypeForm::Named(name, arguments), extra.span()))
        .boxed()
}

fn types<'t>() -> Grammar<'t, Type> {
    recursive(|ty| {
        let ty: Grammar<'t, Type> = ty.boxed();
        let binders = name().repeated().at_least(1).collect::<Vec<_>>();
        let forall = binders
            .delimited_by(symbol(&FORALL), symbol(&DOT))
            .then(ty.clone())
            .map_with(|(names, body), extra| {
                let bind = |body, name| at(TypeForm::Forall(name, body), extra.span());
                names.into_iter().rfold(body, bind)
            });
        let atom = choice((
            named_type(ty.clone()),
            ty.clone()
                .delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN)),
            signatures(ty.clone())
                .map_with(|members, extra| at(TypeForm::Unnamed(members), extra.span())),
            forall,
        ));
        let atom = atom.labelled("a type").boxed();
        let conjuncts = symbol(&AMPERSAND).ignore_then(atom.clone()).repeated();
        let intersection = atom.foldl(conjuncts, |left, right| {
            let span = left.1.to(right.1);
            at(TypeForm::And(left, right), span)
        });
        intersection
            .then(symbol(&ARROW).ignore_then(ty).or_not())
            .map(|(from, to)| match to {
                Some(to) => arrow(from, to),
                None => from,
            })
    })
    .boxed()
}

fn atoms<'t>(term: Grammar<'t, Expression>, ty: Grammar<'t, Type>) -> Grammar<'t, Expression> {
    // In a mixin, `this:` and `super:` end the method before them.
    let pronoun = symbol(&THIS)
        .to(Form::This)
        .or(symbol(&SUPER).to(Form::Super));
    let pronoun = pronoun.then_ignore(symbol(&COLON).not());
    let arguments = optional(list(&OPEN_PAREN, term.clone(), &CLOSE_PAREN));
    let simple = choice((
        name().map(Form::Name),
        number().map(|value| Form::Constant(Constant::Int(value))),
        string().map(|text| Form::Constant(Constant::Str(text))),
        symbol(&TRUE).to(Form::Constant(Constant::Bool(true))),
        symbol(&FALSE).to(Form::Constant(Constant::Bool(false))),
        pronoun,
        (symbol(&NEW)
            .ignore_then(named_type(ty.clone()))
            .then(arguments))
        .map(|(class, arguments)| Form::New(class, arguments)),
    ));
    let binders = choice((
        (typed_label(ty)
            .delimited_by(symbol(&LAMBDA), symbol(&DOT))
            .then(term.clone()))
        .map(|(((name, _), ty), body)| Form::Abs(name, ty, body)),
        (name()
            .delimited_by(symbol(&BIG_LAMBDA), symbol(&DOT))
            .then(term.clone()))
        .map(|(name, body)| Form::TypeAbs(name, body)),
        (name().delimited_by(symbol(&LET), symbol(&EQUALS)))
            .then(term.clone().then_ignore(symbol(&IN)))
            .then(term.clone())
            .map(|((name, value), body)| Form::Let(name, value, body)),
        (term.clone().delimited_by(symbol(&IF), symbol(&THEN)))
            .then(term.clone().then_ignore(symbol(&ELSE)))
            .then(term.clone())
            .map(|((test, yes), no)| Form::If(test, yes, no)),
    ));
    let closer = choice(
        [
            &CLOSE_PAREN,
            &CLOSE_BRACE,
            &COMMA,
            &SEMICOLON,
            &IN,
            &THEN,
            &ELSE,
        ]
        .map(symbol),
    );
    let next_part = choice([&FUN, &THIS, &SUPER, &INTERFACE, &MIXIN, &CLASS].map(symbol));
    let binders = reaching_to(closer.or(next_part).boxed(), binders.boxed());
    let atom = (simple
        .or(binders)
        .map_with(|form, extra| at(form, extra.span())))
    .or(term.delimited_by(symbol(&OPEN_PAREN), symbol(&CLOSE_PAREN)));
    let access = |receiver, name, extra: &mut chumsky::input::MapExtra<'t, '_, _, _>| {
        at(Form::Access(receiver, name), extra.span())
    };
    let members = symbol(&DOT).ignore_then(name()).repeated();
    atom.labelled("a term").foldl_with(members, access).boxed()
}

/// A chain of operands with `operator` between them, from the left.
fn chain<'t, O: 't>(
    operand: Grammar<'t, Expression>,
    operator: Grammar<'t, O>,
    join: fn(O, Expression, Expression) -> Form,
) -> Grammar<'t, Expression> {
    let rest = operator
        .labelled("an operator")
        .then(operand.clone())
        .repeated();
    operand
        .foldl_with(rest, move |left, (operator, right), extra| {
            at(join(operator, left, right), extra.span())
        })
        .boxed()
}

fn terms<'t>(ty: Grammar<'t, Type>) -> Grammar<'t, Expression> {
    recursive(|term| {
        let atom = atoms(term.boxed(), ty.clone());
        let type_argument = ty.delimited_by(symbol(&OPEN_BRACKET), symbol(&CLOSE_BRACKET));
        let arguments = atom.clone().map(Ok).or(type_argument.map(Err)).repeated();
        let application = atom.foldl_with(arguments, |function, argument, extra| match argument {
            Ok(argument) => at(Form::App(function, argument), extra.span()),
            Err(ty) => at(Form::TypeApp(function, ty), extra.span()),
        });
        let negative = symbol(&MINUS)
            .ignore_then(number::<u64>())
            .try_map(|size, span| {
                let value = 0_i64.checked_sub_unsigned(size);
                let value = value.ok_or(Rich::custom(
                    span,
                    "this number does not fit in the type i64",
                ))?;
                Ok(at(Form::Constant(Constant::Int(value)), span))
            });
        let mut operand = application.or(negative).labelled("a term").boxed();
        use Operator::*;
        for level in [
            &[Multiply][..],
            &[Add, Subtract, Concat],
            &[Same, Less, AtMost],
        ] {
            let operators = level
                .iter()
                .map(|&operator| symbol(operator.symbol()).to(operator));
            operand = chain(
                operand,
                choice(operators.collect::<Vec<_>>()).boxed(),
                Form::Binary,
            );
        }
        fn truth(value: bool, span: Span) -> Expression {
            at(Form::Constant(Constant::Bool(value)), span)
        }
        let conjunction = chain(operand, symbol(&AND), |(), left, right| {
            let otherwise = truth(false, left.1);
            Form::If(left, right, otherwise)
        });
        chain(conjunction, symbol(&OR), |(), left, right| {
            let then = truth(true, left.1);
            Form::If(left, then, right)
        })
    })
    .boxed()
}

fn declarations<'t>(
    term: Grammar<'t, Expression>,
    ty: Grammar<'t, Type>,
) -> Grammar<'t, Statement> {
    let head = |keyword| {
        let parameters = optional(list(&OPEN_BRACKET, label(), &CLOSE_BRACKET));
        symbol(keyword).ignore_then(label()).then(parameters)
    };
    let clause = |keyword| {
        let types = ty
            .clone()
            .separated_by(symbol(&COMMA))
            .at_least(1)
            .collect();
        optional(symbol(keyword).ignore_then(types).boxed())
    };
    let interface = clause(&EXTENDS)
        .then(optional(signatures(ty.clone())))
        .map(|(parents, members)| Contents::Interface(parents, members));
    let method = method_head(ty.clone())
        .then_ignore(symbol(&EQUALS))
        .then(term);
    let method = method.map(|((name, parameters, ty), body)| {
        let bind = |body: Expression, ((name, span), ty): (Label, Type)| {
            let span = span.to(body.1);
            at(Form::Abs(name, ty, body), span)
        };
        Part::Method(name, ty, parameters.into_iter().rfold(body, bind))
    });
    let annotation = |pronoun| symbol(pronoun).then(symbol(&COLON));
    let part = choice((
        annotation(&THIS).ignore_then(ty.clone()).map(Part::This),
        annotation(&SUPER)
            .ignore_then(signatures(ty.clone()))
            .map(Part::Super),
        method,
    ));
    let class = optional(list(&OPEN_PAREN, typed_label(ty.clone()), &CLOSE_PAREN))
        .then(clause(&EXTENDS))
        .then(clause(&IMPLEMENTS))
        .map(|((fields, extended), implemented)| {
            Contents::Class(fields, [extended, implemented].concat())
        });
    choice((
        head(&INTERFACE).then(interface),
        head(&MIXIN).then(optional(braces(part.boxed())).map(Contents::Mixin)),
        head(&CLASS).then(class),
    ))
    .map(|((name, parameters), contents)| Statement::Declaration(name, parameters, contents))
    .boxed()
}

pub(super) fn grammar(_: Tokens<'_>) -> Grammar<'_, Vec<Statement>> {
    let ty = types();
    let term = terms(ty.clone());
    let statement = declarations(term.clone(), ty).or(item(term).map(Statement::Item));
    // A `;` at the end of a line keeps the item open, so what follows may be several.
    let statements = statement.then_ignore(symbol(&SEMICOLON).or_not());
    statements.repeated().at_least(1).collect().boxed()
}
