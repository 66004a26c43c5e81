//! Terms: names become indices, sugar is expanded, and each node is typed as it is made.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Span, name};

use super::branches::{assemble, locate, reordered};
use super::declarations::distinct;
use super::{Elaborator, Typed};
use crate::errors::{Failure, Premise};
use crate::parser::written::{Binder, Expression, Field, Form, Named, WrittenType};
use crate::primitives::Literal;
use crate::syntax::{Term, Unary};
use crate::types::{Branch, Flaw, Ty, Type, Types};
use crate::typing::SET_INTRO;

pub(super) type Elaborated = Result<Typed, Diagnostic>;

fn number(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let literal = match text.contains('.') {
        true => text.parse().ok().and_then(|real| Literal::real(real).ok()),
        false => text.parse().ok().map(Literal::Int),
    };
    literal
        .ok_or_else(|| Diagnostic::error("syntax", "this number does not fit in 64 bits").at(span))
}

impl Elaborator {
    /// Adds a node and types it. `spans` has the place of each subterm, or one for all.
    pub(super) fn make(&mut self, node: Term, hint: Option<Name>, spans: &[Span]) -> Elaborated {
        let term = self.file.terms.add_named(node, hint);
        self.typed(term, spans)
    }

    fn typed(&mut self, term: Id, spans: &[Span]) -> Elaborated {
        match self
            .typer
            .type_of(&mut self.file.types, &self.file.terms, term)
        {
            Ok(ty) => Ok((term, ty)),
            Err(failure) => Err(failure
                .explain(&self.file.types)
                .at(spans[failure.child.min(spans.len() - 1)])),
        }
    }

    pub(super) fn term(&mut self, expression: &Expression) -> Elaborated {
        deep(|| self.by_form(expression))
    }

    fn by_form(&mut self, expression: &Expression) -> Elaborated {
        let span = expression.span;
        let mut inner = |inner: &Expression| self.term(inner).map(|(term, _)| term);
        let (node, spans) = match &*expression.form {
            Form::Name(name) => return self.name(*name, span),
            Form::Label(label) => (Term::Label(*label), vec![span]),
            Form::Number(text) => (Term::Literal(number(text, span)?), vec![span]),
            Form::Bool(truth) => (Term::Literal(Literal::Bool(*truth)), vec![span]),
            Form::String(text) => (
                Term::Literal(Literal::String(text.as_str().into())),
                vec![span],
            ),
            Form::Empty => (Term::Empty, vec![span]),
            Form::Lambda(binder, body) => return self.binder(Term::Lambda, binder, body),
            Form::Fix(binder, body) => return self.binder(Term::Fix, binder, body),
            Form::Update(updates) => return self.update(updates, span),
            Form::Let(names, written, value, body) => {
                let (argument, own) = self.term(value)?;
                let ty = written
                    .as_ref()
                    .map_or(Ok(own), |written| self.resolve(written))?;
                self.check_parts(names, ty, value.span)?;
                let (function, _) = self.under(Term::Lambda, names, ty, body.span, |inside| {
                    inside.term(body)
                })?;
                (Term::Apply(function, argument), vec![value.span])
            }
            Form::Apply(function, argument) => (
                Term::Apply(inner(function)?, inner(argument)?),
                vec![function.span, argument.span],
            ),
            Form::Send(function, argument) => return self.send(function, argument),
            Form::Chain(first, rest) => return self.chain(first, rest),
            Form::Record(fields) => return self.record(fields, span),
            Form::Project(record, label) => {
                let typed = self.term(record)?;
                return self.project(typed, record.span, *label);
            }
            Form::Object(record, class) => {
                let term = inner(record)?;
                (Term::Object(self.resolve(class)?, term), vec![record.span])
            }
            Form::Pair(first, second) => (Term::Pair(inner(first)?, inner(second)?), vec![span]),
            Form::Unary(operation, operand) => {
                (Term::Unary(*operation, inner(operand)?), vec![operand.span])
            }
            Form::Operate(operator, left, right) => (
                Term::Operate(*operator, inner(left)?, inner(right)?),
                vec![span],
            ),
            Form::If(condition, yes, no) => (
                Term::If(inner(condition)?, inner(yes)?, inner(no)?),
                vec![condition.span, yes.span, no.span],
            ),
            Form::Ascribe(term, written) => {
                let (argument, ty) = (inner(term)?, self.resolve(written)?);
                let variable = self.file.terms.add(Term::Variable(0, ty));
                let (identity, _) = self.make(
                    Term::Lambda(ty, variable),
                    Some(name!("x")),
                    &[written.span],
                )?;
                (Term::Apply(identity, argument), vec![term.span])
            }
        };
        self.make(node, None, &spans)
    }

