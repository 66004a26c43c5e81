//! The checker, set to work on a case.

use calculi_core::claims::{Finding, Trial};
use calculi_core::{Id, Limit};
use rustc_hash::FxHashMap;

use crate::lambda_super::checker::Checker;
use crate::lambda_super::subtyping::{Order, Subtyping};
use crate::lambda_super::syntax::Module;
use crate::outcomes::Refusal;

pub(super) type Found = Result<Finding, Limit>;

/// Runs `test` if the program's definitions are well formed.
pub(super) fn checked(
    module: &mut Module,
    trial: &mut Trial,
    test: impl FnOnce(&mut Checker) -> Found,
) -> Found {
    let (mut known, mut defined) = (Subtyping::new(trial.settings), FxHashMap::default());
    let order = Order {
        module,
        known: &mut known,
        budget: &mut trial.budget,
    };
    let mut checker = Checker::new(order, &mut defined);
    match checker.table(trial.settings) {
        Ok(_) => test(&mut checker),
        Err(errors) if matches!(errors[0].code, "too-large" | "limit") => Ok(Finding::Inconclusive),
        Err(_) => Ok(Finding::Discarded),
    }
}

/// Runs `test` on the program's term and its type, if it has one.
pub(super) fn typed(
    module: &mut Module,
    trial: &mut Trial,
    test: impl FnOnce(&mut Checker, Id, Id) -> Found,
) -> Found {
    let body = module.entries[0].clone();
    checked(module, trial, |checker| {
        match checker.for_some_choices(|checker| checker.infer_body(&body)) {
            Ok(typed) => test(checker, body.term, typed.ty),
            Err(Refusal::Error(_)) => Ok(Finding::Discarded),
            Err(Refusal::Limit(limit)) => Err(limit),
        }
    })
}
