//! From a case that fails to the smallest that can be found near it.

use calculi_core::claims::Choices;

use super::make::{Maker, Start};
use super::shrink::try_smaller;
use super::survey;
use crate::phrase::Phrase;

/// Shrinking ends when so many random cases in a row are no smaller.
const FRUITLESS_TRIES: usize = 5_000;

/// Shrinking may pass through a case that is so much larger than the smallest yet: room for a redex.
const DETOUR: usize = 5;

type Terms = Vec<Phrase>;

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
    ])?;
    let rival = maker.random(choices, start, derives, fuel, &[])?;
    (maker.size(&rival) <= largest && rival != best).then_some(rival)
}

/// Simplifies one part at a time. When that is stuck, tries random cases:
/// new ones, and the case itself with parts derived anew, which keeps the premises true.
///
/// `failing` gives a case back if it fails, and gives `None` once the search is out of time.
pub(super) fn minimise(
    maker: &Maker,
    mut best: Terms,
    failing: &mut dyn FnMut(Terms) -> Option<Option<Terms>>,
) -> Terms {
    let (mut choices, mut fruitless) = (Choices::seeded(0), 0);
    let mut found = Some(Some(best.clone()));
    while fruitless < FRUITLESS_TRIES && found.is_some() {
        fruitless += 1;
        // Another failing case may shrink where the best one does not.
        while let Some(current) = found.as_mut().and_then(Option::take) {
            let (size, least) = (measure(maker, &current), measure(maker, &best));
            try_smaller(&maker.system.grammar, &current, |terms| {
                found = failing(terms);
                !matches!(found, Some(None))
            });
            fruitless = if size < least { 0 } else { fruitless + size.0 };
            if size <= least {
                best = current;
            }
        }
        if found.is_some()
            && let Some(near) = rival(maker, &best, &mut choices)
        {
            found = failing(near);
        }
    }
    best
}
