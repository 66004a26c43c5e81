//! From the light syntax to the core, while checking types.
//!
//! ```text
//! x                    (? : {x : A}).x
//! e.l                  (e : {l : A}).l, unless the type of e is that record type
//! {a = e₁, b = e₂}     {a = e₁}, {b = e₂}
//! λx : A. e            {e}∘ : {x : A} → B
//! let x = e₁ in e₂     ({e₂}∘ : {x : A} → B) e₁
//! ```
//!
//! A core term elaborates to itself.

pub(crate) mod items;
mod labels;

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Sources, Span, Typing};

use crate::conditions::Conditions;
use crate::errors::{Failure, Origins, Premise};
use crate::parser::{Binder, DIALECT, Expression, Form, WrittenType};
use crate::printer::print_type;
use crate::types::Types;
use crate::typing::{Checker, TYP_ABS, TYP_APP, TYP_IF, TYP_OP, Typed};
use crate::{Base, Literal, Mode, Operator, Terms, Type};
use items::{Checked, Definitions, File, Items, integer, needs_annotation};

type Elaborated = Result<Typed, Diagnostic>;

/// Checks a program, and adds its core terms to `terms`.
pub(crate) fn read(
    terms: &mut Terms,
    sources: &Sources,
    conditions: Conditions,
    keeps_derivations: bool,
) -> Result<File, Vec<Diagnostic>> {
    let mut checker = Checker::new(terms, conditions);
    checker.keeps_derivations = keeps_derivations;
    let mut elaborator = Elaborator {
        checker,
        definitions: Definitions::default(),
        origins: Origins::default(),
    };
    File::read(&mut elaborator, &DIALECT, sources)
}

struct Elaborator<'a> {
    checker: Checker<'a>,
    definitions: Definitions,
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
        let empty = self.checker.terms.add_type(Type::Top);
        let typed = self.infer(empty, expression, None)?;
        let shown = print_type(self.checker.terms, typed.ty);
        Ok((
            typed.term,
            typed.ty,
            Typing::new(shown, typed.derivation.map(|tree| *tree)),
        ))
    }
}