    fn name(&mut self, name: Name, span: Span) -> Elaborated {
        if let Some(index) = self.scopes.index_of(name) {
            let (names, ty) = &self.bound[self.bound.len() - 1 - index as usize];
            let place = (
                names.iter().rposition(|&own| own == name).unwrap_or(0),
                names.len(),
            );
            let variable = self.file.terms.add(Term::Variable(index, *ty));
            return self.part(variable, place, span);
        }
        match self.globals.get(&name) {
            Some(&term) => {
                self.file.terms.define(name, term);
                self.typed(term, &[span])
            }
            None => Err(Diagnostic::unbound(
                name,
                span,
                self.globals.keys().copied().chain(self.scopes.names()),
            )),
        }
    }

    /// Part number `place` of a tuple of `count`, which is pairs nested to the right.
    pub(super) fn part(
        &mut self,
        tuple: Id,
        (place, count): (usize, usize),
        span: Span,
    ) -> Elaborated {
        let way = std::iter::repeat_n(Unary::Second, place)
            .chain((place + 1 < count).then_some(Unary::First));
        let part = way.fold(tuple, |inner, operation| {
            self.file.terms.add(Term::Unary(operation, inner))
        });
        self.typed(part, &[span])
    }

    /// Fails unless `ty` has a part for each of `names`.
    fn check_parts(&mut self, names: &[Name], ty: Ty, span: Span) -> Result<(), Diagnostic> {
        let variable = self.file.terms.add(Term::Variable(0, ty));
        self.part(variable, (names.len() - 1, names.len()), span)?;
        Ok(())
    }

    fn binder(
        &mut self,
        form: fn(Ty, Id) -> Term,
        binder: &Binder,
        body: &Expression,
    ) -> Elaborated {
        let ty = self.resolve(&binder.ty)?;
        self.check_parts(&binder.names, ty, binder.ty.span)?;
        self.under(form, &binder.names, ty, body.span, |inside| {
            inside.term(body)
        })
    }

    /// A λ or a `fix` that binds `names`, with the body that `body` makes.
    pub(super) fn under(
        &mut self,
        form: fn(Ty, Id) -> Term,
        names: &[Name],
        ty: Ty,
        span: Span,
        body: impl FnOnce(&mut Self) -> Elaborated,
    ) -> Elaborated {
        self.scopes.enter(names.iter().copied());
        self.bound.push((names.to_vec(), ty));
        let (body, _) = body(self)?;
        self.bound.pop();
        self.scopes.leave();
        let hint = match names {
            [] => name!("_"),
            [only] => *only,
            _ => name!("args"),
        };
        self.make(form(ty, body), Some(hint), &[span])
    }

    /// Under early binding, `M • (N : U)` is how a call that is bound at `U` prints.
    fn send(&mut self, function: &Expression, argument: &Expression) -> Elaborated {
        let (callee, _) = self.term(function)?;
        let node = match &*argument.form {
            Form::Ascribe(inner, written) if self.file.types.conditions().early_binding => {
                Term::Send(callee, self.term(inner)?.0, Some(self.resolve(written)?))
            }
            _ => Term::Send(callee, self.term(argument)?.0, None),
        };
        self.make(node, None, &[function.span, argument.span])
    }

    /// `M.l ≡ M • l`, unless `M` is of a class.
    pub(super) fn project(
        &mut self,
        (record, ty): Typed,
        span: Span,
        (label, place): Named,
    ) -> Elaborated {
        let node = match self.file.types.representation(ty) {
            Some(_) => Term::Field(record, label),
            None if !self.file.types.is_overloaded(ty) => {
                let shown = crate::printer::quote_type(&self.file.types, ty);
                return Err(Diagnostic::error(
                    "no-field",
                    format!("this has type {shown}, which is no record or class"),
                )
                .at(span));
            }
            None => Term::Send(record, self.file.terms.add(Term::Label(label)), None),
        };
        self.make(node, None, &[span, place])
    }

    /// `⟨l = M; …⟩ ≡ ε & λx : L. M & …`
    fn record(&mut self, fields: &[Field], span: Span) -> Elaborated {
        distinct("field", fields.iter().map(|field| field.label))?;
        let mut branches = Vec::new();
        for field in fields {
            let declared = field
                .ty
                .as_ref()
                .map(|written| self.resolve(written))
                .transpose()?;
            branches.push(
                self.field(field.label.0, declared, field.value.span, |inside| {
                    inside.term(&field.value)
                })?,
            );
        }
        self.overload(None, &branches, span)
    }

