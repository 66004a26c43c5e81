//! The core describes a calculus with `'static` data. These keep one copy of each such thing, so
//! that a definition which is edited and loaded again and again adds only what changed.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use calculi_core::syntax::{Dialect, Symbol};
use calculi_core::{About, Effect, Feature, Name, Rule};
use rustc_hash::FxHashMap;

type Pool<Key, Value> = Mutex<Option<FxHashMap<Key, &'static Value>>>;

fn interned<Key: Eq + Hash, Value>(
    pool: &Pool<Key, Value>,
    key: Key,
    make: impl FnOnce() -> Value,
) -> &'static Value {
    let mut pool = pool.lock().unwrap_or_else(PoisonError::into_inner);
    pool.get_or_insert_default()
        .entry(key)
        .or_insert_with(|| Box::leak(Box::new(make())))
}

pub(crate) fn text(text: &str) -> &'static str {
    Name::new(text).as_str()
}

fn addresses<T: ?Sized>(items: &[&T]) -> Vec<usize> {
    let address = |item: &&T| std::ptr::from_ref(*item).addr();
    items.iter().map(address).collect()
}

pub(crate) fn rules(rules: Vec<&'static Rule>) -> &'static [&'static Rule] {
    static LISTS: Pool<Vec<usize>, Vec<&Rule>> = Mutex::new(None);
    interned(&LISTS, addresses(&rules), || rules).as_slice()
}

pub(crate) fn features(features: Vec<&'static Feature>) -> &'static [&'static Feature] {
    static LISTS: Pool<Vec<usize>, Vec<&Feature>> = Mutex::new(None);
    interned(&LISTS, addresses(&features), || features).as_slice()
}

pub(crate) fn extensions(name: Name) -> &'static [&'static str] {
    static LISTS: Pool<Name, [&str; 1]> = Mutex::new(None);
    interned(&LISTS, name, || [name.as_str()]).as_slice()
}

/// All that `about` refers to must come from here, so that addresses tell what it says.
pub(crate) fn about(about: About) -> &'static About {
    static ABOUTS: Pool<Vec<usize>, About> = Mutex::new(None);
    let features = [
        about.strategies,
        about.graphs,
        about.variants,
        about.conditions,
    ];
    let key = [
        addresses(&[about.name, about.title]),
        addresses(&[about.dialect]),
        addresses(&[about.rules]),
        addresses(&features),
    ];
    interned(&ABOUTS, key.concat(), || about)
}

pub(crate) fn dialect(symbols: Vec<&'static Symbol>) -> &'static Dialect {
    static DIALECTS: Pool<Vec<usize>, Dialect> = Mutex::new(None);
    interned(&DIALECTS, addresses(&symbols), || {
        Dialect::new(symbols.leak())
    })
}

pub(crate) fn rule(
    name: Name,
    premises: Vec<&'static str>,
    conclusion: &'static str,
) -> &'static Rule {
    static RULES: Pool<(Name, Vec<&str>, &str), Rule> = Mutex::new(None);
    interned(&RULES, (name, premises.clone(), conclusion), || {
        Rule::new(name.as_str(), premises.leak(), conclusion)
    })
}

pub(crate) fn feature(name: Name, summary: &str, effect: Effect) -> &'static Feature {
    static FEATURES: Pool<(Name, &str, u8), Feature> = Mutex::new(None);
    interned(&FEATURES, (name, text(summary), effect as u8), || {
        Feature::new(name.as_str(), text(summary)).with_effect(effect)
    })
}
