//! From what is written to terms, while checking types: each λ gets its whole arrow type.

mod application;

use calculi_core::names::Scopes;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Sources, Span, Typing};

use super::typing::Checker;
use super::{Lambda, Term, Terms};
use crate::elaborate::items::{Checked, Definitions, File, Items, integer, needs_annotation};
use crate::errors::{Failure, Origins, Premise};
use crate::parser::{Binder, Expression, Form, LAMBDA_I_DIALECT, WrittenType};
use crate::printer::print_type;
use crate::types::Types;
use crate::typing::{TYP_IF, TYP_OP, Typed};
use crate::{Base, Literal, Operator, Type};

type Elaborated = Result<Typed, Diagnostic>;

/// A term with its place, or why it is ill typed.
pub type Read = Result<(Span, Id), Diagnostic>;

/// Adds a program's terms to `terms`. An ill-typed definition fails the whole program.
pub fn read(terms: &mut Terms, sources: &Sources) -> Result<Vec<Read>, Vec<Diagnostic>> {
    let entries = check(terms, sources, false)?.entries.into_iter();
    Ok(entries.map(|entry| Ok((entry.span, entry.term?))).collect())
}

pub(super) fn check(
    terms: &mut Terms,
    sources: &Sources,
    keeps_derivations: bool,
) -> Result<File, Vec<Diagnostic>> {
    let mut checker = Checker::new(terms);
    checker.keeps_derivations = keeps_derivations;
    let mut elaborator = Elaborator {
        checker,
        definitions: Definitions::default(),
        scopes: Scopes::default(),
        origins: Origins::default(),
    };
    File::read(&mut elaborator, &LAMBDA_I_DIALECT, sources)
}

struct Elaborator<'a> {
    checker: Checker<'a>,
    definitions: Definitions,
    scopes: Scopes,
    origins: Origins,
}

impl Items for Elaborator<'_> {
    fn definitions(&mut self) -> &mut Definitions {
        &mut self.definitions
    }

    fn name_term(&mut self, name: Name, term: Id) {
        self.checker.terms.define(name, term);
    }

    fn resolve(&mut self, written: &WrittenType) -> Result<Id, Diagnostic> {
        self.definitions.resolve(self.checker.terms, written)
    }

    fn closed_term(&mut self, expression: &Expression) -> Result<Checked, Diagnostic> {
        let typed = self.infer(expression, None)?;
        let shown = print_type(self.checker.terms, typed.ty);
        Ok((
            typed.term,
            typed.ty,
            Typing::new(shown, typed.derivation.map(|tree| *tree)),
        ))
    }
}

