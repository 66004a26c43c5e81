//! A program's definitions, as a printer knows them again in any store.

use std::hash::{DefaultHasher, Hash, Hasher};

use calculi_core::Name;
use calculi_core::stack::deep;
use rustc_hash::FxHashMap;

use super::{Store, Term, View};
use crate::grammar::{Grammar, Role};

/// A larger definition is not worth looking for.
const LARGEST: u32 = 50_000;

/// The name and the fingerprint of each definition, by its form and its size.
#[derive(Debug, Default)]
pub(crate) struct Folds(FxHashMap<(u16, u32), Vec<(u64, Name)>>);

impl Folds {
    /// Of two names for one term, the later is shown. A name or a number is its own best name.
    pub(crate) fn of(
        grammar: &Grammar,
        store: &Store,
        definitions: impl IntoIterator<Item = (Name, Term)>,
    ) -> Self {
        let mut folds = Folds::default();
        for (name, mut term) in definitions {
            while let View::Node(form, &[inner]) = store.view(term)
                && grammar.productions[form].role == Role::Injection
            {
                term = inner;
            }
            if (2..=LARGEST).contains(&store[term].size) {
                let alike = folds.0.entry((store[term].form, store[term].size));
                alike.or_default().push((fingerprint(store, term), name));
            }
        }
        folds
    }

    pub(super) fn name_of(&self, store: &Store, term: Term) -> Option<Name> {
        let alike = self.0.get(&(store[term].form, store[term].size))?;
        let own = fingerprint(store, term);
        let (_, name) = alike.iter().rfind(|&&(known, _)| known == own)?;
        Some(*name)
    }
}

/// Unlike a cell's own hash, this tells bound names apart, and is long enough to trust.
fn fingerprint(store: &Store, term: Term) -> u64 {
    fn add(store: &Store, term: Term, hasher: &mut DefaultHasher) {
        store[term].form.hash(hasher);
        match store.view(term) {
            View::Node(_, children) => {
                deep(|| children.iter().for_each(|&child| add(store, child, hasher)))
            }
            View::Bound(index) => index.hash(hasher),
            View::Binder(sort, name) | View::Name(sort, name) | View::Fresh(sort, name) => {
                (sort, name).hash(hasher)
            }
            View::Integer(value) => value.hash(hasher),
            View::Text(text) => text.hash(hasher),
        }
    }
    let mut hasher = DefaultHasher::new();
    add(store, term, &mut hasher);
    hasher.finish()
}
