//! Expressions and blocks.

use calculi_core::Name;
use chumsky::prelude::*;

use super::conditions::{conditional, connective};
use super::guards::*;
use super::layout::Placed;
use super::parts::{Parts, Tm};
use super::patterns::literal;
use super::tree::{Piece, Term};
use super::types::{quantifier, type_arguments};
use super::*;

/// Whether an operator here goes on with the expression, and does not start a branch or an item.
fn continues_chain(here: Here) -> bool {
    here.is(|next| {
        let is_sign = next.is_one_of(&[&MINUS]) && next.indent == 0;
        next.is_connective() && !(next.starts_line && (next.leads_to_then || is_sign))
    })
}

pub(super) fn expression<'t>(parts: &Parts<'t>) -> Tm<'t> {
    let guards = &parts.guards;
    let operand = parts.operand.clone();
    let right = guards.either(
        |here| here.previous().sees(&[&IS]),
        parts.pattern.clone().map(Piece::Pattern).boxed(),
        operand.clone().map(Piece::Operand).boxed(),
    );
    let rest = guards.many(continues_chain, connective(guards).then(right).boxed());
    let chain = operand.then(rest).map_with(|(first, rest), extra| {
        if rest.is_empty() {
            return first;
        }
        let mut pieces = vec![Piece::Operand(first)];
        pieces.extend(rest.into_iter().flat_map(<[Piece; 2]>::from));
        Written::new(Term::Chain(pieces), extra.span())
    });
    let ty = skip().ignore_then(parts.ty.clone()).boxed();
    let ascribed = chain.then(guards.optional(|here| here.sees_on_line(&[&COLON]), ty));
    let form = ascribed.map_with(|(term, ty), extra| match ty {
        Some(ty) => Written::new(Term::Ascribe(term, ty), extra.span()),
        None => term,
    });
    guards.nested(form.boxed())
}

enum Suffix {
    Select(Name),
    Call(Vec<Written<Term>>),
}

fn has_suffix(here: Here) -> bool {
    let is_of =
        here.is_on_same_line() && here.sees_word("of") && here.next().is(Placed::starts_term);
    is_of || here.sees(&[&DOT]) || here.sees_on_line(&[&OPEN_PAREN])
}

/// An atom with its selections and calls.
pub(super) fn operand<'t>(parts: &Parts<'t>) -> Tm<'t> {
    let guards = &parts.guards;
    let after_one = skip().ignore_then(parts.expression.clone()).boxed();
    let is_listed: Test = |here| here.sees(&[&COMMA]) && here.next().is(Placed::starts_term);
    let of = guards.sequence(after_one.clone(), is_listed, after_one);
    let suffix = choice((
        symbol(&DOT)
            .ignore_then(label_or(&[&CLASS, &TYPE]))
            .map(|(name, _)| Suffix::Select(name)),
        guards
            .elements(ROUND, parts.expression.clone())
            .map(Suffix::Call),
        guards
            .when(|here| here.sees_word("of"))
            .ignore_then(of)
            .map(Suffix::Call),
    ));
    let suffixes = guards.many(has_suffix, written(suffix));
    let apply = |term: Written<Term>, suffix: Written<Suffix>| {
        let span = term.span.to(suffix.span);
        match suffix.form.into_inner() {
            Suffix::Select(name) => Written::new(Term::Select(term, name), span),
            Suffix::Call(arguments) => Written::new(Term::Call(term, arguments), span),
        }
    };
    let form = atom(parts).then(suffixes);
    form.map(move |(atom, suffixes)| suffixes.into_iter().fold(atom, apply))
        .boxed()
}

fn starts_lambda(here: Here) -> bool {
    here.is(|next| next.is_name() || next.partner.is_some()) && here.past().sees(&[&FAT_ARROW])
}

/// The place after `new C(…)`.
fn class_body(here: Here) -> Here {
    let mut after = here.next().next();
    while after.sees_on_line(&[&OPEN_PAREN, &OPEN_BRACKET]) {
        after = after.past();
    }
    after
}

