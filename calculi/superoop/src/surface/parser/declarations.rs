//! The items of a file, and the members of a declaration.

use chumsky::prelude::*;

use super::guards::*;
use super::layout::Placed;
use super::parts::Parts;
use super::terms::{self, past_modifiers, starts_binding, starts_declaration};
use super::tree::{Declaration, Definition, Field, Keyword, Parent, Term, Type};
use super::*;
use crate::surface::syntax::Kind;

type Statements<'t> = Syntax<'t, Vec<Written<Statement>>>;

fn annotation<'t>(
    guards: &Guards,
    ty: &Syntax<'t, Written<Type>>,
) -> Syntax<'t, Option<Written<Type>>> {
    guards.optional(
        |here| here.sees(&[&COLON]),
        skip().ignore_then(ty.clone()).boxed(),
    )
}

/// The whole grammar.
pub(super) fn items<'t>(guards: &Guards) -> Statements<'t> {
    let (ty, pattern) = (types::ty(guards), patterns::pattern(guards));
    let parameter = patterns::parameter(guards, pattern.clone(), annotation(guards, &ty));
    let mut parts = Parts {
        guards: guards.clone(),
        ty,
        pattern,
        parameter,
        operand: untied(guards),
        expression: untied(guards),
        block: untied(guards),
        definition: untied(guards),
        binding: untied(guards),
    };
    tie(
        &mut parts,
        |parts| &mut parts.block,
        |parts| {
            parts.definition = definition(parts);
            tie(parts, |parts| &mut parts.expression, expression);
            terms::block(parts)
        },
    );
    file(&parts)
}

fn expression<'t>(parts: &mut Parts<'t>) -> Syntax<'t, Written<Term>> {
    tie(parts, |parts| &mut parts.binding, |parts| binding(parts));
    tie(
        parts,
        |parts| &mut parts.operand,
        |parts| terms::operand(parts),
    );
    terms::expression(parts)
}

fn untied<'t, T: 't>(guards: &Guards) -> Syntax<'t, T> {
    guards.look(|_| unreachable!("each part is tied before it is used"))
}

/// Defines one of the parts, which may refer to itself and to those that are being defined.
/// Chumsky's `Recursive::declare` would do, but its cycles are never freed.
fn tie<'t, T: 't>(
    parts: &mut Parts<'t>,
    part: for<'p> fn(&'p mut Parts<'t>) -> &'p mut Syntax<'t, T>,
    define: fn(&mut Parts<'t>) -> Syntax<'t, T>,
) {
    let defined = recursive(|itself| {
        *part(parts) = itself.boxed();
        define(parts)
    });
    *part(parts) = defined.boxed();
}

fn binding<'t>(parts: &Parts<'t>) -> Syntax<'t, Written<Statement>> {
    let either = parts.guards.either(
        starts_declaration,
        declaration(parts).map(Statement::Declaration).boxed(),
        parts.definition.clone().map(Statement::Definition).boxed(),
    );
    parts.guards.nested(written(either))
}

fn file<'t>(parts: &Parts<'t>) -> Statements<'t> {
    let guards = &parts.guards;
    let scope = guards.optional(
        |here| here.sees(&[&IN]),
        skip().ignore_then(parts.block.clone()).boxed(),
    );
    let binding = parts
        .binding
        .clone()
        .then(scope)
        .map_with(|(binding, scope), extra| {
            let Some(term) = scope else {
                return binding;
            };
            let span = term.span;
            let block = Term::Block(vec![binding, Written::new(Statement::Term(term), span)]);
            Written::new(
                Statement::Term(Written::new(block, extra.span())),
                extra.span(),
            )
        });
    let is_binding: Test = |here| starts_binding(here) || here.next().sees(&[&DEFINES]);
    let action = guards.either(starts_constructor, constructor(parts), terms::action(parts));
    let item = guards.either(is_binding, binding.boxed(), action);
    let end = symbol(&SEMICOLON).or(guards.when(|here| !here.is_on_same_line()));
    let item = item.then_ignore(end.labelled("an operator or the end of the item"));
    recovering(guards, item.boxed(), |here| here.token().is_some())
}

/// `statement` for as long as `goes_on`. After a mistake, it is tried again on the next line that is
/// indented no more than the one it began on.
fn recovering<'t>(
    guards: &Guards,
    statement: Syntax<'t, Written<Statement>>,
    goes_on: Test,
) -> Statements<'t> {
    let is_skipped: Test = |here| {
        let is_end = Some(here.at) == here.context.closing;
        let can_start =
            here.is(|next| next.starts_term() && !next.leads_to_then) || starts_binding(here);
        let is_next = can_start && !here.is_on_same_line() && here.indent() <= here.context.floor;
        here.token().is_some() && !is_end && !is_next
    };
    let rest = skip().then(guards.many(is_skipped, skip()));
    let statement = statement
        .map(Some)
        .recover_with(via_parser(rest.map(|_| None)));
    let enter = |here: Here| Context {
        floor: here.indent(),
        block: None,
        is_in_branch: false,
        ..*here.context
    };
    let all = guards.many(goes_on, guards.within(enter, statement.boxed()));
    all.map(|all| all.into_iter().flatten().collect()).boxed()
}

