//! Solving `S <: T`.
//!
//! A constraint on a variable becomes a bound, and is checked against the opposite bounds. Any other
//! is brought to the form `has₁ & … <: wants₁ | …`, moving negations across. The tags on the left
//! then rule out most of the right, so a match with n cases costs n and not 2ⁿ.

mod facts;

use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::Inference;
use super::syntax::Tag;
use super::types::{Head, Ids, Level, Type};

/// Polymorphic members and growing aliases can ask ever new questions, so only so many may be open.
const MOST_OPEN_GOALS: usize = 150_000;

/// Where the value on the left comes from, and what asks for the type on the right.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blame {
    pub(super) from: Option<Span>,
    pub(super) need: Option<Span>,
}

/// Two types that are not in the order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clash {
    pub(super) lower: Id,
    pub(super) upper: Id,
    pub(super) blame: Blame,
    pub(super) missing: Option<Name>,
}

#[derive(Debug)]
pub(super) enum Failure {
    Clash(Box<Clash>),
    Limit(Limit),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::Limit(limit)
    }
}

impl From<Clash> for Failure {
    fn from(clash: Clash) -> Self {
        Failure::Clash(Box::new(clash))
    }
}

pub(super) type Solved = Result<(), Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Assumption {
    Below(Id, Id),
    Bound(Id, bool, Id),
}

#[derive(Debug)]
enum Change {
    Assumed(Assumption),
    Bounded(usize, bool),
    Extruded((Id, bool, Level)),
}

#[derive(Debug, Default)]
pub(super) struct Solver {
    /// What holds or is being shown. Meeting it again closes the proof for a recursive type.
    assumed: FxHashSet<Assumption>,
    pub(super) extrusions: FxHashMap<(Id, bool, Level), Id>,
    /// The fields of the wide record types, so that selecting one takes no search.
    pub(super) records: FxHashMap<Id, Option<FxHashMap<Name, Id>>>,
    trail: Vec<Change>,
    open: usize,
}

impl Solver {
    pub(super) fn size(&self) -> usize {
        self.assumed.len() + self.trail.len()
    }

    pub(super) fn commit(&mut self) {
        self.trail.clear();
    }

    fn assume(&mut self, assumption: Assumption) -> bool {
        let is_new = self.assumed.insert(assumption);
        self.trail
            .extend(is_new.then_some(Change::Assumed(assumption)));
        is_new
    }

    pub(super) fn note_extrusion(&mut self, key: (Id, bool, Level), outer: Id) {
        self.extrusions.insert(key, outer);
        self.trail.push(Change::Extruded(key));
    }
}

/// What the left of a goal is known to be, and known not to be.
struct Facts {
    has: FxHashSet<Id>,
    tags: Vec<Tag>,
    excluded: FxHashSet<Tag>,
}

impl Inference {
    pub(super) fn constrain(&mut self, lower: Id, upper: Id) -> Solved {
        self.below(lower, upper, Blame::default())
    }

    pub(super) fn add_bound(&mut self, variable: usize, is_lower: bool, bound: Id) {
        self.types.bounds[variable][usize::from(is_lower)].push(bound);
        self.solver.trail.push(Change::Bounded(variable, is_lower));
    }

    pub(super) fn undo_to(&mut self, changes: usize) {
        for change in self.solver.trail.drain(changes..).rev() {
            match change {
                Change::Assumed(assumption) => drop(self.solver.assumed.remove(&assumption)),
                Change::Bounded(variable, is_lower) => {
                    self.types.bounds[variable][usize::from(is_lower)].pop();
                }
                Change::Extruded(key) => drop(self.solver.extrusions.remove(&key)),
            }
        }
    }

    /// Tries one way to solve a goal, and leaves no trace if it fails.
    pub(super) fn tentatively(
        &mut self,
        solve: impl FnOnce(&mut Self) -> Solved,
    ) -> Result<Result<(), Box<Clash>>, Limit> {
        let changes = self.solver.trail.len();
        match solve(self) {
            Ok(()) => Ok(Ok(())),
            Err(Failure::Limit(limit)) => Err(limit),
            Err(Failure::Clash(clash)) => {
                self.undo_to(changes);
                Ok(Err(clash))
            }
        }
    }

    fn descend(&mut self, solve: impl FnOnce(&mut Self) -> Solved) -> Solved {
        self.spend()?;
        if self.solver.open >= MOST_OPEN_GOALS {
            return Err(Limit::Nodes(MOST_OPEN_GOALS).into());
        }
        self.solver.open += 1;
        let solved = deep(|| solve(self));
        self.solver.open -= 1;
        solved
    }

    pub(super) fn below(&mut self, lower: Id, upper: Id, blame: Blame) -> Solved {
        let ((lower, from), (upper, need)) = (self.types.peel(lower), self.types.peel(upper));
        let blame = Blame {
            from: from.or(blame.from),
            need: need.or(blame.need),
        };
        if lower == upper || !self.solver.assume(Assumption::Below(lower, upper)) {
            return Ok(());
        }
        self.descend(|this| match (&this.types[lower], &this.types[upper]) {
            (Type::Or(parts), _) => parts
                .clone()
                .into_iter()
                .try_for_each(|part| this.below(part, upper, blame)),
            (_, Type::And(parts)) => parts
                .clone()
                .into_iter()
                .try_for_each(|part| this.below(lower, part, blame)),
            (_, Type::Var(_, level)) if *level > this.types.level(lower) => {
                this.bound(upper, true, lower, blame)
            }
            (Type::Var(..), _) => this.bound(lower, false, upper, blame),
            (_, Type::Var(..)) => this.bound(upper, true, lower, blame),
            _ => match this.field_of_wide_record(lower, upper) {
                Some((found, wanted)) => this.below(found, wanted, blame),
                None => this.goal(
                    vec![lower],
                    vec![upper],
                    Clash {
                        lower,
                        upper,
                        blame,
                        missing: None,
                    },
                ),
            },
        })
    }

