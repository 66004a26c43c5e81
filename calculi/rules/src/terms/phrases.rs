//! Between terms and phrases: names become indices, and indices get names again.

use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Store, Term, View};
use crate::grammar::{Binder, ClassId, Form, Grammar, Role, SortId};
use crate::logic::classes::Classes;
use crate::phrase::{Kind, Phrase};

/// Builds terms from phrases that hold nothing but productions, names and constants.
pub(crate) struct Builder<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) classes: &'a Classes,
    pub(crate) store: &'a mut Store,
    /// What a program knows that a generated case does not.
    pub(crate) program: Option<&'a mut Scope>,
    /// The binders around this place, the innermost last.
    pub(crate) bound: Vec<(SortId, Name)>,
}

/// A program's definitions, and where each of its terms is written.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub(crate) definitions: FxHashMap<Name, (SortId, Term)>,
    pub(crate) spans: FxHashMap<Term, Span>,
    /// For each name, the places in [`Builder::bound`] that have it.
    levels: FxHashMap<Name, Vec<usize>>,
}

/// The names that a binder of a phrase holds.
pub(crate) fn bound_names(binder: Binder, phrase: &Phrase) -> impl Iterator<Item = &Phrase> {
    let holder = &phrase.children[binder.child()];
    let (elements, field) = match binder {
        Binder::One(_) => (std::slice::from_ref(holder), None),
        Binder::Each(_, field) => (&holder.children[..], field),
    };
    elements
        .iter()
        .map(move |element| field.map_or(element, |field| &element.children[field]))
}

/// The names that a phrase binds in its child number `child`, the innermost last.
pub(crate) fn names_over<'p>(
    grammar: &'p Grammar,
    phrase: &'p Phrase,
    child: usize,
) -> impl Iterator<Item = (SortId, Name)> {
    let binding = phrase
        .form()
        .and_then(|form| grammar.productions[form].binding.as_ref());
    let binders = binding.into_iter().flat_map(move |binding| {
        binding.scopes[child]
            .iter()
            .map(|&binder| binding.binders[binder])
    });
    binders
        .flat_map(move |binder| bound_names(binder, phrase))
        .filter_map(|name| match name.kind {
            Kind::Name(sort, name) => Some((sort, name)),
            _ => None,
        })
}

