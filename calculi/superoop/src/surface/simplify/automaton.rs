//! A type as a finite automaton, and the way back.

use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Polar;
use super::cases::{Atom, Key};
use super::normal_form::Normaliser;
use crate::surface::table::Table;
use crate::surface::types::{Head, Ids, Level, Type, Types};

/// The variables that merge into another, and with `None` those that are dropped.
pub(super) type Renaming = FxHashMap<Id, Option<Id>>;

/// A part that is already simple is not entered again if it has more nodes than this. A small one
/// is, so that it can be folded with its equals.
const LARGEST_REVISITED: u32 = 32;

const USUAL_STATES: usize = 14;

#[derive(Debug)]
pub(super) struct Transition {
    pub(super) key: Key,
    place: Option<Span>,
    targets: SmallVec<[usize; 2]>,
    is_written: bool,
}

#[derive(Debug, Default)]
pub(super) struct State {
    pub(super) positive: bool,
    /// A union of intersections.
    pub(super) cases: Vec<Vec<Transition>>,
    place: Option<Span>,
    /// The whole type, if it needs no work.
    done: Option<Id>,
}

pub(super) struct Automaton {
    pub(super) states: Vec<State>,
    roots: Vec<usize>,
    level: Level,
}

struct Builder<'a> {
    normaliser: Normaliser<'a>,
    numbers: FxHashMap<Polar, usize>,
    found: Vec<Polar>,
}

impl Builder<'_> {
    fn state(&mut self, mut ty: Id, positive: bool) -> usize {
        let Normaliser {
            table,
            level,
            polarities,
            ..
        } = &mut self.normaliser;
        // A variable that only passes one bound on is that bound, which lets many share a state.
        let mut passed = FxHashSet::default();
        while let Type::Var(number, own) = *table.types.bare(ty)
            && let variable = table.types.peel(ty).0
            && let [only] = table.types.bounds[number][usize::from(positive)][..]
            && own > *level
            && !polarities.contains(&(variable, !positive))
            && passed.insert(variable)
        {
            ty = only;
        }
        *self
            .numbers
            .entry((table.types.peel(ty).0, positive))
            .or_insert_with(|| {
                self.found.push((ty, positive));
                self.found.len() - 1
            })
    }

    fn explore(&mut self, (ty, positive): Polar) -> Result<State, Limit> {
        let Normaliser { table, level, .. } = &self.normaliser;
        let (bare, _) = table.types.peel(ty);
        let is_large = table.types.graph.size(bare) > LARGEST_REVISITED;
        if is_large
            && table.types.level(ty) <= *level
            && table.simplified.contains(&(bare, positive))
        {
            return Ok(State {
                positive,
                done: Some(ty),
                ..State::default()
            });
        }
        let hierarchy = table.hierarchy.clone();
        let (found, place) = self.normaliser.normalise(ty, positive)?;
        let mut cases = Vec::with_capacity(found.len());
        for case in found {
            let mut transitions = Vec::with_capacity(case.atoms.len());
            for ((is_negated, mut atom), detail) in case.atoms {
                let mut targets = SmallVec::new();
                if let Atom::Shape(head, apart) = &mut atom {
                    apart.clear();
                    for (slot, types) in detail.slots.iter().enumerate() {
                        targets.push(self.state(
                            types[0],
                            (positive != is_negated) == head.is_covariant(slot, &hierarchy),
                        ));
                    }
                }
                transitions.push(Transition {
                    key: (is_negated, atom),
                    place: detail.place,
                    targets,
                    is_written: detail.is_written,
                });
            }
            cases.push(transitions);
        }
        cases.sort_by(|one, other| {
            one.iter()
                .map(|it| &it.key)
                .cmp(other.iter().map(|it| &it.key))
        });
        Ok(State {
            positive,
            cases,
            place,
            done: None,
        })
    }
}