fn starts_anonymous_class(here: Here) -> bool {
    here.sees(&[&NEW])
        && class_body(here).sees_on_line(&[&OPEN_BRACE])
        && class_body(here).is(|brace| brace.partner.is_some())
}

fn atom<'t>(parts: &Parts<'t>) -> Tm<'t> {
    let guards = &parts.guards;
    let operand = guards.nested(parts.operand.clone());
    let head = guards.either(
        |here| here.sees(&[&OPEN_PAREN]),
        guards.elements(ROUND, parts.parameter.clone()),
        parts.parameter.clone().map(|only| vec![only]).boxed(),
    );
    let lambda = head
        .then_ignore(symbol(&FAT_ARROW))
        .then(parts.block.clone());
    let lambda = written(lambda.map(|(head, body)| Term::Lambda(head, body)));

    let arguments = type_arguments(guards, &parts.ty);
    let arguments = guards.optional(|here| here.sees_on_line(&[&OPEN_BRACKET]), arguments);
    let variable = written(name().then(arguments).map(|named| match named {
        (name, Some(arguments)) => Term::Instance(name, arguments),
        (name, None) => Term::Name(name),
    }));
    let has_arguments = guards.look(|here| Ok(has_suffix(here) && !here.sees(&[&DOT])));
    let new = symbol(&NEW)
        .ignore_then(variable.clone())
        .then(has_arguments);
    let new = new.map_with(|(class, has_arguments), extra| match has_arguments {
        true => class,
        false => Written::new(Term::Call(class, Vec::new()), extra.span()),
    });

    let rest = guards.many(|here| Some(here.at) <= here.context.closing, skip());
    let anonymous = guards.within(
        |here| Context {
            closing: class_body(here).token().and_then(|brace| brace.partner),
            ..*here.context
        },
        written(rest.map(|_| Term::Anonymous)),
    );

    let value = skip().ignore_then(parts.expression.clone()).boxed();
    let field = label().then(guards.optional(|here| here.sees(&[&COLON, &EQUALS]), value));
    let field = field.map(|((name, span), value)| {
        let same_name = || Written::new(Term::Name(name), span);
        ((name, span), value.unwrap_or_else(same_name))
    });
    let member = guards.optional(
        |here| here.sees(&[&DOT]),
        skip().ignore_then(name()).boxed(),
    );
    let generic = quantifier(guards).then(parts.expression.clone());
    let is_negation: Test = |here| {
        here.sees(&[&MINUS])
            && !here
                .next()
                .is(|next| matches!(next.token, Token::Number(_)))
    };
    let forms = choice((
        variable,
        written(
            guards
                .when(is_negation)
                .then(skip())
                .ignore_then(operand)
                .map(Term::Negate),
        ),
        written(literal().map(Term::Literal)),
        written(symbol(&THIS).map(|()| Term::This)),
        guards.parenthesised(statements(parts, continues_in_brackets), Term::Tuple),
        conditional(parts),
        written(symbol(&SUPER).ignore_then(member).map(Term::Super)),
        guards.either(starts_anonymous_class, anonymous, new.boxed()),
        written(
            guards
                .elements(SQUARE, parts.expression.clone())
                .map(Term::Tuple),
        ),
        written(guards.elements(CURLY, field.boxed()).map(Term::Record)),
        written(generic.map(|(names, body)| Term::Forall(names, body))),
        guards
            .when(starts_local_binding)
            .ignore_then(parts.block.clone())
            .boxed(),
    ));
    let forms = guards.either(starts_lambda, lambda, forms.boxed());
    forms.labelled("an expression").boxed()
}

/// Whether a class, a module, an interface, a mixin or an alias starts here.
pub(super) fn starts_declaration(here: Here) -> bool {
    let here = past_modifiers(here);
    let is_trait =
        here.sees_word("trait") && here.next().is(|next| next.is_name() && !next.starts_line);
    is_trait || here.sees(&[&CLASS, &MODULE, &INTERFACE, &MIXIN, &TYPE])
}

