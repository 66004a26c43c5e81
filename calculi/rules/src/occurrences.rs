//! Which binder each name of a program refers to, for an editor.

use calculi_core::stack::deep;
use calculi_core::{Name, Sources, Span};
use rustc_hash::FxHashMap;

use crate::definition::Definition;
use crate::engine::Memory;
use crate::grammar::{Grammar, SortId};
use crate::phrase::{Kind, Phrase};
use crate::program::items::{Items, Reader};
use crate::terms::phrases::bound_names;

/// What a name in a program is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occurrence {
    /// It binds, in the phrase at this place.
    Binder(Span),
    /// It is bound by the name at this place.
    Bound(Span),
    /// It stands as a term, and no binder has it. A definition may.
    Free,
    /// It is plain data, such as a label.
    Data,
}

struct Resolver<'g> {
    grammar: &'g Grammar,
    /// The binders of each name around this place, the innermost last.
    bound: FxHashMap<Name, Vec<(SortId, Span)>>,
    found: FxHashMap<Span, Occurrence>,
}

/// The names of each item that parses.
pub(crate) fn of(definition: &Definition, sources: &Sources) -> Vec<(Span, Occurrence)> {
    let system = &*definition.system;
    let programs = system.written.programs.as_ref();
    let mut memory = Memory::new(system);
    let mut reader = Reader {
        definition,
        system,
        store: &mut memory.store,
        sort: programs.map(|programs| programs.term.sort(&system.grammar)),
        expected: &[],
        items: Items {
            phrases: Some(Vec::new()),
            ..Items::default()
        },
    };
    // Half-typed text still has items that parse.
    let _ = reader.read_items(sources);
    let mut resolver = Resolver {
        grammar: &system.grammar,
        bound: FxHashMap::default(),
        found: FxHashMap::default(),
    };
    for phrase in reader.items.phrases.iter().flatten() {
        resolver.visit(phrase);
    }
    let mut found = Vec::from_iter(resolver.found);
    found.sort_unstable_by_key(|&(span, _)| span);
    found
}

impl Resolver<'_> {
    fn visit(&mut self, phrase: &Phrase) {
        let (grammar, inner) = (self.grammar, phrase.uninjected(self.grammar));
        if let Kind::Name(_, name) | Kind::Defined(_, name) = inner.kind {
            let occurrence = self.resolve(name, phrase);
            self.found.entry(inner.span).or_insert(occurrence);
            return;
        }
        let binding = inner
            .form()
            .and_then(|form| grammar.productions[form].binding.as_ref());
        for &binder in binding.iter().flat_map(|binding| &binding.binders) {
            for name in bound_names(binder, inner) {
                self.found.insert(name.span, Occurrence::Binder(inner.span));
            }
        }
        for (number, child) in inner.children.iter().enumerate() {
            let binders = binding.iter().flat_map(|binding| {
                let reaching = binding.scopes[number].iter();
                reaching.map(|&binder| binding.binders[binder])
            });
            let mut entered = Vec::new();
            for binder in binders.flat_map(|binder| bound_names(binder, inner)) {
                if let Kind::Name(sort, name) = binder.kind {
                    self.bound
                        .entry(name)
                        .or_default()
                        .push((sort, binder.span));
                    entered.push(name);
                }
            }
            deep(|| self.visit(child));
            for name in entered {
                self.bound.entry(name).or_default().pop();
            }
        }
    }

    /// As the term builder does: the nearest binder whose sort fits where `phrase` stands.
    fn resolve(&self, name: Name, phrase: &Phrase) -> Occurrence {
        let sort = phrase.sort(self.grammar);
        let fits = |&&(own, _): &&(SortId, Span)| self.grammar.injections(own, sort).is_some();
        let binders = self.bound.get(&name);
        match binders.and_then(|binders| binders.iter().rfind(fits)) {
            Some(&(_, binder)) => Occurrence::Bound(binder),
            None if matches!(phrase.kind, Kind::Name(..)) => Occurrence::Data,
            None => Occurrence::Free,
        }
    }
}
