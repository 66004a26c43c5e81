//! Which variables a type can do without, by where they occur.

use std::collections::BTreeMap;

use calculi_core::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Renaming, State};
use super::cases::Atom;
use crate::surface::syntax::Tag;
use crate::surface::types::{Level, Type, Types};

/// A place where variables can stand side by side: in one union, or in one intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Company {
    Union(usize),
    Intersection(usize, usize),
    Alone(Id),
}

#[derive(Default)]
struct Occurrences {
    /// The negative ones and the positive ones.
    places: [Vec<Company>; 2],
    /// The tags that are beside it everywhere.
    tags: Option<Vec<Tag>>,
}

fn plain_tags<'a>(atoms: impl Iterator<Item = &'a (bool, Atom)>) -> Vec<Tag> {
    let tag = |key: &(bool, Atom)| match key {
        (false, Atom::Tag(tag)) => Some(*tag),
        _ => None,
    };
    atoms.filter_map(tag).collect()
}

fn occurrences(automaton: &Automaton, types: &Types, level: Level) -> BTreeMap<Id, Occurrences> {
    let mut found: BTreeMap<Id, Occurrences> = BTreeMap::new();
    for (
        number,
        State {
            positive, cases, ..
        },
    ) in automaton.states.iter().enumerate()
    {
        let alternatives = plain_tags(
            cases
                .iter()
                .filter(|case| case.len() == 1)
                .map(|case| &case[0].key),
        );
        for (position, case) in cases.iter().enumerate() {
            let own_tags = plain_tags(case.iter().map(|transition| &transition.key));
            for transition in case {
                let (is_negated, Atom::Variable(variable)) = transition.key else {
                    continue;
                };
                if !matches!(types[variable], Type::Var(_, own) if own > level) {
                    continue;
                }
                let (company, beside) = match (is_negated, positive, case.len()) {
                    (false, true, 1) => (Company::Union(number), &alternatives[..]),
                    (false, false, _) => (Company::Intersection(number, position), &own_tags[..]),
                    _ => (Company::Alone(variable), &[][..]),
                };
                let own = found.entry(variable).or_default();
                own.places[usize::from(*positive != is_negated)].push(company);
                own.tags
                    .get_or_insert_with(|| beside.to_vec())
                    .retain(|tag| beside.contains(tag));
            }
        }
    }
    found
}

pub(super) fn analyse(automaton: &Automaton, types: &Types, level: Level) -> Renaming {
    let found = occurrences(automaton, types, level);
    let mut renaming = Renaming::default();
    for (&variable, own) in &found {
        // `'a → Int` is `anything → Int`, and `'a & Int → 'a | Int` is `Int → Int`.
        if own.places.iter().any(Vec::is_empty)
            || own.tags.as_ref().is_some_and(|tags| !tags.is_empty())
        {
            renaming.insert(variable, None);
        }
    }
    // Variables that are always together at one polarity cannot be told apart. Merging on both
    // polarities at once would be wrong, so each variable takes part in one merge a round.
    let mut merged = FxHashSet::default();
    for polarity in [1, 0] {
        let mut first: FxHashMap<&[Company], Id> = FxHashMap::default();
        let free: Vec<_> = found
            .iter()
            .filter(|(variable, _)| !renaming.contains_key(variable) && !merged.contains(*variable))
            .collect();
        for (&variable, own) in free {
            let kept = *first.entry(&own.places[polarity]).or_insert(variable);
            if kept != variable {
                renaming.insert(variable, Some(kept));
                merged.insert(kept);
            }
        }
    }
    renaming
}