pub(super) fn is_modifier(here: Here) -> bool {
    let is_word = ["abstract", "declare", "virtual", "lazy"]
        .iter()
        .any(|word| here.sees_word(word));
    let is_modified =
        |next: &Placed| next.is_name() || next.has_role(Role::Prefix) || next.starts_definition();
    let next = here.next();
    here.sees(&[&OVERRIDE])
        || (is_word && next.is_on_same_line() && next.is(is_modified) && !next.sees_word("of"))
}

pub(super) fn past_modifiers(mut here: Here) -> Here {
    while is_modifier(here) {
        here = here.next();
    }
    here
}

pub(super) fn starts_binding(here: Here) -> bool {
    starts_declaration(here) || past_modifiers(here).is(Placed::starts_definition)
}

/// A definition at the margin is the next item, and one further out than the block is the next member.
fn starts_local_binding(here: Here) -> bool {
    let is_outside = |next: &Placed| {
        let is_further_out = here.context.block.is_some_and(|block| next.indent < block);
        next.starts_line && (next.indent == 0 || (is_further_out && !next.leads_to_term))
    };
    starts_binding(here) && !here.is(is_outside)
}

fn continues_block(here: Here) -> bool {
    here.is(|next| {
        let is_aligned = next.starts_line && Some(next.indent) == here.context.block;
        is_aligned
            && next.leads_to_term
            && !next.leads_to_then
            && !next.has_role(Role::Close)
            && !next.is_one_of(&[&IN])
    })
}

fn continues_in_brackets(here: Here) -> bool {
    here.sees(&[&SEMICOLON]) || continues_block(here)
}

pub(super) fn block<'t>(parts: &Parts<'t>) -> Tm<'t> {
    statements(parts, continues_block)
}

/// A term, or `x = e`.
pub(super) fn action<'t>(parts: &Parts<'t>) -> Syntax<'t, Written<Statement>> {
    let assignment = label().then_ignore(skip()).then(parts.block.clone());
    written(
        parts.guards.either(
            |here| here.is(Placed::is_name) && here.next().sees_on_line(&[&EQUALS, &DEFINES]),
            assignment
                .map(|(field, value)| Statement::Assign(field, value))
                .boxed(),
            parts.expression.clone().map(Statement::Term).boxed(),
        ),
    )
}

/// Definitions and terms. What follows a definition is in its scope, however it is indented.
fn statements<'t>(parts: &Parts<'t>, goes_on: Test) -> Tm<'t> {
    let guards = &parts.guards;
    let binding = parts
        .binding
        .clone()
        .then_ignore(guards.flag(|here| here.sees(&[&IN, &SEMICOLON])));
    let needs_term: Test = |here| {
        let may_end = here
            .context
            .block
            .is_some_and(|block| !here.is(|next| next.starts_line && next.indent == block));
        !may_end || here.is(Placed::starts_term) || here.previous().sees(&[&IN])
    };
    let group = guards.many(starts_local_binding, binding.boxed());
    let group =
        group
            .then(guards.optional(needs_term, action(parts)))
            .map(|(mut bindings, term)| {
                bindings.extend(term);
                bindings
            });
    let group = group.boxed();
    let next = guards
        .flag(|here| here.sees(&[&SEMICOLON]))
        .ignore_then(group.clone());
    let block = guards
        .sequence(group, goes_on, next.boxed())
        .map_with(|groups, extra| {
            let mut all: Vec<Written<Statement>> = groups.into_iter().flatten().collect();
            let is_one_term =
                matches!(&all[..], [only] if matches!(*only.form, Statement::Term(_)));
            match all
                .pop_if(|_| is_one_term)
                .map(|only| only.form.into_inner())
            {
                Some(Statement::Term(only)) => only,
                _ => Written::new(Term::Block(all), extra.span()),
            }
        });
    guards.within(enter_block, block.boxed())
}

fn enter_block(here: Here) -> Context {
    let is_block = !here.is_on_same_line() && here.indent() > here.context.floor;
    let block = is_block.then(|| here.indent());
    Context {
        block,
        floor: block.unwrap_or(here.context.floor),
        ..*here.context
    }
}