impl Elaborator<'_> {
    fn at<T>(&mut self, span: Span, result: Result<T, Failure>) -> Result<T, Diagnostic> {
        result.map_err(|failure| self.checker.explain(failure).at(span))
    }

    /// As [`Elaborator::at`], and points at the sources of an overlap.
    fn at_sources<T>(
        &mut self,
        span: Span,
        marks: [usize; 2],
        result: Result<T, Failure>,
    ) -> Result<T, Diagnostic> {
        result.map_err(|failure| {
            let error = self.checker.explain(failure).at(span);
            self.origins
                .locate(self.checker.terms, error, failure, marks)
        })
    }

    /// Synthesises a type. `wanted` only fills in what the light syntax leaves out.
    fn infer(&mut self, context: Id, expression: &Expression, wanted: Option<Id>) -> Elaborated {
        let mark = self.origins.mark();
        let typed = deep(|| self.by_form(context, expression, wanted));
        self.origins.forget_from(mark);
        typed
    }

    fn check(&mut self, context: Id, expression: &Expression, ty: Id) -> Elaborated {
        let typed = self.infer(context, expression, Some(ty))?;
        let checked = self.checker.sub(context, typed, ty);
        self.at(expression.span, checked)
    }

    /// `typed` with exactly the type `ty`: annotated, unless it has that type already.
    fn coerce(&mut self, context: Id, typed: Typed, ty: Id, span: Span) -> Elaborated {
        if typed.ty == ty {
            return Ok(typed);
        }
        let annotated = self.checker.annotate(context, typed, ty);
        self.at(span, annotated)
    }

    fn exactly(&mut self, context: Id, expression: &Expression, ty: Id) -> Elaborated {
        let typed = self.infer(context, expression, Some(ty))?;
        self.coerce(context, typed, ty, expression.span)
    }

    fn by_form(&mut self, context: Id, expression: &Expression, wanted: Option<Id>) -> Elaborated {
        let span = expression.span;
        match &*expression.form {
            Form::Query => Ok(self.checker.query(context)),
            Form::Top => Ok(self.checker.top(context)),
            Form::Int(number) => Ok(self.checker.literal(context, integer(*number, span)?)),
            Form::Bool(truth) => Ok(self.checker.literal(context, Literal::Bool(*truth))),
            Form::String(text) => Ok(self
                .checker
                .literal(context, Literal::String(text.as_str().into()))),
            Form::Name(name) => self.name(context, *name, span, wanted),
            Form::Project(record, label) => {
                let record = self.infer(context, record, None)?;
                self.select(context, record, *label, span, wanted)
            }
            Form::Record(label, field) => {
                let wanted = wanted.and_then(|ty| self.field_type(ty, *label));
                let field = self.infer(context, field, wanted)?;
                Ok(self.checker.record(context, *label, field))
            }
            Form::Merge(..) => self.branch(context, expression, wanted),
            Form::Box(local, body) => self.boxed(context, local, body, wanted),
            Form::Abstraction(mode, body) => self.abstraction(context, *mode, body, span, wanted),
            Form::Annotate(inner, written) => {
                let ty = self.resolve(written)?;
                if let Form::Abstraction(mode, body) = &*inner.form {
                    return self.abstraction(context, *mode, body, span, Some(ty));
                }
                let typed = self.infer(context, inner, Some(ty))?;
                let annotated = self.checker.annotate(context, typed, ty);
                self.at(inner.span, annotated)
            }
            Form::Lambda(binder, body) => self.lambda(context, binder, body, wanted),
            Form::Let(binder, value, body) => {
                self.definition(context, binder, [value, body], wanted)
            }
            Form::Apply(function, argument) => self.apply(context, function, argument),
            Form::Fix(written, place, body) => {
                let ty = self.resolve(written)?;
                let inner = self.checker.enter_fixpoint(context, ty);
                let inner = self.assume(ty, *place, inner)?;
                let body = self.check(inner, body, ty)?;
                Ok(self.checker.fixpoint(context, body))
            }
            Form::Operate(operator, left, right) => self.operate(context, *operator, left, right),
            Form::If(condition, yes, no) => self.conditional(context, [condition, yes, no], wanted),
        }
    }

    /// Notes that `ty` comes into the context from `span`, if `entered` allowed that.
    fn assume(
        &mut self,
        ty: Id,
        span: Span,
        entered: Result<Id, Failure>,
    ) -> Result<Id, Diagnostic> {
        let start = self.origins.mark();
        self.origins.push(ty, span);
        self.at_sources(span, [start, start + 1], entered)
    }

    /// As [`Elaborator::infer`], and leaves each branch of the term among the origins.
    fn branch(&mut self, context: Id, expression: &Expression, wanted: Option<Id>) -> Elaborated {
        let Form::Merge(left, right) = &*expression.form else {
            let typed = self.infer(context, expression, wanted)?;
            self.origins.push(typed.ty, expression.span);
            return Ok(typed);
        };
        let start = self.origins.mark();
        let left = deep(|| self.branch(context, left, wanted))?;
        let marks = [start, self.origins.mark()];
        let inner = self.checker.enter_merge(context, &left);
        let inner = self.at_sources(expression.span, marks, inner)?;
        let right = deep(|| self.branch(inner, right, wanted))?;
        let merged = self.checker.merge(context, left, right);
        self.at_sources(expression.span, marks, merged)
    }

    /// The environment of a written closure may use Typ-mergev, so that a result can be read back.
    fn boxed(
        &mut self,
        context: Id,
        local: &Expression,
        body: &Expression,
        wanted: Option<Id>,
    ) -> Elaborated {
        let is_code =
            |code: &Expression| matches!(*code.form, Form::Abstraction(..) | Form::Fix(..));
        let outer = self.checker.conditions;
        if matches!(&*body.form, Form::Annotate(code, _) if is_code(code)) {
            self.checker.conditions = outer.at_run_time();
        }
        let local = self.branch(context, local, None);
        self.checker.conditions = outer;
        let local = local?;
        let body = self.infer(local.ty, body, wanted)?;
        Ok(self.checker.boxed(context, local, body))
    }

    fn abstraction(
        &mut self,
        context: Id,
        mode: Mode,
        body: &Expression,
        span: Span,
        ty: Option<Id>,
    ) -> Elaborated {
        let Some(Type::Arrow(input, output)) = ty.map(|ty| self.checker.terms.ty(ty)) else {
            let error = needs_annotation(span, "{?}^* : Int -> Int");
            return Err(error.premise(&TYP_ABS, "the annotation is A → B"));
        };
        let inner = self.checker.enter_abstraction(context, mode, input);
        let inner = self.assume(input, span, inner)?;
        let body = self.check(inner, body, output)?;
        Ok(self.checker.abstraction(context, mode, input, body))
    }

    fn lambda(
        &mut self,
        context: Id,
        binder: &Binder,
        body: &Expression,
        wanted: Option<Id>,
    ) -> Elaborated {
        let arrow = wanted.and_then(|ty| self.arrow_in(ty));
        let parameter = match (&binder.ty, arrow) {
            (Some(written), _) => self.resolve(written)?,
            (None, Some((input, _))) => input,
            (None, None) => return Err(needs_annotation(binder.span, r"\x : Int. x")),
        };
        self.named(
            context,
            binder,
            parameter,
            body,
            arrow.map(|(_, output)| output),
        )
    }

    /// `{e}∘ : {x : A} → B`, where `B` is the type of `e`.
    fn named(
        &mut self,
        context: Id,
        binder: &Binder,
        parameter: Id,
        body: &Expression,
        wanted: Option<Id>,
    ) -> Elaborated {
        let input = self
            .checker
            .terms
            .add_type(Type::Record(binder.name, parameter));
        let inner = self
            .checker
            .enter_abstraction(context, Mode::Labelled, input);
        let inner = self.assume(input, binder.span, inner)?;
        let typed = self.infer(inner, body, wanted)?;
        let output = typed.ty;
        let checked = self.checker.sub(inner, typed, output);
        let checked = self.at(body.span, checked)?;
        Ok(self
            .checker
            .abstraction(context, Mode::Labelled, input, checked))
    }

    fn definition(
        &mut self,
        context: Id,
        binder: &Binder,
        [value, body]: [&Expression; 2],
        wanted: Option<Id>,
    ) -> Elaborated {
        let declared = binder
            .ty
            .as_ref()
            .map(|written| self.resolve(written))
            .transpose()?;
        let argument = self.infer(context, value, declared)?;
        let function = self.named(
            context,
            binder,
            declared.unwrap_or(argument.ty),
            body,
            wanted,
        )?;
        let applied = self.checker.apply(context, function, argument);
        self.at(value.span, applied)
    }

    fn apply(&mut self, context: Id, function: &Expression, argument: &Expression) -> Elaborated {
        let callee = self.infer(context, function, None)?;
        let Type::Arrow(input, _) = self.checker.terms.ty(callee.ty) else {
            return self.at(
                function.span,
                Err(Failure(&TYP_APP, Premise::Function(callee.ty))),
            );
        };
        let given = self.infer(context, argument, Some(input))?;
        let applied = self.checker.apply(context, callee, given);
        self.at(argument.span, applied)
    }

    fn operate(
        &mut self,
        context: Id,
        operator: Operator,
        left: &Expression,
        right: &Expression,
    ) -> Elaborated {
        let wanted = match operator.operands() {
            &[only] => Some(self.checker.terms.base(only)),
            _ => None,
        };
        let first = self.infer(context, left, wanted)?;
        let second = self.infer(context, right, wanted)?;
        let checker = &mut self.checker;
        let Some(ty) =
            operator.operand_type(checker.terms, &mut checker.relations, first.ty, second.ty)
        else {
            return self.at(left.span, Err(Failure(&TYP_OP, Premise::Operand(first.ty))));
        };
        let first = self.coerce(context, first, ty, left.span)?;
        let second = self.coerce(context, second, ty, right.span)?;
        let result = self.checker.operate(context, operator, first, second);
        self.at(left.span, result)
    }

    fn conditional(
        &mut self,
        context: Id,
        [condition, yes, no]: [&Expression; 3],
        wanted: Option<Id>,
    ) -> Elaborated {
        let boolean = self.checker.terms.base(Base::Bool);
        let tested = self.exactly(context, condition, boolean)?;
        let mut first = self.infer(context, yes, wanted)?;
        let mut second = self.infer(context, no, wanted)?;
        if self
            .checker
            .narrowed_to_agree(first.ty, second.ty)
            .is_none()
        {
            let checker = &mut self.checker;
            let Some(ty) =
                checker
                    .relations
                    .upper_bound(checker.terms, [first.ty, second.ty], wanted)
            else {
                return self.at(
                    no.span,
                    Err(Failure(&TYP_IF, Premise::SameType(first.ty, second.ty))),
                );
            };
            first = self.coerce(context, first, ty, yes.span)?;
            second = self.coerce(context, second, ty, no.span)?;
        }
        let result = self.checker.conditional(context, tested, first, second);
        self.at(no.span, result)
    }
}
