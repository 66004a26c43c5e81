//! The names that a program gave its terms, by which they are shown.

use rustc_hash::FxHashMap;

use super::{Id, Node, TermGraph};
use crate::doc::Focus;
use crate::{Doc, Name, Settings};

/// A larger term with no redex marked is a result, which nobody reads and which is not printed twice.
pub(crate) const LARGEST_FOLDED: u32 = 50_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Definitions {
    folds: bool,
    finds_equals: bool,
    has_numerals: bool,
    /// Each name once, in order of its first definition.
    order: Vec<Name>,
    terms: FxHashMap<Name, Id>,
    /// The names that each term has had, the latest last.
    names: FxHashMap<Id, Vec<Name>>,
}

impl<N: Node> TermGraph<N> {
    /// This graph, keeping the definitions that it is told of if `settings` have a use for them.
    pub fn keeping_definitions(mut self, settings: &Settings) -> Self {
        let finds_equals =
            settings.finds_equals && settings.view.is_none() && settings.decode.is_none();
        self.definitions = (settings.folds || finds_equals).then(|| {
            Box::new(Definitions {
                folds: settings.folds,
                finds_equals,
                ..Definitions::default()
            })
        });
        self
    }

    /// Notes that `name` stands for `term` from now on. Of a term's names the one noted last is
    /// shown, so note each use as well.
    pub fn define(&mut self, name: Name, term: Id) {
        let Some(definitions) = &mut self.definitions else {
            return;
        };
        if definitions.terms.insert(name, term).is_none() {
            definitions.order.push(name);
        }
        let names = definitions.names.entry(term).or_default();
        if names.last() != Some(&name) {
            names.push(name);
        }
    }

    /// Notes that the program may write an encoded number as digits.
    pub fn allow_numerals(&mut self) {
        if let Some(definitions) = &mut self.definitions {
            definitions.has_numerals = true;
        }
    }

    /// Whether `digits` would be read as the number that they spell.
    pub fn is_numeral(&self, digits: Name) -> bool {
        let is_free = |own: &Definitions| own.has_numerals && !own.terms.contains_key(&digits);
        self.definitions.as_deref().is_some_and(is_free)
    }

    /// The definitions that a result is to be compared with.
    pub(crate) fn compared_definitions(&self) -> Vec<(Name, Id)> {
        let all = |own: &Definitions| {
            Vec::from_iter(own.order.iter().map(|&name| (name, own.terms[&name])))
        };
        let definitions = self.definitions.as_deref();
        definitions
            .filter(|own| own.finds_equals)
            .map_or_else(Vec::new, all)
    }

    /// Whether there is any such definition.
    pub(crate) fn has_compared_definitions(&self) -> bool {
        let definitions = self.definitions.as_deref();
        definitions.is_some_and(|own| own.finds_equals && !own.order.is_empty())
    }

    /// The name to show for `term`, where `focus` allows one.
    pub fn name_at(&self, term: Id, focus: &Focus) -> Option<Name> {
        let definitions = self.definitions.as_deref().filter(|own| own.folds)?;
        if !focus.may_fold() || self.loose(term) > 0 {
            return None;
        }
        let mut names = definitions.names.get(&term)?.iter().copied();
        names.rfind(|name| definitions.terms[name] == term)
    }

    /// What `print` makes of `term`. If there are names to show, it is called once more with a
    /// [folding](Focus::folding) focus, and the document has [both](Doc::folded) texts.
    pub fn both_ways(&self, term: Id, focus: &Focus, mut print: impl FnMut(&Focus) -> Doc) -> Doc {
        let has_names =
            |own: &Definitions| own.folds && (own.has_numerals || !own.order.is_empty());
        let is_read = focus.has_marks() || self.size(term) <= LARGEST_FOLDED;
        let whole = print(focus);
        match is_read && self.definitions.as_deref().is_some_and(has_names) {
            true => Doc::folded(print(&focus.folding()), whole),
            false => whole,
        }
    }

    /// Whether `term` has at most `most` nodes, when each that `focus` lets have a name counts as one.
    pub fn fits(&self, term: Id, focus: &Focus, most: u32) -> bool {
        if self.size(term) <= most {
            return true;
        }
        let (mut pending, mut count) = (vec![term], 0);
        while let Some(term) = pending.pop().filter(|_| count <= most) {
            count += 1;
            if self.name_at(term, focus).is_none() {
                pending.extend(self.children(term));
            }
        }
        count <= most
    }
}