/// Whether `abstract` and whether `declare` is among the modifiers. The others change nothing.
fn modifiers<'t>(guards: &Guards) -> Syntax<'t, [bool; 2]> {
    let found = guards.look(|here| {
        let words = &here.tokens[here.at..past_modifiers(here).at];
        Ok(["abstract", "declare"].map(|word| words.iter().any(|own| own.is_word(word))))
    });
    found
        .then_ignore(guards.many(terms::is_modifier, skip()))
        .boxed()
}

fn definition<'t>(parts: &Parts<'t>) -> Syntax<'t, Definition> {
    let guards = &parts.guards;
    let is_recursive = guards.flag(|here| here.sees_word("rec") && here.next().is(Placed::is_name));
    let value = symbol(&LET).or(symbol(&VAL)).ignore_then(is_recursive);
    let keyword = choice((
        symbol(&FUN).to(Keyword::Fun),
        value.map(|is_recursive| {
            if is_recursive {
                Keyword::Fun
            } else {
                Keyword::Let
            }
        }),
        guards
            .when(|here| !here.is(Placed::starts_definition))
            .to(Keyword::None),
    ));
    let after_one = skip().ignore_then(parts.parameter.clone()).boxed();
    let head = guards.either(
        |here| here.sees_word("of"),
        guards.sequence(after_one.clone(), |here| here.sees(&[&COMMA]), after_one),
        guards.elements(ROUND, parts.parameter.clone()),
    );
    let heads = guards.many(
        |here| here.sees(&[&OPEN_PAREN]) || here.sees_word("of"),
        head,
    );
    let body = symbol(&EQUALS)
        .or(symbol(&DEFINES).labelled("`=`"))
        .ignore_then(parts.block.clone());
    let body = body.boxed();
    let has_body: Test = |here| here.sees(&[&EQUALS, &DEFINES]);
    let rest = guards.either(
        |here| here.sees(&[&COLON]),
        annotation(guards, &parts.ty)
            .then(guards.optional(has_body, body.clone()))
            .boxed(),
        body.map(|body| (None, Some(body))).boxed(),
    );
    let all = group((
        modifiers(guards),
        keyword,
        label(),
        types::type_parameters(guards),
        heads,
        rest,
    ));
    let definition = all.map(
        |([_, is_declared], keyword, label, type_parameters, heads, (result, body))| Definition {
            is_declared,
            keyword,
            label,
            type_parameters,
            heads,
            result,
            body,
        },
    );
    definition.boxed()
}

fn fields<'t>(parts: &Parts<'t>) -> Syntax<'t, Vec<Field>> {
    let guards = &parts.guards;
    let field = guards.flag(|here| here.sees(&[&VAL])).ignore_then(label());
    let fields = guards.elements(ROUND, field.then(annotation(guards, &parts.ty)).boxed());
    let fields = guards.optional(|here| here.sees_on_line(&[&OPEN_PAREN]), fields);
    fields.map(Option::unwrap_or_default).boxed()
}

fn declaration<'t>(parts: &Parts<'t>) -> Syntax<'t, Declaration> {
    let guards = &parts.guards;
    let kind = any().map(|keyword| match keyword {
        Token::Symbol(word) if *word == CLASS => Kind::Class,
        Token::Symbol(word) if *word == MODULE => Kind::Module,
        Token::Symbol(word) if *word == MIXIN => Kind::Mixin,
        Token::Symbol(word) if *word == TYPE => Kind::Alias,
        _ => Kind::Interface,
    });
    let head = group((
        modifiers(guards),
        kind,
        label(),
        types::type_parameters(guards),
    ));
    let head = head.map(
        |([is_abstract, is_declared], kind, label, type_parameters)| Declaration {
            is_abstract,
            is_declared,
            kind,
            label,
            type_parameters,
            fields: Vec::new(),
            signature: None,
            parents: Vec::new(),
            members: Vec::new(),
        },
    );
    let head = head.boxed();
    let alias = head
        .clone()
        .then_ignore(symbol(&EQUALS))
        .then(parts.ty.clone());
    let alias = alias.map(|(head, ty)| Declaration {
        signature: Some(ty),
        ..head
    });
    let members = braced(guards, member(parts));
    let has_body: Test = |here| {
        here.sees(&[&OPEN_BRACE]) && (here.is_on_same_line() || here.indent() > here.context.floor)
    };
    let class = group((
        head,
        fields(parts),
        annotation(guards, &parts.ty),
        parents(parts, members.clone()),
        guards.optional(has_body, members),
    ));
    let class = class.map(|(head, fields, signature, (parents, mut members), body)| {
        members.extend(body.into_iter().flatten());
        Declaration {
            fields,
            signature,
            parents,
            members,
            ..head
        }
    });
    guards.either(
        |here| past_modifiers(here).sees(&[&TYPE]),
        alias.boxed(),
        class.boxed(),
    )
}