    /// ```text
    ///  α <: T is recorded   S <: T for each lower bound S of α
    ///  ─────────────────────────────────────────────────────── and the same the other way up
    ///                         α <: T
    /// ```
    fn bound(&mut self, variable: Id, is_lower: bool, bound: Id, blame: Blame) -> Solved {
        let Type::Var(number, level) = self.types[variable] else {
            unreachable!("only a variable has bounds")
        };
        let bound = self.extrude(bound, is_lower, level);
        if !self.solver.assume(Assumption::Bound(
            variable,
            is_lower,
            self.types.peel(bound).0,
        )) {
            return Ok(());
        }
        let bound = self
            .types
            .at(if is_lower { blame.from } else { blame.need }, bound);
        self.add_bound(number, is_lower, bound);
        for opposite in self.types.bounds[number][usize::from(!is_lower)].clone() {
            let (lower, upper) = if is_lower {
                (bound, opposite)
            } else {
                (opposite, bound)
            };
            self.below(lower, upper, blame)?;
        }
        Ok(())
    }

    /// The intersection of `left` is below the union of `right`. `clash` is the error if it is not.
    fn goal(&mut self, left: Vec<Id>, right: Vec<Id>, mut clash: Clash) -> Solved {
        let (mut has, wants) = self.flatten(left, right, &mut clash.blame);
        let Some(facts) = self.facts(&has, &wants) else {
            return Ok(());
        };
        let mut narrowed = Vec::new();
        for &want in &wants {
            // An excluded tag is itself a want, so only the tags on the left may decide it.
            narrowed.push(match self.types.bare(want) {
                Type::Tag(tag) if self.decide(*tag, &facts.tags, None).is_none() => want,
                _ => self.narrow(want, &facts),
            });
        }
        let rest = self.types.or(narrowed.iter().copied());
        let again = |this: &mut Self, left: Vec<Id>, right: Vec<Id>| {
            this.descend(|this| this.goal(left, right, clash))
        };
        if narrowed != wants {
            return again(self, has, vec![rest]);
        }
        let variables = (0..has.len()).filter(|&at| matches!(self.types[has[at]], Type::Var(..)));
        if let Some(at) = variables.max_by_key(|&at| self.types.level(has[at])) {
            let variable = has.swap_remove(at);
            let others: Vec<Id> = has.into_iter().map(|other| self.types.not(other)).collect();
            let rest = self.types.or(wants.into_iter().chain(others));
            return self.bound(variable, false, rest, clash.blame);
        }
        let with = |all: &[Id], one: Id| [all, &[one]].concat();
        if let Some(at) = has
            .iter()
            .position(|&ty| matches!(self.types[ty], Type::Or(_)))
        {
            let mut cases = self.types.graph.children(has.swap_remove(at));
            return cases.try_for_each(|case| again(self, with(&has, case), wants.clone()));
        }
        if wants.len() > 1
            && let Some(tag) = wants.iter().find_map(|&want| self.undecided(want, &facts))
        {
            let tag = self.types.tag(tag);
            again(self, with(&has, tag), wants.clone())?;
            return again(self, has, with(&wants, tag));
        }
        self.goal_by_wants(has, wants, clash)
    }

    /// A goal whose left has no variable and no union, and whose tags are all decided.
    fn goal_by_wants(&mut self, has: Vec<Id>, mut wants: Vec<Id>, mut clash: Clash) -> Solved {
        if let Some(at) = wants
            .iter()
            .position(|&ty| matches!(self.types.bare(ty), Type::And(_)))
        {
            let (all, place) = self.types.peel(wants.swap_remove(at));
            clash.blame.need = place.or(clash.blame.need);
            let mut parts = self.types.graph.children(all);
            return parts.try_for_each(|part| {
                self.descend(|this| this.goal(has.clone(), [&wants[..], &[part]].concat(), clash))
            });
        }
        let variables =
            (0..wants.len()).filter(|&at| matches!(self.types[wants[at]], Type::Var(..)));
        if let Some(at) = variables.max_by_key(|&at| self.types.level(wants[at])) {
            let variable = wants.swap_remove(at);
            let others: Vec<Id> = wants
                .into_iter()
                .map(|other| self.types.not(other))
                .collect();
            let rest = self.types.and(has.into_iter().chain(others));
            return self.bound(variable, true, rest, clash.blame);
        }
        let mut failure = Box::new(clash);
        for want in wants {
            let (want, place) = self.types.peel(want);
            if let Type::Shape(head, slots) = self.types[want].clone() {
                let blame = Blame {
                    need: place.or(clash.blame.need),
                    ..clash.blame
                };
                match self.tentatively(|this| {
                    this.has_shape(&has, head, &slots, Clash { blame, ..clash })
                })? {
                    Ok(()) => return Ok(()),
                    Err(clash) => failure = clash,
                }
            }
        }
        Err(Failure::Clash(failure))
    }

    /// Each of `given` against the same slot of `wanted`, by its variance.
    pub(super) fn slots_below(
        &mut self,
        head: Head,
        given: &[Id],
        wanted: &[Id],
        blame: Blame,
    ) -> Solved {
        for (slot, (&given, &wanted)) in given.iter().zip(wanted).enumerate() {
            if head.is_covariant(slot, &self.hierarchy) {
                self.below(given, wanted, blame)?;
            } else {
                self.below(
                    wanted,
                    given,
                    Blame {
                        from: blame.need,
                        need: blame.from,
                    },
                )?;
            }
        }
        Ok(())
    }
}
