//! From what is written to terms: the sugar of Section 6 becomes locators.

use calculi_core::names::Scopes;
use calculi_core::stack::{Deep, deep};
use calculi_core::syntax::{Definitions, Item, parse};
use calculi_core::{Diagnostic, Id, Name, Sources, Span};

use crate::parser::{Binding, DIALECT, Expression, Label, grammar};
use crate::{Attribute, Term, Terms, later_dialect, positional};

/// Adds a program's terms to `terms`, and returns each with its place.
pub fn read(terms: &mut Terms, sources: &Sources) -> Result<Vec<(Span, Id)>, Vec<Diagnostic>> {
    let explain = |errors| later_dialect::explain(sources, errors);
    let items = parse(sources, &DIALECT, grammar).map_err(explain)?;
    let (mut definitions, mut entries, mut errors) =
        (Definitions::default(), Vec::new(), Vec::new());
    for (item, span) in items {
        let mut elaborator = Elaborator {
            terms,
            definitions: &definitions,
            scopes: Scopes::default(),
            errors: &mut errors,
        };
        match item {
            Item::Definition(name, written) => {
                let term = elaborator.term(&written);
                terms.define(name, term);
                definitions.insert(name, term);
            }
            Item::Term(written) if sources.evaluates(span) => {
                entries.push((span, elaborator.term(&written)))
            }
            Item::Term(_) => {}
        }
    }
    Diagnostic::unless_any(errors, entries).map_err(explain)
}

struct Elaborator<'a> {
    terms: &'a mut Terms,
    definitions: &'a Definitions,
    scopes: Scopes,
    errors: &'a mut Vec<Diagnostic>,
}

impl Elaborator<'_> {
    fn term(&mut self, expression: &Expression) -> Id {
        deep(|| {
            let node = match expression {
                Expression::Locator(index) => Term::Locator(*index),
                Expression::Global(span) => self.global(*span),
                Expression::Variable(label) => return self.variable(*label),
                Expression::Integer(value) => Term::Integer(*value),
                Expression::Object(bindings) => return self.object(&[], bindings),
                Expression::Access(object, label) => Term::Access(self.term(object), *label),
                Expression::Apply(object, label, argument) => {
                    Term::Apply(self.term(object), *label, self.term(argument))
                }
            };
            self.terms.add(node)
        })
    }

    /// Section 6.2: Φ is the locator of the outermost object.
    fn global(&mut self, span: Span) -> Term {
        Term::Locator(self.scopes.depth().checked_sub(1).unwrap_or_else(|| {
            let message = "Φ is the outermost object, and there is none around it";
            self.errors
                .push(Diagnostic::error("unbound-name", message).at(span));
            0
        }))
    }

    /// Section 6.1: `Γ, a ∈ ρⁿ ⊢ a ⟶ ρⁿ.a`
    fn variable(&mut self, (name, span): Label) -> Id {
        if let Some(index) = self.scopes.index_of(name) {
            return self.attribute_of(index, name);
        }
        if let Some(&defined) = self.definitions.get(&name) {
            self.terms.define(name, defined);
            return self.terms.shift(defined, self.scopes.depth());
        }
        if self.errors.len() < Diagnostic::MOST_REPORTED {
            let known = self.scopes.names().chain(self.definitions.keys().copied());
            self.errors.push(Diagnostic::unbound(name, span, known));
        }
        self.attribute_of(0, name)
    }

    fn attribute_of(&mut self, locator: u32, label: Name) -> Id {
        let object = self.terms.add(Term::Locator(locator));
        self.terms.add(Term::Access(object, label))
    }

    /// Section 6.3: parameter number i is `a ↦ ρ⁰.πᵢ`, beside a void `πᵢ`.
    fn object(&mut self, parameters: &[Label], bindings: &[Deep<Binding>]) -> Id {
        let positions: Vec<Label> = (1..)
            .zip(parameters)
            .map(|(position, &(_, span))| (positional(position), span))
            .collect();
        let written = bindings.iter().map(|binding| binding.label);
        let labels = positions.iter().chain(parameters).copied().chain(written);
        self.errors
            .extend(Diagnostic::duplicates("attribute", labels.clone()));
        self.scopes.enter(labels.map(|(label, _)| label));

        let mut attributes = Vec::new();
        attributes.extend(positions.iter().map(|&(label, _)| (label, Attribute::Void)));
        for (&(parameter, _), &(position, _)) in parameters.iter().zip(&positions) {
            let alias = self.attribute_of(0, position);
            attributes.push((parameter, Attribute::Attached(alias)));
        }
        for binding in bindings {
            attributes.push((binding.label.0, self.attribute(binding)));
        }
        self.scopes.leave();
        self.terms
            .add(Term::Object(attributes.into_iter().collect()))
    }

    fn attribute(&mut self, binding: &Binding) -> Attribute {
        match (&binding.value, &binding.parameters[..]) {
            (None, []) => Attribute::Void,
            (Some(value), []) => Attribute::Attached(self.term(value)),
            (Some(Expression::Object(bindings)), parameters) => {
                Attribute::Attached(deep(|| self.object(parameters, bindings)))
            }
            _ => {
                let (label, span) = binding.label;
                let message = format!("`{label}` has parameters, so it must map to an object");
                let error = Diagnostic::error("syntax", message).at(span);
                self.errors.push(error.hint("write `[@ -> …]` around it"));
                Attribute::Void
            }
        }
    }
}