    pub(super) fn field(
        &mut self,
        label: Name,
        declared: Option<Ty>,
        span: Span,
        value: impl FnOnce(&mut Self) -> Elaborated,
    ) -> Result<(Branch, Id, Span), Diagnostic> {
        let input = self.file.types.add(Type::Label(label));
        let function = self.under(Term::Lambda, &[], input, span, value)?;
        self.branch(function, declared, span)
    }

    /// A function as a branch, whose output in the index is `declared` if that is given.
    pub(super) fn branch(
        &mut self,
        (term, ty): Typed,
        declared: Option<Ty>,
        span: Span,
    ) -> Result<(Branch, Id, Span), Diagnostic> {
        let types = &mut self.file.types;
        let premise = match (types[ty], declared) {
            (Type::Arrow(_, own), Some(output)) if !types.is_subtype(own, output) => {
                Premise::Subtype(own, output)
            }
            (Type::Arrow(input, own), _) => {
                return Ok((
                    Branch {
                        input,
                        output: declared.unwrap_or(own),
                    },
                    term,
                    span,
                ));
            }
            _ => Premise::Branch(ty),
        };
        Err(Failure {
            rule: &SET_INTRO,
            child: 1,
            premise,
        }
        .explain(types)
        .at(span))
    }

    /// As [`Elaborator::assembled`], and warns if the branches were moved.
    pub(super) fn overload(
        &mut self,
        start: Option<Typed>,
        branches: &[(Branch, Id, Span)],
        span: Span,
    ) -> Elaborated {
        let (typed, flaw) = self.assembled(start, branches, span)?;
        if let Some(warning) = flaw.map(reordered) {
            let place = warning.span.unwrap_or(span);
            self.file.reordered.insert(place, (typed.0, warning));
        }
        Ok(typed)
    }

    /// Adds branches with no written indices to `start`, which is at `span`, or else to `ε`. If they
    /// had to be moved, it also gives the error in their written order.
    pub(super) fn assembled(
        &mut self,
        start: Option<Typed>,
        branches: &[(Branch, Id, Span)],
        span: Span,
    ) -> Result<(Typed, Option<Diagnostic>), Diagnostic> {
        let start = start.map_or_else(|| self.make(Term::Empty, None, &[span]), Ok)?;
        let types = &mut self.file.types;
        if !types.is_overloaded(start.1) {
            let premise = Premise::Overloaded(start.1);
            return Err(Failure {
                rule: &SET_INTRO,
                child: 0,
                premise,
            }
            .explain(types)
            .at(span));
        }
        let added: Vec<(Branch, Id)> = branches
            .iter()
            .map(|&(branch, term, _)| (branch, term))
            .collect();
        let explain = |types: &Types, flaw: Flaw| {
            let earlier = types.branches(start.1).len();
            locate(types, flaw, |place| match place.checked_sub(earlier) {
                Some(place) => branches.get(place).map(|&(_, _, span)| span),
                None => Some(span),
            })
        };
        match assemble(types, &mut self.file.terms, start, &added) {
            Ok((term, flaw)) => {
                let error = flaw.map(|flaw| explain(types, flaw));
                Ok((self.typed(term, &[span])?, error))
            }
            Err(flaw) => Err(explain(types, flaw)),
        }
    }

    /// A chain that starts with an ordinary function has its `ε` left out.
    fn chain(
        &mut self,
        first: &Expression,
        rest: &[(Option<WrittenType>, Expression)],
    ) -> Elaborated {
        let typed = self.term(first)?;
        let (mut start, mut waiting, mut span) = (Some(typed), Vec::new(), first.span);
        if matches!(self.file.types[typed.1], Type::Arrow(..)) {
            (start, waiting) = (None, vec![self.branch(typed, None, span)?]);
        }
        for (written, expression) in rest {
            let last = self.term(expression)?;
            let Some(written) = written.as_ref() else {
                waiting.push(self.branch(last, None, expression.span)?);
                continue;
            };
            let (earlier, _) = self.overload(start, &std::mem::take(&mut waiting), span)?;
            let index = self.resolve(written)?;
            if let Type::Overloaded(prefix, _) = self.file.types[index] {
                let formed = self.file.types.check_formation(prefix);
                formed.map_err(|flaw| flaw.explain(&self.file.types).at(written.span))?;
            }
            start = Some(self.make(
                Term::Overload(earlier, index, last.0),
                None,
                &[span, expression.span],
            )?);
            span = span.to(expression.span);
        }
        self.overload(start, &waiting, span)
    }
}