impl Elaborator<'_> {
    fn explain(&mut self, failure: Failure, span: Span) -> Diagnostic {
        failure
            .explain(self.checker.terms, &mut self.checker.relations)
            .at(span)
    }

    fn conclude(&mut self, node: Term, premises: Vec<Typed>, span: Span) -> Elaborated {
        let concluded = self.checker.conclude(node, None, premises);
        concluded.map_err(|failure| self.explain(failure, span))
    }

    /// `typed` with exactly the type `ty`: annotated, unless it has that type already.
    fn coerce(&mut self, typed: Typed, ty: Id, span: Span) -> Elaborated {
        if typed.ty == ty {
            return Ok(typed);
        }
        self.conclude(Term::Annotate(typed.term, ty), vec![typed], span)
    }

    fn infer(&mut self, expression: &Expression, wanted: Option<Id>) -> Elaborated {
        let mark = self.origins.mark();
        let typed = deep(|| self.by_form(expression, wanted));
        self.origins.forget_from(mark);
        typed
    }

    fn by_form(&mut self, expression: &Expression, wanted: Option<Id>) -> Elaborated {
        let span = expression.span;
        let leaf = match &*expression.form {
            Form::Top => Term::Top,
            Form::Int(number) => Term::Literal(integer(*number, span)?),
            Form::Bool(truth) => Term::Literal(Literal::Bool(*truth)),
            Form::String(text) => Term::Literal(Literal::String(text.as_str().into())),
            Form::Name(name) => return self.name(*name, span),
            Form::Merge(..) => return self.branch(expression),
            Form::Annotate(inner, written) => return self.annotate(inner, written),
            Form::Lambda(binder, body) => return self.lambda(binder, body, wanted),
            Form::Let(binder, value, body) => {
                let declared = binder
                    .ty
                    .as_ref()
                    .map(|written| self.resolve(written))
                    .transpose()?;
                let argument = self.infer(value, declared)?;
                let function = self.function(
                    binder.name,
                    declared.unwrap_or(argument.ty),
                    body,
                    wanted,
                    false,
                )?;
                return self.conclude(
                    Term::Apply(function.term, argument.term),
                    vec![function, argument],
                    value.span,
                );
            }
            Form::Apply(..) => return self.application(expression, wanted),
            Form::Operate(operator, left, right) => return self.operate(*operator, left, right),
            Form::If(condition, yes, no) => return self.conditional([condition, yes, no], wanted),
            _ => {
                return Err(
                    Diagnostic::error("syntax", "λ_i has no records to project from").at(span),
                );
            }
        };
        self.conclude(leaf, Vec::new(), span)
    }

    fn name(&mut self, name: Name, span: Span) -> Elaborated {
        if let Some(index) = self.scopes.index_of(name) {
            return self.conclude(Term::Variable(index), Vec::new(), span);
        }
        let Some(&(term, ty)) = self.definitions.terms.get(&name) else {
            let defined = self.definitions.terms.keys().copied();
            return Err(Diagnostic::unbound(
                name,
                span,
                defined.chain(self.scopes.names()),
            ));
        };
        self.name_term(name, term);
        let derivation = self
            .checker
            .keeps_derivations
            .then(|| Definitions::derivation(self.checker.terms, name, ty));
        Ok(Typed {
            term,
            ty,
            derivation,
        })
    }

    /// As [`Elaborator::infer`], and leaves each branch of the term among the origins.
    fn branch(&mut self, expression: &Expression) -> Elaborated {
        let Form::Merge(left, right) = &*expression.form else {
            let typed = self.infer(expression, None)?;
            self.origins.push(typed.ty, expression.span);
            return Ok(typed);
        };
        let start = self.origins.mark();
        let left = deep(|| self.branch(left))?;
        let marks = [start, self.origins.mark()];
        let right = deep(|| self.branch(right))?;
        let merged =
            self.checker
                .conclude(Term::Merge(left.term, right.term), None, vec![left, right]);
        merged.map_err(|failure| {
            let error = self.explain(failure, expression.span);
            self.origins
                .locate(self.checker.terms, error, failure, marks)
        })
    }

    fn annotate(&mut self, inner: &Expression, written: &WrittenType) -> Elaborated {
        let ty = self.resolve(written)?;
        if let (Form::Lambda(Binder { name, ty: None, .. }, body), Type::Arrow(input, output)) =
            (&*inner.form, self.checker.terms.ty(ty))
        {
            return self.function(*name, input, body, Some(output), true);
        }
        let typed = self.infer(inner, Some(ty))?;
        self.conclude(Term::Annotate(typed.term, ty), vec![typed], inner.span)
    }

    fn lambda(&mut self, binder: &Binder, body: &Expression, wanted: Option<Id>) -> Elaborated {
        let (input, output) = match wanted.map(|ty| self.checker.terms.ty(ty)) {
            Some(Type::Arrow(input, output)) => (Some(input), Some(output)),
            _ => (None, None),
        };
        let input = match &binder.ty {
            Some(written) => self.resolve(written)?,
            None => input.ok_or_else(|| needs_annotation(binder.span, r"\x : Int. x"))?,
        };
        self.function(binder.name, input, body, output, false)
    }

    /// A λ whose output is `wanted` if that `is_written`, and otherwise the type of its body.
    fn function(
        &mut self,
        name: Name,
        input: Id,
        body: &Expression,
        wanted: Option<Id>,
        is_written: bool,
    ) -> Elaborated {
        self.scopes.enter([name]);
        self.checker.assume(name, input);
        let checked = self.infer(body, wanted).and_then(|typed| {
            let output = wanted.filter(|_| is_written).unwrap_or(typed.ty);
            self.checker
                .subsume(typed, output)
                .map_err(|failure| self.explain(failure, body.span))
        });
        self.checker.discharge();
        self.scopes.leave();
        let checked = checked?;
        let lambda = Lambda {
            body: checked.term,
            input,
            output: checked.ty,
        };
        let concluded = self
            .checker
            .conclude(Term::Lambda(lambda), Some(name), vec![checked]);
        concluded.map_err(|failure| self.explain(failure, body.span))
    }

    fn operate(&mut self, operator: Operator, left: &Expression, right: &Expression) -> Elaborated {
        let only = match operator.operands() {
            &[only] => Some(self.checker.terms.base(only)),
            _ => None,
        };
        let (first, second) = (self.infer(left, only)?, self.infer(right, only)?);
        let checker = &mut self.checker;
        let Some(ty) =
            operator.operand_type(checker.terms, &mut checker.relations, first.ty, second.ty)
        else {
            return Err(self.explain(Failure(&TYP_OP, Premise::Operand(first.ty)), left.span));
        };
        let (first, second) = (
            self.coerce(first, ty, left.span)?,
            self.coerce(second, ty, right.span)?,
        );
        self.conclude(
            Term::Operate(operator, first.term, second.term),
            vec![first, second],
            left.span,
        )
    }

    fn conditional(
        &mut self,
        [condition, yes, no]: [&Expression; 3],
        wanted: Option<Id>,
    ) -> Elaborated {
        let boolean = self.checker.terms.base(Base::Bool);
        let tested = self.infer(condition, Some(boolean))?;
        let tested = self.coerce(tested, boolean, condition.span)?;
        let (first, second) = (self.infer(yes, wanted)?, self.infer(no, wanted)?);
        let checker = &mut self.checker;
        let Some(ty) = checker
            .relations
            .upper_bound(checker.terms, [first.ty, second.ty], wanted)
        else {
            return Err(self.explain(
                Failure(&TYP_IF, Premise::SameType(first.ty, second.ty)),
                no.span,
            ));
        };
        let (first, second) = (
            self.coerce(first, ty, yes.span)?,
            self.coerce(second, ty, no.span)?,
        );
        self.conclude(
            Term::If(tested.term, first.term, second.term),
            vec![tested, first, second],
            no.span,
        )
    }
}
