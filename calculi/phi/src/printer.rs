//! Terms as text that parses back, with every locator or with attribute-variables.

use calculi_core::doc::{Focus, Mark};
use calculi_core::names::Scopes;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::MAPS_TO;
use calculi_core::{Doc, Id, Name, doc, limits};

use crate::parser::{CLOSE, DIALECT, OPEN, PHI, PI, RHO, VOID};
use crate::{Attribute, Attributes, Term, Terms, decorator, positional};

/// How `ρⁿ.a` is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Locators,
    /// As `a` wherever that means the same (Section 6.1, its first rule reversed).
    Variables,
}

/// A term with all its locators.
pub fn print(terms: &Terms, term: Id) -> Doc {
    print_in(Notation::Locators, terms, term, &Focus::default())
}

pub(crate) fn print_in(notation: Notation, terms: &Terms, term: Id, focus: &Focus) -> Doc {
    terms.both_ways(term, focus, |focus| {
        let needs_scopes = notation == Notation::Variables || focus.is_folding();
        let scopes = needs_scopes.then(Scopes::default);
        Printer {
            terms,
            notation,
            scopes,
        }
        .term(term, focus)
    })
}

/// The root of a term alone.
pub(crate) fn print_node(terms: &Terms, term: Id) -> Doc {
    match &terms[term] {
        Term::Locator(_) | Term::Integer(_) => print(terms, term),
        Term::Access(_, name) => doc![".", label(*name)],
        Term::Apply(_, name, _) => doc!["(", maps_to(*name, "…".into()), ")"],
        Term::Object(attributes) => {
            let attribute = |&(name, attribute): &(Name, Attribute)| match attribute {
                Attribute::Void => maps_to(name, doc![&VOID]),
                Attribute::Attached(_) => label(name),
            };
            Doc::list(&OPEN, attributes.as_slice().iter().map(attribute), &CLOSE)
        }
    }
}

pub(crate) fn label(name: Name) -> Doc {
    if name == decorator() {
        return doc![&PHI];
    }
    match position_of(name) {
        Some(position) => doc![&PI, Doc::subscript(position)],
        None => DIALECT.name(name),
    }
}

/// The i of πᵢ.
fn position_of(name: Name) -> Option<u32> {
    let digit = |lowered: char| char::from_digit(u32::from(lowered).checked_sub('₀'.into())?, 10);
    let lowered = name.as_str().strip_prefix('π')?;
    let digits: String = lowered.chars().map(digit).collect::<Option<_>>()?;
    let position = digits.parse().ok()?;
    (position <= limits::INDEX && positional(position) == name).then_some(position)
}

pub(crate) fn maps_to(name: Name, value: Doc) -> Doc {
    doc![label(name).mark(Mark::Binder), " ", &MAPS_TO, " ", value]
}

struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    /// The attributes in scope, if locators are erased or definitions named.
    scopes: Option<Scopes>,
}

impl Printer<'_> {
    fn term(&mut self, term: Id, focus: &Focus) -> Doc {
        if let Some(name) = self.folded(term, focus) {
            return DIALECT.name(name);
        }
        focus.mark(deep(|| match &self.terms[term] {
            &Term::Locator(index) => doc![&RHO, Doc::superscript(index)],
            Term::Integer(value) => Doc::literal(value),
            &Term::Access(object, name) if self.is_variable(object, name) => label(name),
            &Term::Access(object, name) => {
                doc![self.term(object, &focus.child(0)), ".", label(name)]
            }
            &Term::Apply(object, name, argument) => {
                let object = self.term(object, &focus.child(0));
                let argument = self.term(argument, &focus.child(1));
                doc![object, "(", maps_to(name, argument), ")"]
            }
            Term::Object(attributes) => self.object(attributes, focus),
        }))
    }

    /// The name that stands for `term`, if no attribute around it has that name.
    fn folded(&self, term: Id, focus: &Focus) -> Option<Name> {
        let name = self.terms.name_at(term, focus)?;
        let is_hidden = self.scopes.as_ref()?.index_of(name).is_some();
        (!is_hidden && !matches!(self.terms[term], Term::Integer(_))).then_some(name)
    }

    fn is_variable(&self, object: Id, name: Name) -> bool {
        let index = self
            .scopes
            .as_ref()
            .and_then(|scopes| scopes.index_of(name));
        self.notation == Notation::Variables
            && index.is_some_and(|index| self.terms[object] == Term::Locator(index))
    }

    fn object(&mut self, attributes: &Attributes, focus: &Focus) -> Doc {
        if let Some(scopes) = &mut self.scopes {
            scopes.enter(attributes.labels());
        }
        let mut children = 0;
        let attribute = |&(name, attribute): &(Name, Attribute)| match attribute {
            Attribute::Void => maps_to(name, doc![&VOID]),
            Attribute::Attached(term) => {
                children += 1;
                maps_to(name, self.term(term, &focus.child(children - 1)))
            }
        };
        let object = Doc::list(&OPEN, attributes.as_slice().iter().map(attribute), &CLOSE);
        if let Some(scopes) = &mut self.scopes {
            scopes.leave();
        }
        object
    }
}
