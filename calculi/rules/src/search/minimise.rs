//! From a case that fails to the smallest that can be found near it.

use calculi_core::claims::Choices;

use super::make::{Maker, Start};
use super::reduct::reduct;
use super::shrink::try_smaller;
use super::survey;
use crate::phrase::Phrase;

/// Shrinking ends when so much work finds nothing smaller. To make a case counts as `MAKING`.
const FRUITLESS_WORK: u64 = 3_000_000;
const MAKING: u64 = 120;

/// Shrinking may pass through a case that is so much larger than the smallest yet: room for a redex.
const DETOUR: usize = 5;

type Terms = Vec<Phrase>;

/// What the test of one case showed.
pub(super) struct Tried {
    /// The case, if it fails.
    pub(super) failing: Option<Terms>,
    pub(super) work: u64,
}

fn measure(maker: &Maker, terms: &[Phrase]) -> (usize, usize) {
    let each = terms
        .iter()
        .map(|term| survey::measure(&maker.system.grammar, term));
    each.fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1))
}

/// A random case near `best`, or a new one.
fn rival(maker: &Maker, best: &[Phrase], choices: &mut Choices) -> Option<Terms> {
    let size = maker.size(best);
    let fuel = choices.below(1 + size / 2)?;
    let near = size + DETOUR;
    let (start, derives, fuel, largest) = choices.one_of(&[
        // A case that fails for another reason may be larger, and yet shrink further.
        (Start::Nothing, true, 2 * fuel, 3 * near),
        (Start::Nothing, true, fuel, 2 * near),
        (Start::Nothing, false, fuel, near),
        (Start::Parents([best; 2]), false, fuel, near),
        (Start::Parents([best; 2]), true, fuel, near),
        (Start::Outline(best), true, 0, near),
        (Start::Outline(best), true, 0, 2 * near),
    ])?;
    let rival = maker.random(choices, start, derives, fuel, &[])?;
    (maker.size(&rival) <= largest && rival != best).then_some(rival)
}

/// Simplifies one part at a time. When that is stuck, tries the case's reduct, and then random
/// cases: new ones, and the case itself with parts derived anew, which keeps the premises true.
///
/// `test` gives `None` once the search is out of time.
pub(super) fn minimise(
    maker: &Maker,
    mut best: Terms,
    test: &mut dyn FnMut(Terms) -> Option<Tried>,
) -> Terms {
    let (mut choices, mut fruitless) = (Choices::seeded(0), 0);
    let (mut failing, mut is_over) = (Some(best.clone()), false);
    let mut is_stepped = false;
    while failing.is_some() || (fruitless < FRUITLESS_WORK && !is_over) {
        let current = failing.take();
        let mut fails = |terms: Terms| {
            let tried = test(terms);
            is_over |= tried.is_none();
            fruitless += MAKING + tried.as_ref().map_or(0, |tried| tried.work);
            failing = tried.and_then(|tried| tried.failing);
            failing.is_some() || is_over
        };
        let Some(current) = current else {
            let near = if std::mem::replace(&mut is_stepped, true) {
                rival(maker, &best, &mut choices)
            } else {
                reduct(maker.system, &best)
            };
            match near {
                Some(near) => drop(fails(near)),
                None => fruitless += MAKING,
            }
            continue;
        };
        // Another failing case may shrink where the best one does not.
        try_smaller(&maker.system.grammar, &current, fails);
        let (size, least) = (measure(maker, &current), measure(maker, &best));
        if size < least {
            (fruitless, is_stepped) = (0, false);
        }
        if size <= least {
            best = current;
        }
    }
    best
}
