//! Which of a program's definitions a result equals.

use calculi_core::{Budget, Doc, Name};

use super::engine::Engine;
use super::printer::TermPrinter;
use super::syntax::Ref;
use super::syntax::{Expr, Kind};
use super::values::Code;

/// Nobody asked for the definitions to be evaluated, so they get little.
const STEPS_EACH: u64 = 2_000;
const MOST_COMPARED: usize = 50;

/// The latest `let`s and `fun`s that soon evaluate to `result`, but for the one that `term` just names.
pub(super) fn definitions_with(
    code: Code,
    term: Ref<Expr>,
    result: &Doc,
    budget: &Budget,
) -> Vec<Name> {
    let (module, result) = (code.module, result.to_string());
    let mut names = Vec::new();
    for (decl, declaration) in module
        .declarations
        .iter()
        .enumerate()
        .rev()
        .take(MOST_COMPARED)
    {
        let is_in_scope = module
            .by_name
            .get(&declaration.name)
            .and_then(|all| all.last())
            == Some(&decl);
        let is_value = matches!(declaration.kind, Kind::Let | Kind::Function);
        let is_named = matches!(module.exprs[term], Expr::Global(named) if named == decl);
        let Some(body) = declaration
            .own
            .body
            .filter(|_| is_in_scope && is_value && !is_named)
        else {
            continue;
        };
        let mut engine = Engine::new(code, body);
        let value = engine.run(&mut budget.aside(STEPS_EACH)).ok();
        let text =
            value.and_then(|value| TermPrinter::canonical(module, &engine.store, value).ok());
        if text.is_some_and(|text| text.to_string() == result) {
            names.insert(0, declaration.name);
        }
    }
    names
}
