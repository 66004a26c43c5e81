//! Elaborating types and terms.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Span};

use super::{Elaborator, Kind, built_in};
use crate::lambda_super::parser::{At, Expression, Form, Type, TypeForm};
use crate::lambda_super::syntax::{Body, Term};

impl Elaborator {
    pub(super) fn ty(&mut self, ty: &Type) -> Id {
        deep(|| {
            let (node, hint) = match &*ty.0 {
                TypeForm::Named(name, arguments) => match (self.variable(*name), built_in(*name)) {
                    (Some((index, true)), _) if arguments.is_empty() => (Term::Var(index), None),
                    (_, Some(node)) if arguments.is_empty() => (node, None),
                    _ => return self.named(ty, Kind::Interface),
                },
                TypeForm::Unnamed(members) => {
                    let members = self.signatures(members).into_iter();
                    let mut members: Vec<_> =
                        members.map(|(name, member)| (name, member.ty)).collect();
                    members.sort();
                    (Term::Unnamed(members.into()), None)
                }
                TypeForm::Arrow(from, to) => (Term::Arrow(self.ty(from), self.ty(to)), None),
                TypeForm::And(left, right) => (Term::And(self.ty(left), self.ty(right)), None),
                TypeForm::Forall(name, body) => (
                    Term::Forall(self.under(*name, true, |this| this.ty(body))),
                    Some(*name),
                ),
            };
            self.module.terms.add_named(node, hint)
        })
    }

    pub(super) fn body(&mut self, expression: &Expression) -> Body {
        let term = self.term(expression);
        Body {
            term,
            places: std::mem::take(&mut self.places).into(),
        }
    }

    /// The type that an argument names, since the paper writes `e T` with no brackets.
    fn as_type(&self, At(form, span): &Expression) -> Option<Type> {
        let Form::Name(name) = **form else {
            return None;
        };
        let is_type = match self.variable(name) {
            Some((_, is_type)) => is_type,
            None => built_in(name).is_some() || self.kind_of(name) == Some(Kind::Interface),
        };
        is_type.then(|| At(TypeForm::Named(name, Vec::new()).into(), *span))
    }

    fn term(&mut self, At(form, span): &Expression) -> Id {
        self.places.push(*span);
        let hint = match **form {
            Form::Abs(name, ..) | Form::TypeAbs(name, _) | Form::Let(name, ..) => Some(name),
            _ => None,
        };
        let node = deep(|| self.node(form, *span));
        self.module.terms.add_named(node, hint)
    }

    fn node(&mut self, form: &Form, span: Span) -> Term {
        match form {
            Form::Name(name) => self.name(*name, span),
            Form::This => Term::This,
            Form::Super => Term::Super,
            Form::Constant(constant) => Term::Constant(*constant),
            Form::Abs(name, ty, body) => Term::Abs(
                self.ty(ty),
                self.under(*name, false, |this| this.term(body)),
            ),
            Form::TypeAbs(name, body) => {
                Term::TypeAbs(self.under(*name, true, |this| this.term(body)))
            }
            Form::Let(name, value, body) => Term::Let(
                self.term(value),
                self.under(*name, false, |this| this.term(body)),
            ),
            Form::App(function, argument) => match self.as_type(argument) {
                Some(ty) => Term::TypeApp(self.term(function), self.ty(&ty)),
                None => Term::App(self.term(function), self.term(argument)),
            },
            Form::TypeApp(function, ty) => Term::TypeApp(self.term(function), self.ty(ty)),
            Form::Access(receiver, name) if matches!(*receiver.0, Form::Super) => {
                Term::SuperAccess(*name)
            }
            Form::Access(receiver, name) => Term::Access(self.term(receiver), *name),
            Form::New(class, arguments) => {
                let class = self.named(class, Kind::Class);
                Term::New(
                    class,
                    arguments
                        .iter()
                        .map(|argument| self.term(argument))
                        .collect(),
                )
            }
            Form::Binary(operator, left, right) => {
                Term::Binary(*operator, self.term(left), self.term(right))
            }
            Form::If(test, yes, no) => Term::If(self.term(test), self.term(yes), self.term(no)),
        }
    }

    fn name(&mut self, name: Name, span: Span) -> Term {
        match (self.variable(name), self.kind_of(name)) {
            (Some((index, false)), _) => return Term::Var(index),
            (None, _) if self.module.table.definitions.contains_key(&name) => {
                return Term::Defined(name);
            }
            (Some(_), _) => self.wrong_kind(format!("`{name}` is a type, not a term"), span),
            (None, Some(kind)) => {
                self.wrong_kind(format!("`{name}` is {}, not a term", kind.noun()), span)
            }
            (None, None) => self.fail(|this| {
                let defined = this.module.table.definitions.keys().copied();
                Diagnostic::unbound(name, span, this.scopes.names().chain(defined))
            }),
        };
        Term::Object
    }
}
