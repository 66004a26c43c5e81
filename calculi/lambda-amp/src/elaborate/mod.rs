//! From what is written to typed terms.
//!
//! Atomic types, type names and classes hold for the whole file, wherever they are declared.
//! Constants and definitions hold from their place on, and definitions are put in place.

pub(crate) mod branches;
mod declarations;
mod messages;
mod terms;

use std::collections::BTreeMap;

use calculi_core::names::Scopes;
use calculi_core::syntax::parse;
use calculi_core::{Diagnostic, Id, Name, Sources, Span};
use rustc_hash::FxHashMap;

use crate::conditions::Conditions;
use crate::errors::too_intricate;
use crate::parser::grammar;
use crate::parser::symbols::DIALECT;
use crate::parser::written::{Declaration, Expression, Item};
use crate::rules::Reducer;
use crate::syntax::{Term, Terms};
use crate::types::{System, Ty, Types};
use crate::typing::Typer;

/// A term with its type.
pub(crate) type Typed = (Id, Ty);

/// A program that has been checked.
#[derive(Debug)]
pub(crate) struct File {
    pub(crate) types: Types,
    pub(crate) terms: Terms,
    /// The types that it names, in order.
    pub(crate) aliases: Vec<Ty>,
    pub(crate) constants: Vec<(Name, Ty)>,
    /// What its classes were compiled to.
    pub(crate) messages: Vec<(Name, Typed)>,
    pub(crate) definitions: Vec<(Name, Typed)>,
    pub(crate) entries: Vec<(Span, Result<Typed, Diagnostic>)>,
    /// The &-terms whose branches were moved, each with its warning, by place.
    pub(crate) reordered: BTreeMap<Span, (Id, Diagnostic)>,
}

impl File {
    /// Moves the program into a subsystem, where a term may have another type, or none.
    pub(crate) fn stratify(&mut self, system: System) {
        if system == System::Full {
            return;
        }
        let (types, terms) = (&mut self.types, &self.terms);
        types.configure(types.conditions(), system);
        for (span, entry) in &mut self.entries {
            if let &mut Ok((term, _)) = entry {
                let admitted = system.admit(types, terms, term);
                *entry = admitted
                    .map(|ty| (term, ty))
                    .map_err(|error| error.at(*span));
            }
        }
        for (_, (term, ty)) in self.messages.iter_mut().chain(&mut self.definitions) {
            *ty = system.admit(types, terms, *term).unwrap_or(*ty);
        }
    }
}

struct Elaborator {
    file: File,
    typer: Typer,
    aliases: FxHashMap<Name, Ty>,
    globals: FxHashMap<Name, Id>,
    scopes: Scopes,
    /// What each open scope binds: one name, or the names of a tuple's parts.
    bound: Vec<(Vec<Name>, Ty)>,
    /// In a method, the place in `bound` of its `self`.
    receiver: Option<usize>,
}

pub(crate) fn read(sources: &Sources, conditions: Conditions) -> Result<File, Vec<Diagnostic>> {
    read_into(Terms::default(), sources, conditions)
}

pub(crate) fn read_into(
    terms: Terms,
    sources: &Sources,
    conditions: Conditions,
) -> Result<File, Vec<Diagnostic>> {
    let items = parse(sources, &DIALECT, grammar)?;
    let declared: Vec<&Declaration> = (items.iter())
        .filter_map(|(item, _)| match item {
            Item::Atom(declaration) => Some(declaration),
            _ => None,
        })
        .collect();
    let file = File {
        types: Types::new(declarations::order(&declared)?.into(), conditions),
        terms,
        aliases: Vec::new(),
        constants: Vec::new(),
        messages: Vec::new(),
        definitions: Vec::new(),
        entries: Vec::new(),
        reordered: BTreeMap::new(),
    };
    let mut elaborator = Elaborator {
        file,
        typer: Typer::checking(),
        aliases: FxHashMap::default(),
        globals: FxHashMap::default(),
        scopes: Scopes::default(),
        bound: Vec::new(),
        receiver: None,
    };
    for (item, _) in &items {
        if let Item::Alias(name, written) = item {
            elaborator.declare_alias(*name, written)?;
        }
    }
    elaborator.declare_representations(&declared)?;
    elaborator.items(&items, &declared, sources)?;
    match elaborator.file.types.refresh()
        || elaborator
            .file
            .entries
            .iter()
            .any(|(_, term)| term.is_err())
    {
        true => Ok(elaborator.file),
        false => Err(too_intricate().into()),
    }
}

impl Elaborator {
    /// The classes are compiled just before the first item that uses one of their messages, so
    /// their methods can use what is defined above that.
    fn items(
        &mut self,
        items: &[(Item, Span)],
        declared: &[&Declaration],
        sources: &Sources,
    ) -> Result<(), Vec<Diagnostic>> {
        let mut uncompiled =
            Some(messages::gather(declared)?).filter(|messages| !messages.is_empty());
        for (item, span) in items {
            if let Item::Definition(_, expression) | Item::Term(expression) = item
                && let Some(messages) = uncompiled.take_if(|messages| {
                    expression
                        .names()
                        .iter()
                        .any(|name| messages.contains_key(name))
                })
            {
                self.compile(&messages)?;
            }
            match item {
                Item::Constants(names, written) => {
                    let ty = self.resolve(written)?;
                    for &name in names {
                        let constant = self.file.terms.add(Term::Constant(name, ty));
                        self.define(name, constant);
                        self.file.constants.push((name, ty));
                    }
                }
                Item::Definition(name, expression) => {
                    let typed = self.closed(expression)?;
                    self.define(*name, typed.0);
                    self.file.definitions.push((*name, typed));
                }
                Item::Term(expression) if sources.evaluates(*span) => {
                    let typed = self
                        .closed(expression)
                        .map(|(term, ty)| (self.with_binding_time(term), ty));
                    self.file.entries.push((*span, typed));
                }
                _ => {}
            }
        }
        uncompiled.map_or(Ok(()), |messages| Ok(self.compile(&messages)?))
    }

    fn define(&mut self, name: Name, term: Id) {
        self.globals.insert(name, term);
        self.file.terms.define(name, term);
    }

    fn closed(&mut self, expression: &Expression) -> Result<Typed, Diagnostic> {
        (self.scopes, self.bound) = Default::default();
        self.term(expression)
    }

    /// Under early binding, each `•` keeps the type that its argument has now.
    fn with_binding_time(&mut self, term: Id) -> Id {
        match self.file.types.conditions().early_binding {
            true => {
                Reducer::new(&mut self.file.types).with_static_types(&mut self.file.terms, term)
            }
            false => term,
        }
    }
}
