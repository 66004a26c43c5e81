//! The conditional syntax. A condition may split wherever a line starts, and after `is`:
//!
//! ```text
//! if shape is
//!   Circle(r) and r
//!     > 9 then "large"
//!     > 0 then "small"
//!   _ then "other"
//! ```
//!
//! Each such place is a fork. After a branch, the innermost fork that the next line fits takes it.

use calculi_core::stack::Deep;
use chumsky::prelude::*;

use super::guards::*;
use super::layout::Placed;
use super::parts::{Parts, Tm};
use super::tree::{Branch, Piece, Term};
use super::*;

/// The connective that a guard has seen.
pub(super) fn connective<'t>(guards: &Guards) -> Syntax<'t, Piece> {
    let piece = guards.look(|here| {
        Ok(match here.token().and_then(Placed::operator) {
            Some(primitive) => Piece::Operator(primitive),
            None if here.sees(&[&IS]) => Piece::Is,
            None if here.sees(&[&AND]) => Piece::And,
            None => Piece::Or,
        })
    });
    piece.then_ignore(skip()).boxed()
}

pub(super) fn conditional<'t>(parts: &Parts<'t>) -> Tm<'t> {
    let guards = &parts.guards;
    let in_branch = |here: Here| Context {
        is_in_branch: true,
        ..*here.context
    };
    let body = guards.within(in_branch, parts.block.clone());
    let then = symbol(&THEN).ignore_then(body.clone()).map(Branch::Then);
    let definition = parts
        .definition
        .clone()
        .map(|local| Branch::Let(Box::new(local)));
    let aside = skip().ignore_then(body).map(Branch::Else).boxed();
    let aside = guards.either(|here| here.sees(&[&ELSE]), aside, definition.boxed());
    let fork = |branch: Syntax<'t, Branch>, takes: Test| {
        let branch = guards.either(is_aside, aside.clone(), branch);
        let next = guards
            .flag(|here| here.sees(&[&SEMICOLON]))
            .ignore_then(branch.clone());
        guards.within(enter_fork, guards.sequence(branch, takes, next.boxed()))
    };
    let piece = |(piece, rest): (Piece, Vec<Branch>)| Branch::Piece(piece, Deep::new(rest));
    let operands = recursive(|operands| {
        let connectives = recursive(|connectives| {
            let case = parts.pattern.clone().map(Piece::Pattern).then(connectives);
            let case = case.map(piece).boxed();
            let braced = guards.within(enter_braces, case.clone());
            let cases = guards.either(
                |here| here.sees(&[&OPEN_BRACE]) && starts_case(here.next()),
                guards.elements(CURLY, braced),
                fork(case, takes_case),
            );
            let rest = guards.either(|here| here.previous().sees(&[&IS]), cases, operands.boxed());
            let connected = connective(guards).then(guards.nested(rest)).map(piece);
            let is_connective: Test = |here| here.is(Placed::is_connective);
            fork(
                guards.either(is_connective, connected.boxed(), then.boxed()),
                takes_connective,
            )
        });
        let operand = parts.operand.clone().map(Piece::Operand);
        fork(operand.then(connectives).map(piece).boxed(), takes_operand)
    });
    let otherwise = skip().ignore_then(parts.block.clone()).map(Branch::Else);
    let branches = symbol(&IF)
        .ignore_then(operands)
        .then(guards.optional(takes_last_else, otherwise.boxed()));
    let form = branches.map(|(mut branches, otherwise)| {
        branches.extend(otherwise);
        Term::If(branches)
    });
    let enter = |here: Here| Context {
        conditional: here.at,
        is_guard: false,
        ..*here.context
    };
    guards.within(enter, written(form))
}

fn enter_fork(here: Here) -> Context {
    Context {
        fork: here.at,
        is_guard: here.context.is_guard || here.previous().sees(&[&AND, &OR]),
        ..*here.context
    }
}