impl Automaton {
    pub(super) fn build(table: &mut Table, roots: &[Polar], level: Level) -> Result<Self, Limit> {
        let normaliser = Normaliser::new(table, roots, level)?;
        let mut builder = Builder {
            normaliser,
            numbers: FxHashMap::with_capacity_and_hasher(USUAL_STATES, FxBuildHasher),
            found: Vec::with_capacity(USUAL_STATES),
        };
        let roots = roots
            .iter()
            .map(|&(ty, positive)| builder.state(ty, positive))
            .collect();
        let (mut states, mut size) = (Vec::new(), 0);
        while let Some(&next) = builder.found.get(states.len()) {
            let state = builder.explore(next)?;
            size += 1 + state.cases.iter().map(Vec::len).sum::<usize>();
            builder.normaliser.table.budget.hold(8 * size)?;
            states.push(state);
        }
        Ok(Automaton {
            states,
            roots,
            level,
        })
    }

    fn targets(&self, state: usize) -> impl Iterator<Item = usize> {
        self.states[state]
            .cases
            .iter()
            .flatten()
            .flat_map(|transition| transition.targets.iter().copied())
    }

    fn has_cycle(&self) -> bool {
        let mut entering = vec![0; self.states.len()];
        (0..self.states.len())
            .flat_map(|state| self.targets(state))
            .for_each(|target| entering[target] += 1);
        let mut free: Vec<usize> = (0..self.states.len())
            .filter(|&state| entering[state] == 0)
            .collect();
        while let Some(state) = free.pop() {
            for target in self.targets(state) {
                entering[target] -= 1;
                free.extend((entering[target] == 0).then_some(target));
            }
        }
        entering.iter().any(|&count| count > 0)
    }

    /// For each state, the first that accepts the same tree: Moore's partition refinement.
    fn representatives(&self, table: &Table) -> Result<Vec<usize>, Limit> {
        fn first_alike<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
            let mut first = FxHashMap::default();
            keys.enumerate()
                .map(|(state, key)| *first.entry(key).or_insert(state))
                .collect()
        }
        if !self.has_cycle() {
            return Ok((0..self.states.len()).collect());
        }
        let mut classes = first_alike(self.states.iter().map(|state| {
            let keys: Vec<Vec<&Key>> = state
                .cases
                .iter()
                .map(|case| case.iter().map(|it| &it.key).collect())
                .collect();
            (state.positive, state.done, keys)
        }));
        loop {
            table.budget.check_clock()?;
            let key = |state: usize| {
                (
                    classes[state],
                    self.targets(state)
                        .map(|target| classes[target])
                        .collect::<Vec<_>>(),
                )
            };
            let finer = first_alike((0..self.states.len()).map(key));
            if finer == classes {
                return Ok(classes);
            }
            classes = finer;
        }
    }

    /// The type of each root, with new variables that have no bounds.
    pub(super) fn to_types(
        &self,
        table: &mut Table,
        renaming: &Renaming,
    ) -> Result<Vec<Id>, Limit> {
        let transitions = self
            .states
            .iter()
            .flat_map(|state| state.cases.iter().flatten());
        let variables = transitions.filter_map(|transition| match transition.key.1 {
            Atom::Variable(variable) => Some(variable),
            _ => None,
        });
        let all = variables.chain(self.states.iter().filter_map(|state| state.done));
        let mut writer = Writer {
            knot_level: all.map(|ty| table.types.level(ty)).max().unwrap_or(0),
            representatives: self.representatives(table)?,
            automaton: self,
            table,
            renaming,
            written: vec![Written::No; self.states.len()],
            variables: FxHashMap::default(),
        };
        Ok(self
            .roots
            .iter()
            .map(|&root| writer.state(root).0)
            .collect())
    }
}

fn is_variable(types: &Types, ty: Id) -> bool {
    matches!(types.bare(ty), Type::Var(..) | Type::Rigid(..))
}

