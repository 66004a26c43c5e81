//! Names and projections: finding the record type that the light syntax leaves out.

use calculi_core::{Diagnostic, Id, Name, Span};
use rustc_hash::FxHashSet;

use super::items::Definitions;
use super::{Elaborated, Elaborator};
use crate::errors::{Failure, Premise};
use crate::index::Key;
use crate::printer::quote_type;
use crate::types::Types;
use crate::typing::{TYP_PROJ, Typed};
use crate::{Term, Type};

impl Elaborator<'_> {
    /// The type of the one field `label` of `ty`.
    pub(super) fn field_type(&mut self, ty: Id, label: Name) -> Option<Id> {
        let record = self.only_part(ty, Key::Label(label))?;
        match self.checker.terms.ty(record) {
            Type::Record(_, field) => Some(field),
            _ => None,
        }
    }

    /// The input and output of the one arrow in `ty`.
    pub(super) fn arrow_in(&mut self, ty: Id) -> Option<(Id, Id)> {
        let arrow = self.only_part(ty, Key::Arrow)?;
        match self.checker.terms.ty(arrow) {
            Type::Arrow(input, output) => Some((input, output)),
            _ => None,
        }
    }

    fn only_part(&mut self, ty: Id, key: Key) -> Option<Id> {
        match self.checker.relations.parts(self.checker.terms, ty, key)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    fn labels_of(&self, ty: Id) -> Vec<Name> {
        let (mut labels, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.checker.terms.ty(ty) {
                Type::And(left, right) if seen.insert(ty) => pending.extend([left, right]),
                Type::Record(label, _) => labels.push(label),
                _ => {}
            }
        }
        labels
    }

    /// A label of the context, or else a definition, which runs in the empty environment.
    pub(super) fn name(
        &mut self,
        context: Id,
        name: Name,
        span: Span,
        wanted: Option<Id>,
    ) -> Elaborated {
        let checker = &mut self.checker;
        if !checker
            .relations
            .parts(checker.terms, context, Key::Label(name))
            .is_empty()
        {
            let query = checker.query(context);
            return self.select(context, query, name, span, wanted);
        }
        let Some(&(term, ty)) = self.definitions.terms.get(&name) else {
            let defined = self.definitions.terms.keys().copied();
            return Err(Diagnostic::unbound(
                name,
                span,
                defined.chain(self.labels_of(context)),
            ));
        };
        checker.terms.define(name, term);
        let derivation = checker
            .keeps_derivations
            .then(|| Definitions::derivation(checker.terms, name, ty));
        let defined = Typed {
            term,
            ty,
            derivation,
        };
        // With Typ-mergev a value has its type in any context, and it has to stay a value.
        let is_closed = matches!(checker.terms[term], Term::Literal(_))
            || (checker.conditions.bare_values && checker.is_value(term));
        if is_closed || checker.terms.ty(context) == Type::Top {
            return Ok(defined);
        }
        let empty = checker.top(context);
        Ok(checker.boxed(context, empty, defined))
    }

    /// `(e : {l : A}).l`. Of several fields with one label, `wanted` may pick one.
    pub(super) fn select(
        &mut self,
        context: Id,
        record: Typed,
        label: Name,
        span: Span,
        wanted: Option<Id>,
    ) -> Elaborated {
        let checker = &mut self.checker;
        let mut parts = checker
            .relations
            .parts(checker.terms, record.ty, Key::Label(label));
        if let ([_, _, ..], Some(wanted)) = (&parts[..], wanted) {
            let wanted = checker.terms.add_type(Type::Record(label, wanted));
            if let Some(&fitting) = parts.iter().find(|&&part| checker.is_subtype(part, wanted)) {
                parts = [fitting].into_iter().collect();
            }
        }
        match parts[..] {
            [] => {
                let error = checker.explain(Failure(&TYP_PROJ, Premise::Field(record.ty, label)));
                let labels = self.labels_of(record.ty).into_iter().map(Name::as_str);
                Err(error.at(span).suggesting(label.as_str(), labels))
            }
            [part] => {
                let record = self.coerce(context, record, part, span)?;
                let projected = self.checker.project(context, record, label);
                self.at(span, projected)
            }
            [one, other, ..] => {
                let [one, other] = [one, other].map(|part| quote_type(checker.terms, part));
                let message = format!("`{label}` could be the field of {one} or of {other}");
                Err(Diagnostic::error("ambiguous-label", message)
                    .at(span)
                    .hint(format!("say which with an annotation: `({label} : A)`")))
            }
        }
    }
}