impl Builder<'_> {
    pub(crate) fn term(&mut self, phrase: &Phrase) -> Result<Term, Diagnostic> {
        self.part(phrase, &[])
    }

    /// The sort and the index of the innermost binder of a name, among those whose sort fits.
    fn binder_of(&self, name: Name, fits: impl Fn(SortId) -> bool) -> Option<(SortId, u32)> {
        let is_it = |level: &usize| self.bound[*level].1 == name && fits(self.bound[*level].0);
        let level = match &self.program {
            Some(scope) => scope.levels.get(&name)?.iter().copied().rfind(is_it),
            None => (0..self.bound.len()).rfind(is_it),
        }?;
        Some((self.bound[level].0, (self.bound.len() - 1 - level) as u32))
    }

    /// In a program, a name that stands as a term is the nearest variable or definition that fits.
    fn variable(&mut self, phrase: &Phrase) -> Option<Term> {
        let (Kind::Name(_, name) | Kind::Defined(_, name)) = phrase.uninjected(self.grammar).kind
        else {
            return None;
        };
        let (grammar, sort) = (self.grammar, phrase.sort(self.grammar));
        let (own, term) = match self.binder_of(name, |own| grammar.injections(own, sort).is_some())
        {
            Some((own, index)) => (own, self.store.bound(index)),
            None => *self.program.as_ref()?.definitions.get(&name)?,
        };
        Some(
            grammar
                .injections(own, sort)?
                .iter()
                .rev()
                .fold(term, |term, &form| self.store.node(form as u16, &[term])),
        )
    }

    /// `binders` tells where in the phrase a bound name stands: as the whole, or in each element.
    fn part(&mut self, phrase: &Phrase, binders: &[Binder]) -> Result<Term, Diagnostic> {
        if self.program.is_some()
            && binders.is_empty()
            && let Some(variable) = self.variable(phrase)
        {
            if let Some(scope) = &mut self.program {
                scope.spans.entry(variable).or_insert(phrase.span);
            }
            return Ok(variable);
        }
        let term = match phrase.kind {
            Kind::Form(form) => deep(|| self.node(form, phrase, binders))?,
            Kind::Sequence(sort) => {
                let list = self
                    .grammar
                    .list(sort)
                    .expect("a sequence has the sort of a list");
                let class = self.grammar.productions[list.cons].children[0].class;
                let mut rest = self.store.node(list.nil as u16, &[]);
                for element in phrase.children.iter().rev() {
                    let first = self.child(element, class, binders)?;
                    rest = self.store.node(list.cons as u16, &[first, rest]);
                }
                rest
            }
            Kind::Name(sort, name) if !binders.is_empty() => self.store.binder(sort, name),
            Kind::Name(sort, name) => match self.binder_of(name, |own| own == sort) {
                Some((_, index)) => self.store.bound(index),
                None => return Ok(self.store.name(sort, name)),
            },
            Kind::Integer(value) => self.store.integer(value),
            Kind::Text(text) => self.store.text(text.as_str()),
            _ => {
                return Err(Diagnostic::error("syntax", "a whole term must stand here")
                    .at(phrase.span)
                    .hint("only an output of a question can be left open"));
            }
        };
        if let Some(scope) = &mut self.program {
            scope.spans.insert(term, phrase.span);
        }
        Ok(term)
    }

    fn child(
        &mut self,
        phrase: &Phrase,
        class: Option<ClassId>,
        binders: &[Binder],
    ) -> Result<Term, Diagnostic> {
        let term = self.part(phrase, binders)?;
        match class.filter(|_| self.store[term].classes & self.classes.mask(class) == 0) {
            None => Ok(term),
            Some(class) => {
                let name = self.grammar.classes[class].name;
                Err(
                    Diagnostic::error("wrong-sort", format!("this is not in `{name}`"))
                        .at(phrase.span)
                        .hint(format!("the production asks for a `{name}` here")),
                )
            }
        }
    }

    fn node(&mut self, form: Form, phrase: &Phrase, around: &[Binder]) -> Result<Term, Diagnostic> {
        let (grammar, production) = (self.grammar, &self.grammar.productions[form]);
        let own = production
            .binding
            .as_ref()
            .map_or(&[][..], |binding| &binding.binders);
        let mut children = SmallVec::<[Term; 4]>::new();
        for (number, child) in phrase.children.iter().enumerate() {
            let fields = around.iter().filter(
                |binder| matches!(binder, Binder::Each(_, Some(field)) if *field == number),
            );
            let binders: SmallVec<[Binder; 2]> = own
                .iter()
                .filter(|binder| binder.child() == number)
                .chain(fields)
                .copied()
                .collect();
            let outer = self.bound.len();
            for (sort, name) in names_over(grammar, phrase, number) {
                self.program
                    .iter_mut()
                    .for_each(|scope| scope.levels.entry(name).or_default().push(self.bound.len()));
                self.bound.push((sort, name));
            }
            let built = self.child(child, production.children[number].class, &binders);
            for (_, name) in self.bound.drain(outer..) {
                if let Some(scope) = &mut self.program {
                    scope.levels.entry(name).or_default().pop();
                }
            }
            children.push(built?);
        }
        if production.role != Role::Map {
            return Ok(self.store.node(form as u16, &children));
        }
        let map = self.store.map(form as u16, children[0]);
        match self.store.elements(self.store.children(map)[0]).count()
            < phrase.children[0].children.len()
            && self.program.is_some()
        {
            true => Err(
                Diagnostic::error("duplicate-label", "this map has a key twice").at(phrase.span),
            ),
            false => Ok(map),
        }
    }
}

struct Namer<'a> {
    grammar: &'a Grammar,
    store: &'a Store,
    spellings: Binders,
    bound: Vec<Kind>,
}

