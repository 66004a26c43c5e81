//! Where a definition is shown by its name.
//!
//! A name means its term where the context is empty, and `⊤ ▷` that term anywhere else. A label of
//! the context hides it.

use calculi_core::doc::Focus;
use calculi_core::{Id, Name};
use rustc_hash::FxHashSet;

use crate::sharing::Names;
use crate::{Term, Terms, Type};

/// The names that a printer may use at one place.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'a> {
    shared: &'a Names,
    labels: &'a FxHashSet<Name>,
    has_context: bool,
}

impl<'a> Naming<'a> {
    pub(crate) fn new(shared: &'a Names, labels: &'a FxHashSet<Name>) -> Self {
        Naming {
            shared,
            labels,
            has_context: false,
        }
    }

    /// The names for child number `child` of `term`.
    pub(crate) fn inside(mut self, terms: &Terms, term: Id, child: usize) -> Self {
        match (&terms[term], child) {
            (&Term::Box(local, _), 1) => self.has_context = terms[local] != Term::Top,
            (Term::Abstraction(_) | Term::Fix(..), _) | (Term::Merge(..), 1) => {
                self.has_context = true
            }
            _ => {}
        }
        self
    }

    pub(crate) fn of(self, terms: &Terms, term: Id, focus: &Focus) -> Option<Name> {
        if let Some(&name) = self.shared.get(&term) {
            return Some(name);
        }
        let defined = match terms[term] {
            _ if !self.has_context => term,
            Term::Box(local, body) if terms[local] == Term::Top => body,
            _ => return None,
        };
        let name = terms
            .name_at(defined, focus)
            .filter(|_| terms.size(defined) > 1);
        name.filter(|name| !self.has_context || !self.labels.contains(name))
    }
}

/// The labels that a context in `term` may have. Those in a definition's code stay there.
pub(crate) fn labels(terms: &Terms, term: Id) -> FxHashSet<Name> {
    let folding = Focus::default().folding();
    let (mut labels, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let is_code = matches!(terms[term], Term::Abstraction(_) | Term::Fix(..));
        if !seen.insert(term) || (is_code && terms.name_at(term, &folding).is_some()) {
            continue;
        }
        if let Term::Record(label, _) | Term::Type(Type::Record(label, _)) = terms[term] {
            labels.insert(label);
        }
        pending.extend(terms.children(term));
    }
    labels
}
