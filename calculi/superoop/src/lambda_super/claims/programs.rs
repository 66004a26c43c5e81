//! The claims about typing and evaluation.

use calculi_core::claims::{Finding, Trial, laws};
use calculi_core::heap::Ref;
use calculi_core::{Budget, Diagnostic, Id, Limit, Node, Outcome};
use rustc_hash::FxHashMap;

use super::checking::{Found, typed};
use crate::lambda_super::checker::Checker;
use crate::lambda_super::elaborate::read;
use crate::lambda_super::engine::Engine;
use crate::lambda_super::printer::Printer;
use crate::lambda_super::relation::{Derived, Relation};
use crate::lambda_super::rules::{Evaluated, Rules, TALLEST};
use crate::lambda_super::shrink::parts;
use crate::lambda_super::syntax::{Base, Constant, Module, Term};
use crate::lambda_super::types::instantiate;
use crate::lambda_super::typing::T_SUB;
use crate::lambda_super::values::{Cell, Reader, Store};
use crate::outcomes::Refusal;

/// The amounts of fuel k at which the relation is tried.
const FUELS: [u32; 6] = [0, 1, 2, 4, 8, 40];
/// How many of a term's open bodies Lemma 3 is tried on.
const OPEN_BODIES: usize = 3;

/// The results of the relation at each of [`FUELS`].
fn derivable(
    module: &mut Module,
    budget: &mut Budget,
) -> Result<(Store, Vec<Vec<Derived>>), Limit> {
    let term = module.entries[0].term;
    let mut relation = Relation {
        module,
        store: Store::default(),
        budget,
    };
    let results = FUELS
        .iter()
        .map(|&fuel| Ok(relation.results(Ref::NIL, term, fuel)?.0));
    let results = results.collect::<Result<_, Limit>>()?;
    Ok((relation.store, results))
}

pub(super) fn determinism(module: &mut Module, trial: &mut Trial) -> Found {
    let (_, results) = derivable(module, &mut trial.budget)?;
    let mut ends = results.concat();
    ends.retain(|&result| result != Derived::Kill);
    ends.dedup();
    if ends.is_empty() {
        return Ok(Finding::Inconclusive);
    }
    Ok(Finding::expect(ends.len() == 1, || {
        [format!("the rules derive {ends:?}")]
    }))
}

/// Beside the whole term, the bodies of its binders are tried, in contexts that lack their variables
/// or bind them to an integer.
pub(super) fn coverage(module: &mut Module, trial: &mut Trial) -> Found {
    let whole = module.entries[0].term;
    let body = |term: Id| match module.terms[term] {
        Term::Abs(_, body) | Term::Let(_, body) | Term::TypeAbs(body) => Some(body),
        _ => None,
    };
    let bodies = Vec::from_iter(
        module
            .terms
            .subterms(whole)
            .into_iter()
            .filter_map(body)
            .take(OPEN_BODIES),
    );
    let mut store = Store::default();
    let zero = store.share(Cell::Constant(Constant::Int(0)));
    let contexts = [
        (Ref::NIL, "ε"),
        (store.share(Cell::Bind(Ref::NIL, zero, whole)), "x ↦ 0"),
    ];
    let open = bodies
        .into_iter()
        .flat_map(|body| contexts.map(|context| (body, context)));
    let mut relation = Relation {
        module,
        store,
        budget: &mut trial.budget,
    };
    for (term, (context, shown)) in std::iter::once((whole, contexts[0])).chain(open) {
        for fuel in FUELS {
            if relation.results(context, term, fuel)?.0.is_empty() {
                let term = Printer::new(relation.module).quote(term);
                return Ok(Finding::Fails(vec![format!(
                    "no rule applies with n = {fuel}, Ξ = {shown} and e = {term}"
                )]));
            }
        }
    }
    Ok(Finding::Holds)
}

/// Lemma 27 if `is_about_err`, and else Lemma 28. The rules with no fuel go from left to right.
pub(super) fn fuel_adds_no_result(
    module: &mut Module,
    is_about_err: bool,
    trial: &mut Trial,
) -> Found {
    let (store, at_each_fuel) = derivable(module, &mut trial.budget)?;
    let is_relevant = |results: &&Vec<Derived>| match results[..] {
        [Derived::Err] => is_about_err,
        _ => {
            !is_about_err
                && results
                    .iter()
                    .any(|result| matches!(result, Derived::Val(_)))
        }
    };
    let Some(results) = at_each_fuel.iter().find(is_relevant) else {
        return Ok(Finding::Discarded);
    };
    let term = module.entries[0].term;
    let mut rules = Rules::new(module, &mut trial.budget, None);
    let (unbounded, own) = (rules.evaluate(Ref::NIL, term, TALLEST), rules.store);
    let mut read =
        |store: &Store, value| Reader::new(module, store, &mut trial.budget).value(value);
    let holds = match (unbounded.map_err(|outcome| *outcome), &results[..]) {
        (Err(Outcome::Limit(limit)), _) => return Err(limit),
        (Err(Outcome::Stuck(_)), [Derived::Err]) => true,
        (Ok(value), &[Derived::Val(finite)]) => read(&own, value)? == read(&store, finite)?,
        _ => false,
    };
    Ok(Finding::expect(holds, || {
        ["its result with fuel is not its result with none".to_owned()]
    }))
}

