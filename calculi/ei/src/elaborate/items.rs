//! What E_i and λ_i elaborate alike: type names, literals, and the items of a file.

use calculi_core::rewriting::Entry;
use calculi_core::stack::deep;
use calculi_core::syntax::{Dialect, parse};
use calculi_core::{Derivation, Diagnostic, Doc, Id, Name, Rule, Sources, Span, Typing, doc};
use rustc_hash::FxHashMap;

use crate::parser::{Expression, Item, WrittenType, grammar};
use crate::printer::brief_type;
use crate::types::Types;
use crate::{Base, Literal, Type};

/// The names that a file has defined so far.
#[derive(Debug, Default)]
pub(crate) struct Definitions {
    aliases: FxHashMap<Name, Id>,
    /// Each term, which is closed, with its type.
    pub(crate) terms: FxHashMap<Name, (Id, Id)>,
}

/// Stands in a derivation for the one that a definition has of its own.
static DEFINITION: Rule = Rule::new("definition", &[], "x : A");

impl Definitions {
    pub(crate) fn derivation(types: &impl Types, name: Name, ty: Id) -> Box<Derivation> {
        let conclusion = doc![Doc::name(name), " : ", brief_type(types, ty)];
        Box::new(Derivation::new(&DEFINITION, conclusion, Vec::new()))
    }

    pub(crate) fn resolve(
        &self,
        types: &mut impl Types,
        written: &WrittenType,
    ) -> Result<Id, Diagnostic> {
        let mut inner = |written| deep(|| self.resolve(types, written));
        let ty = match written {
            WrittenType::Arrow(input, output) => Type::Arrow(inner(input)?, inner(output)?),
            WrittenType::And(left, right) => Type::And(inner(left)?, inner(right)?),
            WrittenType::Record(label, field) => Type::Record(*label, inner(field)?),
            WrittenType::Name(name, span) => {
                if let Some(&ty) = self.aliases.get(name) {
                    return Ok(ty);
                }
                built_in(*name).ok_or_else(|| {
                    let built_in = ["Int", "Bool", "String", "Top"].map(Name::new);
                    Diagnostic::unbound(*name, *span, self.aliases.keys().copied().chain(built_in))
                })?
            }
        };
        Ok(types.add_type(ty))
    }
}

fn built_in(name: Name) -> Option<Type> {
    let base = Base::ALL
        .into_iter()
        .find(|base| base.name() == name.as_str());
    base.map(Type::Base)
        .or((name.as_str() == "Top").then_some(Type::Top))
}

pub(crate) fn integer(number: i128, span: Span) -> Result<Literal, Diagnostic> {
    let too_large = |_| Diagnostic::error("syntax", "this number does not fit in 64 bits").at(span);
    number.try_into().map(Literal::Int).map_err(too_large)
}

/// The error for a function that does not say what it takes.
pub(crate) fn needs_annotation(span: Span, example: &str) -> Diagnostic {
    Diagnostic::error(
        "needs-annotation",
        "the type of this function cannot be inferred",
    )
    .at(span)
    .hint(format!("write it, as in `{example}`"))
}

/// A closed term, its type, and that type as it is shown.
pub(crate) type Checked = (Id, Id, Typing);

/// The elaborator of one calculus.
pub(crate) trait Items {
    fn definitions(&mut self) -> &mut Definitions;
    /// Tells the graph the name to show for a term.
    fn name_term(&mut self, name: Name, term: Id);
    fn resolve(&mut self, written: &WrittenType) -> Result<Id, Diagnostic>;
    fn closed_term(&mut self, expression: &Expression) -> Result<Checked, Diagnostic>;
}

/// A file that has been checked.
#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) entries: Vec<Entry>,
    pub(crate) signatures: Vec<(String, Typing)>,
    pub(crate) definitions: Vec<(Name, Id)>,
    /// The types that it names, in order.
    pub(crate) types: Vec<Id>,
}

impl File {
    pub(crate) fn read(
        elaborator: &mut impl Items,
        dialect: &Dialect,
        sources: &Sources,
    ) -> Result<File, Vec<Diagnostic>> {
        let mut file = File::default();
        for (item, span) in parse(sources, dialect, grammar)? {
            match item {
                Item::Alias(name, _) if built_in(name).is_some() => {
                    let message = format!("the type `{name}` is built in");
                    return Err(Diagnostic::error("duplicate-label", message)
                        .at(span)
                        .into());
                }
                Item::Alias(name, written) => {
                    let ty = elaborator.resolve(&written)?;
                    elaborator.definitions().aliases.insert(name, ty);
                    file.types.push(ty);
                }
                Item::Definition(name, expression) => {
                    let (term, ty, typing) = elaborator.closed_term(&expression)?;
                    elaborator.definitions().terms.insert(name, (term, ty));
                    elaborator.name_term(name, term);
                    file.definitions.push((name, term));
                    file.signatures.push((name.to_string(), typing));
                }
                Item::Term(expression) if sources.evaluates(span) => {
                    let checked = elaborator.closed_term(&expression);
                    let checked = checked.map(|(term, _, typing)| (term, typing));
                    file.entries.push(Entry::checked(span, checked));
                }
                Item::Term(_) => {}
            }
        }
        Ok(file)
    }

    /// The terms, unless one was rejected.
    pub(crate) fn into_terms(self) -> Result<Vec<(Span, Id)>, Vec<Diagnostic>> {
        let entries = self.entries.into_iter();
        entries.map(|entry| Ok((entry.span, entry.term?))).collect()
    }
}
