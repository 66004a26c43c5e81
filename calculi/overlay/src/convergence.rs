//! Overlay-convergence (Definition 4.1).

use calculi_core::{Budget, Limit, name};

use crate::divergence::never_reaches;
use crate::{Engine, Path};

/// The steps between two looks at the chain of `result`s grow from this.
const FIRST_SLICE: u64 = 64;

/// Most programs converge before this, and never pay for the attempt to prove that they do not.
const STEPS_BEFORE_PROOF: u64 = 1_000;

/// The first of `path`, `path.result`, `path.result.result`, … found to have the properties
/// `argument` and `result`. `None` means that there provably is none.
///
/// The definition asks only for a finite derivation, so this looks while the engine is still at
/// work: one path may converge though another is never finished.
pub fn converge(
    engine: &mut Engine,
    path: Path,
    budget: &mut Budget,
) -> Result<Option<Path>, Limit> {
    let (argument, result) = (name!("argument"), name!("result"));
    // The paths of the chain that may yet gain a property.
    let (mut unsettled, mut last) = (vec![path], path);
    let mut slice = FIRST_SLICE;
    let mut proof_at = Some(budget.steps() + STEPS_BEFORE_PROOF);
    engine.observe(path);
    loop {
        if proof_at.take_if(|steps| budget.steps() >= *steps).is_some()
            && never_reaches(
                engine.tree,
                &engine.paths.labels(path),
                [result, argument],
                budget,
            )
        {
            return Ok(None);
        }
        let slice_end = budget.steps() + slice;
        let worked = budget.capped(slice, |budget| engine.saturate(budget));
        let is_abstraction = |&path: &Path| {
            [argument, result]
                .iter()
                .all(|&label| engine.is_known_property(path, label))
        };
        if let Some(found) = unsettled.iter().copied().find(is_abstraction) {
            return Ok(Some(found));
        }
        match worked {
            Ok(()) => unsettled.clear(),
            Err(Limit::Steps(_)) if budget.steps() == slice_end => slice += slice / 4,
            Err(limit) => return Err(limit),
        }
        if engine.is_known_property(last, result) {
            last = engine.path(last, &[result]);
            engine.observe(last);
            unsettled.push(last);
        } else if unsettled.is_empty() {
            return Ok(None);
        }
    }
}