fn enter_braces(here: Here) -> Context {
    Context {
        is_guard: true,
        ..*here.context
    }
}

/// An `else`, or a `let` for the branches below it.
fn is_aside(here: Here) -> bool {
    let is_let = |next: &Placed| next.is_one_of(&[&LET]) && next.starts_line && next.leads_to_then;
    here.is(is_let)
        || (here.sees(&[&ELSE]) && (!here.is_on_same_line() || here.previous().sees(&[&IF])))
}

/// Whether a pattern is here, and then `then` or `and`.
fn starts_case(mut here: Here) -> bool {
    if here.sees(&[&MINUS]) {
        here = here.next();
    }
    if !here.is(Placed::starts_term) || here.sees(&[&IF, &THIS]) {
        return false;
    }
    if here.is(Placed::is_name) && here.next().sees_on_line(&[&OPEN_PAREN]) {
        here = here.next();
    }
    here.past().sees(&[&THEN, &AND])
}

fn first_branch(here: Here) -> Here {
    here.to(here.context.fork)
}

fn keyword(here: Here) -> Here {
    here.to(here.context.conditional)
}

/// Whether the fork's branches stand on lines of their own, and this is one more such line.
fn is_aligned(here: Here) -> bool {
    let first = first_branch(here);
    first.opens_block() && here.is(|next| next.starts_line) && here.indent() == first.indent()
}

fn takes_operand(here: Here) -> bool {
    let is_root = first_branch(here).previous().sees(&[&IF]);
    if here.sees(&[&ELSE]) {
        return is_aligned(here) && !is_root;
    }
    // `None then` is no condition, so it is a case of the `is` before.
    let is_class = |next: &Placed| matches!(next.token, Token::Name(name) if name.as_str().starts_with(char::is_uppercase));
    let is_case =
        first_branch(here).previous().sees(&[&AND]) && here.is(is_class) && starts_case(here);
    let is_operand = here.is(|next| next.leads_to_then && (next.starts_term() || is_aside(here)));
    is_aligned(here) && is_operand && !is_case
}

fn takes_connective(here: Here) -> bool {
    let is_branch = is_aside(here) || here.is(|next| next.is_connective() && next.leads_to_then);
    first_branch(here).is(Placed::is_connective) && is_aligned(here) && is_branch
}

fn takes_case(at_end: Here) -> bool {
    let has_semicolon = at_end.sees(&[&SEMICOLON]);
    let here = if has_semicolon { at_end.next() } else { at_end };
    let (first, line) = (first_branch(here), keyword(here).indent());
    let conditions = keyword(here).next();
    let conditions = conditions.opens_block().then(|| conditions.indent());
    if is_aside(here) {
        let is_for_root = here.sees(&[&ELSE]) && !here.context.is_guard && conditions.is_none();
        return is_aligned(here) && !is_for_root;
    }
    if !starts_case(here) {
        return false;
    }
    if !here.context.is_guard {
        // The first `is` also takes what no other does, so its cases need no alignment.
        let is_as_first = !first.is_on_same_line() && here.indent() >= first.indent();
        let is_inside = here.indent() > line || is_as_first || !here.context.is_in_branch;
        return here.is_on_same_line() || (is_inside && Some(here.indent()) != conditions);
    }
    if first.opens_block() {
        return here.is_on_same_line() || here.indent() >= first.indent();
    }
    let is_under_is = first.previous().is(|is| here.indent() >= is.column);
    let is_under_branch = first.indent() > line && here.indent() > first.indent();
    !has_semicolon && !here.is_on_same_line() && (is_under_is || is_under_branch)
}

/// An `else` is the `if`'s own unless it is indented less, and the outermost takes what is left.
fn takes_last_else(here: Here) -> bool {
    let is_inside = here.is_on_same_line() || here.indent() >= keyword(here).indent();
    here.sees(&[&ELSE]) && (is_inside || !here.context.is_in_branch)
}