/// A term as a phrase in which no binder captures a name. Its invented names must be settled.
pub(crate) fn phrase_of(grammar: &Grammar, store: &Store, term: Term) -> Phrase {
    phrase_among(grammar, store, term, &[term])
}

/// As [`phrase_of`], and no binder has a name that is free in one of the `neighbours` either.
pub(crate) fn phrase_among(
    grammar: &Grammar,
    store: &Store,
    term: Term,
    neighbours: &[Term],
) -> Phrase {
    let free = store
        .free_names(neighbours)
        .into_iter()
        .filter_map(|name| match store.view(name) {
            View::Name(sort, name) | View::Fresh(sort, name) => {
                grammar.is_bindable(sort).then_some(name)
            }
            _ => None,
        });
    Namer {
        grammar,
        store,
        spellings: Binders::avoiding(free),
        bound: Vec::new(),
    }
    .phrase(term)
}

impl Namer<'_> {
    fn phrase(&mut self, term: Term) -> Phrase {
        Phrase::leaf(match self.store.view(term) {
            View::Node(form, children) => {
                let mut phrase = deep(|| self.node(form, term, children));
                let name = self
                    .store
                    .folds
                    .as_ref()
                    .and_then(|folds| folds.name_of(self.store, term));
                phrase.name = name.filter(|&name| !self.spellings.is_taken(name));
                return phrase;
            }
            View::Bound(index) => *self
                .bound
                .iter()
                .rev()
                .nth(index as usize)
                .unwrap_or(&Kind::Wildcard(0)),
            View::Binder(sort, name) | View::Name(sort, name) | View::Fresh(sort, name) => {
                Kind::Name(sort, name)
            }
            View::Integer(value) => Kind::Integer(value),
            View::Text(text) => Kind::Text(Name::new(text)),
        })
    }

    fn node(&mut self, form: Form, term: Term, children: &[Term]) -> Phrase {
        let (store, production) = (self.store, &self.grammar.productions[form]);
        if matches!(production.role, Role::Nil | Role::Cons) {
            return Phrase::new(
                Kind::Sequence(production.sort),
                store
                    .elements(term)
                    .map(|element| self.phrase(element))
                    .collect(),
            );
        }
        let Some(binding) = &production.binding else {
            return Phrase::new(
                Kind::Form(form),
                children.iter().map(|&child| self.phrase(child)).collect(),
            );
        };
        // What is in no scope may use the same names again, so it comes first.
        let mut parts: Vec<Option<Phrase>> = children
            .iter()
            .zip(&binding.scopes)
            .map(|(&child, scope)| scope.is_empty().then(|| self.phrase(child)))
            .collect();
        let mut spell = |hint: Term| match store.view(hint) {
            View::Binder(sort, hint) => Kind::Name(sort, self.spellings.bind(hint)),
            _ => Kind::Name(0, self.spellings.bind(Name::new("x"))),
        };
        let names: Vec<Vec<Kind>> = binding
            .binders
            .iter()
            .map(|&binder| {
                store
                    .names_of(binder, children[binder.child()])
                    .into_iter()
                    .map(&mut spell)
                    .collect()
            })
            .collect();
        for ((part, &child), scope) in parts
            .iter_mut()
            .zip(children)
            .zip(&binding.scopes)
            .filter(|((part, _), _)| part.is_none())
        {
            let outer = self.bound.len();
            self.bound
                .extend(scope.iter().flat_map(|&binder| &names[binder]));
            *part = Some(self.phrase(child));
            self.bound.truncate(outer);
        }
        let mut parts: Vec<Phrase> = parts.into_iter().flatten().collect();
        for (&binder, names) in binding.binders.iter().zip(&names) {
            for (number, &name) in names.iter().enumerate() {
                self.spellings.unbind();
                let holder = &mut parts[binder.child()];
                match binder {
                    Binder::One(_) => holder.kind = name,
                    Binder::Each(_, None) => holder.children[number].kind = name,
                    Binder::Each(_, Some(field)) => {
                        holder.children[number].children[field].kind = name
                    }
                }
            }
        }
        Phrase::new(Kind::Form(form), parts)
    }
}