/// The case is `ΛX. e`. Its λs give the variables of Γ, and three types are tried for S.
pub(super) fn type_substitution(module: &mut Module, trial: &mut Trial) -> Found {
    typed(module, trial, |checker, term, ty| {
        let terms = &mut checker.order.module.terms;
        let (&Term::TypeAbs(body), &Term::Forall(result)) = (&terms[term], &terms[ty]) else {
            return Ok(Finding::Discarded);
        };
        for argument in [
            terms.add(Term::Object),
            terms.add(Term::Base(Base::Int)),
            ty,
        ] {
            let [body, result] = [body, result]
                .map(|open| instantiate(&mut checker.order.module.terms, open, &[argument]));
            let has_it = |checker: &mut Checker| {
                let found = checker.infer_body(&body.into())?;
                checker.subsume(found, result, &T_SUB, 1)
            };
            match checker.for_some_choices(has_it) {
                Ok(_) => {}
                Err(Refusal::Limit(limit)) => return Err(limit),
                Err(Refusal::Error(error)) => {
                    return Ok(ill_behaved(
                        checker,
                        ty,
                        format!("with S = {}, in [S/X]e {error}", checker.quote(argument)),
                    ));
                }
            }
        }
        Ok(Finding::Holds)
    })
}

fn has_type(checker: &mut Checker, store: &Store, value: Ref, ty: Id) -> Found {
    let fits = |checker: &mut Checker| {
        let found = checker.type_of_value(store, value, &mut FxHashMap::default())?;
        if checker.order.holds(found, ty)? {
            return Ok(());
        }
        Err(Diagnostic::error(
            "type-mismatch",
            format!("it has type {}", checker.quote(found)),
        )
        .into())
    };
    let complaint = match checker.for_some_choices(fits) {
        Ok(()) => return Ok(Finding::Holds),
        Err(Refusal::Error(error)) => format!("its value does not: {error}"),
        Err(Refusal::Limit(limit)) => return Err(limit),
    };
    Ok(ill_behaved(checker, ty, complaint))
}

fn ill_behaved(checker: &Checker, ty: Id, complaint: String) -> Finding {
    Finding::Fails(vec![
        format!("the term has type {}", checker.quote(ty)),
        complaint,
    ])
}

pub(super) fn preservation(module: &mut Module, trial: &mut Trial) -> Found {
    typed(module, trial, |checker, term, ty| {
        let mut rules = Rules::new(checker.order.module, checker.order.budget, None);
        let result = rules.evaluate(Ref::NIL, term, TALLEST);
        let store = rules.store;
        match result.map_err(|outcome| *outcome) {
            Ok(value) => has_type(checker, &store, value, ty),
            Err(Outcome::Stuck(reason)) => {
                Ok(ill_behaved(checker, ty, format!("it gives {reason}")))
            }
            Err(Outcome::Diverges(_)) => Ok(Finding::Discarded),
            Err(_) => Ok(Finding::Inconclusive),
        }
    })
}

pub(super) fn soundness(module: &mut Module, trial: &mut Trial) -> Found {
    typed(module, trial, |checker, _, ty| {
        let (store, results) = derivable(checker.order.module, checker.order.budget)?;
        let results = results.concat();
        if results.contains(&Derived::Err) {
            return Ok(ill_behaved(checker, ty, "the rules derive err".to_owned()));
        }
        match results.into_iter().find(|&result| result != Derived::Kill) {
            Some(Derived::Val(value)) => has_type(checker, &store, value, ty),
            _ => Ok(Finding::Inconclusive),
        }
    })
}

pub(super) fn engine_agrees(module: &mut Module, trial: &mut Trial) -> Found {
    let term = module.entries[0].term;
    let mut rules = Rules::new(module, &mut trial.budget, None);
    let by_rules = rules.evaluate(Ref::NIL, term, TALLEST);
    let store = rules.store;
    let mut engine = Engine::new(term);
    let by_engine = engine.run(
        module,
        &mut trial.budget.aside(2 * trial.budget.steps() + 1_000),
    );
    let mut describe = |store: &Store, result: Evaluated| match result.map_err(|outcome| *outcome) {
        Ok(value) => Reader::new(module, store, &mut trial.budget)
            .value(value)
            .map(Ok),
        Err(Outcome::Limit(_) | Outcome::Diverges(_)) => Ok(Err("no result".to_owned())),
        Err(other) => Ok(Err(other.reason().unwrap_or_default())),
    };
    if let Err(Outcome::Limit(limit)) = by_rules.as_ref().map_err(|outcome| &**outcome) {
        return Err(*limit);
    }
    let sides = [
        describe(&store, by_rules)?,
        describe(&engine.store, by_engine)?,
    ];
    Ok(Finding::expect(sides[0] == sides[1], || {
        let [rules, engine] = sides
            .map(|side| side.map_or_else(|end| end, |value| Printer::new(module).quote(value)));
        [
            format!("the rules give {rules}"),
            format!("the engine gives {engine}"),
        ]
    }))
}

pub(super) fn printing_parses_back(module: &mut Module, _: &mut Trial) -> Found {
    // Ids differ from one graph to another, so each node is compared with its children blanked.
    let blank = module.entries[0].term;
    let shape = |module: &Module| {
        let table = &module.table;
        let names = table.interfaces.keys().chain(table.mixins.keys());
        let names = names
            .chain(table.classes.keys())
            .chain(table.definitions.keys());
        let roots = names.flat_map(|&name| parts(module, name));
        let roots = roots.chain(module.entries.iter().map(|entry| entry.term));
        let subterms = roots.flat_map(|root| module.terms.subterms(root));
        let node = |id| {
            (
                module.terms[id].map_children(|_| blank),
                module.terms.size(id),
            )
        };
        subterms.map(node).collect::<Vec<_>>()
    };
    let printed = [Printer::new(module).program()];
    Ok(laws::parses_back(&printed, |sources| {
        Ok(shape(&read(sources)?) == shape(module))
    }))
}
