//! Interned names, and the two directions between names and de Bruijn indices.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Every name so far. An interning crate would do, but `ustr` adds 4 ms to start-up, and the others
/// hash by address or by arrival, which would make a search depend on its threads.
static NAMES: Mutex<HashTable<Name>> = Mutex::new(HashTable::new());

struct Interned {
    hash: u64,
    text: Box<str>,
}

/// A label or a variable's name. Equality is a pointer comparison; the order is the text's.
#[derive(Clone, Copy)]
pub struct Name(&'static Interned);

impl Name {
    /// Interns `text` for the life of the process.
    pub fn new(text: &str) -> Self {
        let hash = FxBuildHasher.hash_one(text);
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = names.entry(hash, |name| name.as_str() == text, |name| name.0.hash);
        let intern = || {
            Name(Box::leak(Box::new(Interned {
                hash,
                text: text.into(),
            })))
        };
        *slot.or_insert_with(intern).get()
    }

    /// The name's text.
    #[inline]
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Name::new(text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

/// The [`Name`] for a string literal, interned once.
#[macro_export]
macro_rules! name {
    ($text:literal) => {{
        static NAME: std::sync::LazyLock<$crate::Name> =
            std::sync::LazyLock::new(|| $crate::Name::new($text));
        *NAME
    }};
}

/// The scopes around a place in source text: turns names into de Bruijn indices.
#[derive(Debug, Default)]
pub struct Scopes {
    levels: FxHashMap<Name, Vec<u32>>,
    bound: Vec<(Name, u32)>,
    depth: u32,
}

impl Scopes {
    /// Enters one scope that binds all of `names`.
    pub fn enter(&mut self, names: impl IntoIterator<Item = Name>) {
        for name in names {
            self.levels.entry(name).or_default().push(self.depth);
            self.bound.push((name, self.depth));
        }
        self.depth += 1;
    }

    /// Leaves the innermost scope.
    pub fn leave(&mut self) {
        self.depth -= 1;
        while let Some((name, _)) = self.bound.pop_if(|(_, level)| *level == self.depth) {
            self.levels.entry(name).or_default().pop();
        }
    }

    /// How many scopes lie between here and the innermost one that binds `name`.
    pub fn index_of(&self, name: Name) -> Option<u32> {
        let level = self.levels.get(&name)?.last()?;
        Some(self.depth - 1 - level)
    }

    /// How many scopes are open.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Every name in scope.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.bound.iter().map(|&(name, _)| name)
    }
}

/// The binders around a place in printed text: turns de Bruijn indices into names.
///
/// No binder shadows another or a reserved name, so printing never captures.
#[derive(Debug, Default)]
pub struct Binders {
    taken: FxHashSet<Name>,
    /// The suffix to try first for each hint, which keeps deep nests linear.
    next_suffix: FxHashMap<Name, u32>,
    /// Each binder's name, its hint, and the hint's next suffix before it was bound.
    bound: Vec<(Name, Name, u32)>,
}

impl Binders {
    /// No binders yet, and none will take one of the `reserved` names.
    pub fn avoiding(reserved: impl IntoIterator<Item = Name>) -> Self {
        Binders {
            taken: reserved.into_iter().collect(),
            ..Binders::default()
        }
    }

    /// Enters a binder, named `hint` if that is free and `hint1`, `hint2`, … otherwise.
    pub fn bind(&mut self, hint: Name) -> Name {
        let suffix = self.next_suffix.entry(hint).or_insert(1);
        let suffix_before = *suffix;
        let mut name = hint;
        while !self.taken.insert(name) {
            name = Name::new(&format!("{hint}{suffix}"));
            *suffix += 1;
        }
        self.bound.push((name, hint, suffix_before));
        name
    }

    /// Leaves the innermost binder.
    pub fn unbind(&mut self) {
        if let Some((name, hint, suffix)) = self.bound.pop() {
            self.taken.remove(&name);
            self.next_suffix.insert(hint, suffix);
        }
    }

    /// Whether `name` is bound here, or reserved.
    pub fn is_taken(&self, name: Name) -> bool {
        self.taken.contains(&name)
    }

    /// The name of the binder that `index` refers to, unless the index is loose.
    pub fn name_of(&self, index: u32) -> Option<Name> {
        let level = self.bound.len().checked_sub(index as usize + 1)?;
        Some(self.bound[level].0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_scope_shadows_until_it_is_left() {
        let mut scopes = Scopes::default();
        scopes.enter([name!("x"), name!("y")]);
        scopes.enter([name!("x")]);
        assert_eq!(scopes.index_of(name!("x")), Some(0));
        assert_eq!(scopes.index_of(name!("y")), Some(1));
        scopes.leave();
        scopes.enter([]);
        assert_eq!(scopes.index_of(name!("x")), Some(1));
    }

    #[test]
    fn binders_avoid_free_names_and_each_other() {
        let mut binders = Binders::avoiding([name!("x"), name!("x2")]);
        assert_eq!(binders.bind(name!("x")).as_str(), "x1");
        assert_eq!(binders.bind(name!("x")).as_str(), "x3");
        binders.unbind();
        assert_eq!(binders.name_of(0), Some(name!("x1")));
        assert_eq!(binders.name_of(1), None);
    }
}
