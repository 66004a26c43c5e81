//! Simplifying inferred types, which is also how a `let` generalises.
//!
//! Bounds are inlined, so that a scheme's variables have none. The result is seen as an automaton
//! whose states are types in disjunctive normal form. Variables that constrain nothing are dropped,
//! those that always come together are merged, equal states are folded, and each cycle that is left
//! becomes a recursive type.

mod automaton;
mod cases;
mod normal_form;
mod variables;

use calculi_core::{Id, Limit};
use rustc_hash::FxHashSet;

use super::inference::Inference;
use super::types::{Level, Scheme, Type};
use automaton::Automaton;

/// Each round may reveal more to drop, but two or three nearly always reach the end.
const MOST_ROUNDS: usize = 6;

/// A type, and whether it stands at a positive place.
pub(super) type Polar = (Id, bool);

impl Inference {
    /// Quantifies the variables of `ty` above `level`.
    pub(super) fn generalise(&mut self, ty: Id, level: Level) -> Result<Scheme, Limit> {
        if self.types.level(ty) <= level {
            return Ok(Scheme { level, ty });
        }
        Ok(Scheme {
            level,
            ty: self.simplify(vec![(ty, true)], level)?[0],
        })
    }

    /// Simplifies types that share their variables. Those up to `level` belong to the context.
    pub(super) fn simplify(
        &mut self,
        mut roots: Vec<Polar>,
        level: Level,
    ) -> Result<Vec<Id>, Limit> {
        for _ in 0..MOST_ROUNDS {
            let automaton = Automaton::build(self, &roots, level)?;
            let renaming = variables::analyse(&automaton, &self.types, level);
            let simpler = automaton.to_types(self, &renaming)?;
            roots
                .iter_mut()
                .zip(simpler)
                .for_each(|(root, ty)| root.0 = ty);
            if renaming.is_empty() {
                break;
            }
        }
        Ok(roots.into_iter().map(|(ty, _)| ty).collect())
    }

    /// Every part of `roots` above `level` with its polarity, through bounds and knots.
    pub(super) fn polarities(
        &mut self,
        roots: &[Polar],
        level: Level,
    ) -> Result<FxHashSet<Polar>, Limit> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some((ty, positive)) = pending.pop() {
            if self.types.level(ty) <= level || !seen.insert((ty, positive)) {
                continue;
            }
            self.budget.poll()?;
            match &self.types[ty] {
                Type::Var(number, _) => {
                    pending.extend(
                        self.types.bounds[*number][usize::from(positive)]
                            .iter()
                            .map(|&bound| (bound, positive)),
                    );
                }
                Type::Knot(number, _) => pending.push((self.types.knots[*number], positive)),
                Type::Shape(head, slots) => {
                    let sign = |slot| positive == head.is_covariant(slot, &self.hierarchy);
                    pending.extend(
                        slots
                            .iter()
                            .enumerate()
                            .map(|(slot, &part)| (part, sign(slot))),
                    );
                }
                Type::Not(inner) => pending.push((*inner, !positive)),
                _ => pending.extend(self.types.graph.children(ty).map(|part| (part, positive))),
            }
        }
        Ok(seen)
    }
}