/// The union of `cases`, with `'a & S | 'a & T` as `'a & (S | T)`.
fn factor(types: &mut Types, cases: &[Id]) -> Id {
    let has_variable = |&case: &Id| match &types[case] {
        Type::And(parts) => parts.iter().any(|&part| is_variable(types, part)),
        _ => is_variable(types, case),
    };
    if !cases.iter().any(has_variable) {
        return types.or(cases.iter().copied());
    }
    let mut by_variables: IndexMap<Ids, Ids, FxBuildHasher> = IndexMap::default();
    for &case in cases {
        let parts = match &types[case] {
            Type::And(parts) => parts.clone(),
            _ => Ids::from_slice(&[case]),
        };
        let (variables, rest): (Ids, Ids) = parts
            .into_iter()
            .partition(|&part| is_variable(types, part));
        by_variables
            .entry(variables)
            .or_default()
            .push(types.and(rest));
    }
    let group = |(mut variables, rests): (Ids, Ids)| {
        variables.push(types.or(rests));
        types.and(variables)
    };
    let groups: Ids = by_variables.into_iter().map(group).collect();
    types.or(groups)
}

#[derive(Clone, Copy)]
enum Written {
    No,
    /// With its knot, if a part has led back here.
    Begun(Option<Id>),
    /// With whether it holds a knot.
    Yes(Id, bool),
}

struct Writer<'a> {
    automaton: &'a Automaton,
    table: &'a mut Table,
    renaming: &'a Renaming,
    representatives: Vec<usize>,
    knot_level: Level,
    written: Vec<Written>,
    variables: FxHashMap<Id, Id>,
}

impl Writer<'_> {
    fn state(&mut self, number: usize) -> (Id, bool) {
        let number = self.representatives[number];
        let state = &self.automaton.states[number];
        match (self.written[number], state.done) {
            (_, Some(ty)) => return (ty, false),
            (Written::Yes(ty, has_knot), _) => return (ty, has_knot),
            (Written::Begun(knot), _) => {
                let knot = knot.unwrap_or_else(|| self.table.types.knot(self.knot_level));
                self.written[number] = Written::Begun(Some(knot));
                return (knot, true);
            }
            (Written::No, _) => self.written[number] = Written::Begun(None),
        }
        let mut has_knot = false;
        let cases = state
            .cases
            .iter()
            .filter_map(|case| deep(|| self.case(case, state.positive, &mut has_knot)));
        let cases: Ids = cases.collect();
        let types = &mut self.table.types;
        let mut ty = factor(types, &cases);
        if let Written::Begun(Some(knot)) = self.written[number] {
            types.tie(knot, ty);
            ty = knot;
        }
        if !has_knot {
            self.table
                .simplified
                .insert((types.peel(ty).0, state.positive));
        }
        let ty = types.at(state.place, ty);
        self.written[number] = Written::Yes(ty, has_knot);
        (ty, has_knot)
    }

    /// A dropped variable takes its case with it at a positive place, and only itself at a negative one.
    fn case(&mut self, case: &[Transition], positive: bool, has_knot: &mut bool) -> Option<Id> {
        let mut parts = Ids::new();
        for Transition {
            key: (is_negated, atom),
            place,
            targets,
            is_written,
        } in case
        {
            let ty = match *atom {
                Atom::Tag(tag) => self.table.types.tag(tag),
                Atom::Variable(variable) => match self.renaming.get(&variable) {
                    Some(None) if positive => return None,
                    Some(None) => continue,
                    Some(&Some(other)) => self.variable(other),
                    None => self.variable(variable),
                },
                Atom::Shape(head, _) => {
                    let slots: SmallVec<[(Id, bool); 4]> =
                        targets.iter().map(|&target| self.state(target)).collect();
                    *has_knot |= slots.iter().any(|&(_, inside)| inside);
                    self.table
                        .types
                        .shape(head, slots.into_iter().map(|(ty, _)| ty))
                }
            };
            let types = &mut self.table.types;
            let ty = if *is_written {
                types.shape(Head::Apart, [ty])
            } else {
                ty
            };
            parts.push(if *is_negated {
                types.not(ty)
            } else {
                types.at(*place, ty)
            });
        }
        Some(self.table.types.and(parts))
    }

    fn variable(&mut self, old: Id) -> Id {
        let types = &mut self.table.types;
        match types[old] {
            Type::Var(_, level) if level > self.automaton.level => *self
                .variables
                .entry(old)
                .or_insert_with(|| types.fresh(level)),
            _ => old,
        }
    }
}