/// The parents, and the members of each `implements { m: T }`, which are as if in the body.
fn parents<'t>(
    parts: &Parts<'t>,
    members: Statements<'t>,
) -> Syntax<'t, (Vec<Parent>, Vec<Written<Statement>>)> {
    let guards = &parts.guards;
    let ty = label().then(types::type_arguments(guards, &parts.ty));
    let ty = ty.map_with(|ty, extra| (ty, extra.span()));
    let arguments = guards.elements(ROUND, parts.expression.clone());
    let named = ty.then(guards.optional(|here| here.sees_on_line(&[&OPEN_PAREN]), arguments));
    let named = named.map(|(((label, type_arguments), span), arguments)| {
        let parent = Parent {
            label,
            span,
            type_arguments,
            arguments,
        };
        (Some(parent), Vec::new())
    });
    let parent = skip()
        .ignore_then(named.or(members.map(|members| (None, members))))
        .boxed();
    let all = guards.sequence(
        parent.clone(),
        |here| here.sees(&[&EXTENDS, &IMPLEMENTS, &COMMA]),
        parent,
    );
    let all = guards
        .optional(|here| here.sees(&[&EXTENDS, &IMPLEMENTS]), all)
        .map(|all| {
            let (parents, members): (Vec<_>, Vec<_>) = all.into_iter().flatten().unzip();
            (
                parents.into_iter().flatten().collect(),
                members.into_iter().flatten().collect(),
            )
        });
    all.boxed()
}

fn braced<'t>(guards: &Guards, statement: Syntax<'t, Written<Statement>>) -> Statements<'t> {
    let statement = statement.then_ignore(guards.flag(|here| here.sees(&[&SEMICOLON, &COMMA])));
    let goes_on: Test = |here| here.token().is_some() && Some(here.at) != here.context.closing;
    let enter = |here: Here| Context {
        closing: here.token().and_then(|brace| brace.partner),
        ..*here.context
    };
    let closed = guards.look(|here| match here.token() {
        Some(brace) if here.sees(&[&OPEN_BRACE]) && brace.partner.is_none() => {
            Err(Rich::custom(brace.span, "this `{` is not closed"))
        }
        _ => Ok(()),
    });
    let all = recovering(guards, statement.boxed(), goes_on)
        .delimited_by(symbol(&OPEN_BRACE), symbol(&CLOSE_BRACE));
    closed
        .ignore_then(guards.within(enter, all.boxed()))
        .boxed()
}

fn starts_constructor(here: Here) -> bool {
    let after = here.next().past();
    let is_head = here.sees_word("constructor") && here.next().sees_on_line(&[&OPEN_PAREN]);
    let is_call = here.context.closing.is_none() && !after.sees_on_line(&[&OPEN_BRACE]);
    is_head && !is_call && !after.sees(&[&COLON, &EQUALS])
}

fn constructor<'t>(parts: &Parts<'t>) -> Syntax<'t, Written<Statement>> {
    let guards = &parts.guards;
    let statement = guards.either(starts_binding, parts.binding.clone(), terms::action(parts));
    let body = guards.optional(
        |here| here.sees_on_line(&[&OPEN_BRACE]),
        braced(guards, statement),
    );
    let form = skip().ignore_then(fields(parts)).then(body);
    written(
        form.map(|(parameters, body)| Statement::Constructor(parameters, body.unwrap_or_default())),
    )
}

/// Whether a member starts here that has no keyword, as in `m(x: Int): Int`.
fn starts_bare_member(here: Here) -> bool {
    let mut after = here.next();
    while after.sees_on_line(&[&OPEN_PAREN, &OPEN_BRACKET]) {
        after = after.past();
    }
    let is_generic =
        here.next().sees_on_line(&[&LESS]) && here.to(here.at + 3).sees(&[&GREATER, &COMMA]);
    here.is(Placed::is_name) && (is_generic || after.sees(&[&COLON, &EQUALS, &DEFINES]))
}

fn member<'t>(parts: &Parts<'t>) -> Syntax<'t, Written<Statement>> {
    let guards = &parts.guards;
    let needed = |word| {
        symbol(word)
            .then(symbol(&COLON))
            .ignore_then(parts.ty.clone())
    };
    let requirement = written(
        needed(&THIS)
            .map(Statement::This)
            .or(needed(&SUPER).map(Statement::Super)),
    );
    let is_requirement: Test = |here| here.sees(&[&THIS, &SUPER]) && here.next().sees(&[&COLON]);
    let term = written(
        parts
            .expression
            .clone()
            .labelled("a member")
            .map(Statement::Term),
    );
    let statement = guards.either(is_requirement, requirement, term);
    let statement = guards.either(starts_constructor, constructor(parts), statement);
    let is_binding: Test = |here| starts_binding(here) || starts_bare_member(past_modifiers(here));
    guards.either(is_binding, parts.binding.clone(), statement)
}
