//! Inferring the type of an expression.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Rule, Span};

use super::annotations::Unbound;
use super::inference::{Inference, Inferred, Reason};
use super::matching::variable_of;
use super::subtyping::Failure;
use super::syntax::{
    Annotation, Binder, Expr, Kind, Literal, Operation, Parameter, Primitive, Ref, Tag,
};
use super::types::{Head, Scheme, Type};
use crate::outcomes::counted;

pub(super) static T_FUN: Rule =
    Rule::new("T-Fun", &["Γ, xᵢ : αᵢ ⊢ e : T"], "Γ ⊢ (xᵢ) => e : (αᵢ) → T");
pub(super) static T_CALL: Rule = Rule::new(
    "T-Call",
    &["Γ ⊢ e : T", "Γ ⊢ eᵢ : Sᵢ", "T <: (Sᵢ) → α"],
    "Γ ⊢ e(eᵢ) : α",
);
pub(super) static T_SELECT: Rule =
    Rule::new("T-Select", &["Γ ⊢ e : T", "T <: {m: α}"], "Γ ⊢ e.m : α");
pub(super) static T_SUPER: Rule = Rule::new("T-Super", &["Γ(super) <: {m: α}"], "Γ ⊢ super.m : α");
pub(super) static T_OP: Rule = Rule::new(
    "T-Op",
    &["⊕ : (Sᵢ) → T", "Γ ⊢ eᵢ : Uᵢ", "Uᵢ <: Sᵢ"],
    "Γ ⊢ ⊕(eᵢ) : T",
);
pub(super) static T_LET: Rule = Rule::new(
    "T-Let",
    &["Γ, x : ∀α. S ⊢ e₂ : T", "Γ ⊢ e₁ : S"],
    "Γ ⊢ let x = e₁ in e₂ : T",
);
pub(super) static T_ASCRIBE: Rule =
    Rule::new("T-Ascribe", &["Γ ⊢ e : S", "S <: T"], "Γ ⊢ (e : T) : T");

impl Inference {
    pub(super) fn infer(&mut self, expr: Ref<Expr>) -> Inferred<Id> {
        self.spend()?;
        deep(|| self.by_syntax(expr))
    }

    fn by_syntax(&mut self, expr: Ref<Expr>) -> Inferred<Id> {
        let module = self.module.clone();
        let span = module.exprs.span(expr);
        let ty = match &module.exprs[expr] {
            Expr::Local(binder, _) | Expr::MixinParameter(binder, _) => {
                self.instantiate(self.locals[&binder.number])
            }
            Expr::Global(decl) => {
                let refined = variable_of(&module.exprs[expr])
                    .and_then(|number| self.locals.get(&number).copied());
                let scheme = refined.or(self.known[*decl].scheme);
                self.instantiate(scheme.expect("what a declaration uses is checked first"))
            }
            Expr::Literal(Literal::Num(_)) => self.types.tag(Tag::Num),
            Expr::Literal(literal) => self.types.tag(Tag::Literal(*literal)),
            Expr::This => self.this.expect("`this` is only in methods").0,
            Expr::Super(name) => return self.inherited(*name, span),
            Expr::Lambda(parameters, body) => {
                self.budget.cover(&T_FUN);
                let parameters = self.bind_parameters(parameters, Unbound::Flexible)?;
                let result = self.infer(*body)?;
                self.types.function(&parameters, result)
            }
            Expr::Strict(operation, operands) => self.operation(operation, operands, span)?,
            Expr::Instance(constructor, instance) => {
                self.constructor_at(*constructor, *instance, span)?
            }
            Expr::Let {
                binder,
                is_recursive,
                signature,
                value,
                body,
            } => {
                self.budget.cover(&T_LET);
                let scheme = self.scheme_of(is_recursive.then_some(*binder), *signature, *value)?;
                self.locals.insert(binder.number, scheme);
                self.infer(*body)?
            }
            Expr::Ascribe(inner, signature) => {
                let scheme = self.scheme_of(None, Some(*signature), *inner)?;
                self.instantiate(scheme)
            }
            Expr::Returns(body, result) => {
                let result = self.convert(*result, Unbound::Flexible)?;
                self.check(*body, result)?;
                result
            }
            Expr::Match(..) => {
                let result = self.fresh();
                self.check(expr, result)?;
                result
            }
            Expr::Name(_) => unreachable!("every name was resolved"),
        };
        Ok(self.types.at(span, ty))
    }

    /// Gives each parameter the type that it is annotated with, or a new variable.
    pub(super) fn bind_parameters(
        &mut self,
        parameters: &[Parameter],
        unbound: Unbound,
    ) -> Inferred<Vec<Id>> {
        let bind = |parameter: &Parameter| {
            let ty = match parameter.annotation {
                Some(annotation) => self.convert(annotation, unbound)?,
                None => self.fresh(),
            };
            self.locals
                .insert(parameter.binder.number, Scheme::monomorphic(ty));
            Ok(ty)
        };
        parameters.iter().map(bind).collect()
    }

    /// ```text
    ///  Γ ⊢ e : S   S <: T
    ///  ────────────────── T-Ascribe
    ///    Γ ⊢ (e : T) : T
    /// ```
    pub(super) fn check(&mut self, expr: Ref<Expr>, needed: Id) -> Inferred<()> {
        let module = self.module.clone();
        // Each case goes straight to what is needed, or a chain of `else if` would be quadratic.
        if let Expr::Match(subject, arms) = &module.exprs[expr] {
            return deep(|| self.check_match(*subject, arms, module.exprs.span(expr), needed));
        }
        self.budget.cover(&T_ASCRIBE);
        let found = self.infer(expr)?;
        self.require(
            found,
            needed,
            Reason::of(&T_ASCRIBE, self.module.exprs.span(expr)),
        )
    }

    /// ```text
    ///  Γ ⊢ e₁ : S   Γ, x : ∀ᾱ. S ⊢ e₂ : T
    ///  ────────────────────────────────── T-Let, where ᾱ are the variables made for e₁
    ///      Γ ⊢ let x = e₁ in e₂ : T
    /// ```
    fn scheme_of(
        &mut self,
        itself: Option<Binder>,
        signature: Option<Ref<Annotation>>,
        value: Ref<Expr>,
    ) -> Inferred<Scheme> {
        let (level, named) = (self.level, self.named.len());
        self.level += 1;
        let scheme = if let Some(signature) = signature {
            let ty = self.convert(signature, Unbound::Rigid)?;
            // Only the rigid variables are new: those of the scope are at `level` or below.
            self.locals
                .extend(itself.map(|binder| (binder.number, Scheme { level, ty })));
            self.check(value, ty)?;
            Scheme { level, ty }
        } else if let Some(binder) = itself {
            let own = self.fresh();
            self.locals.insert(binder.number, Scheme::monomorphic(own));
            self.check(value, own)?;
            self.generalise(own, level)?
        } else {
            let ty = self.infer(value)?;
            self.generalise(ty, level)?
        };
        self.level = level;
        self.named.truncate(named);
        Ok(scheme)
    }

    fn operation(
        &mut self,
        operation: &Operation,
        operands: &[Ref<Expr>],
        span: Span,
    ) -> Inferred<Id> {
        let types = operands
            .iter()
            .map(|&operand| self.infer(operand))
            .collect::<Inferred<Vec<Id>>>()?;
        Ok(match operation {
            Operation::Call => self.call(&types, operands, span)?,
            Operation::Select(name) => {
                self.budget.cover(&T_SELECT);
                self.select(types[0], *name, span)?
            }
            Operation::Tuple => self.types.shape(Head::Tuple(types.len()), types),
            Operation::Record(names) => self.types.record(names.iter().copied().zip(types)),
            Operation::Primitive(primitive) => {
                self.budget.cover(&T_OP);
                let (needed, result) = self.primitive(*primitive);
                let needed = self.types.at(span, needed);
                for (&operand, ty) in operands.iter().zip(types) {
                    self.require(
                        ty,
                        needed,
                        Reason::of(&T_OP, self.module.exprs.span(operand)),
                    )?;
                }
                result
            }
            Operation::Build(_) => unreachable!("a constructor is checked with its class"),
        })
    }

    /// ```text
    ///  Γ ⊢ e : T   T <: {m: α}
    ///  ─────────────────────── T-Select
    ///        Γ ⊢ e.m : α
    /// ```
    pub(super) fn select(&mut self, receiver: Id, name: Name, span: Span) -> Inferred<Id> {
        let member = self.fresh();
        let needed = self.types.shape(Head::Field(name), [member]);
        let needed = self.types.at(span, needed);
        self.require(receiver, needed, Reason::of(&T_SELECT, span))?;
        Ok(member)
    }

    /// ```text
    ///  Γ ⊢ e : T   Γ ⊢ eᵢ : Sᵢ   T <: (S̄) → α
    ///  ────────────────────────────────────── T-Call
    ///              Γ ⊢ e(ē) : α
    /// ```
    fn call(&mut self, types: &[Id], operands: &[Ref<Expr>], span: Span) -> Inferred<Id> {
        self.budget.cover(&T_CALL);
        let (function, place) = self.types.peel(types[0]);
        let Type::Shape(Head::Function(arity), slots) = self.types[function].clone() else {
            let result = self.fresh();
            let needed = self.types.function(&types[1..], result);
            let needed = self.types.at(span, needed);
            self.require(types[0], needed, Reason::of(&T_CALL, span))?;
            return Ok(result);
        };
        if arity + 1 != types.len() {
            let message = format!(
                "this function takes {}, not {}",
                counted(arity, "argument"),
                types.len() - 1
            );
            return Err(Diagnostic::error("arity", message).at(span).into());
        }
        for ((&argument, &operand), &parameter) in types.iter().zip(operands).skip(1).zip(&slots) {
            let parameter = self.types.at(place, parameter);
            self.require(
                argument,
                parameter,
                Reason::of(&T_CALL, self.module.exprs.span(operand)),
            )?;
        }
        Ok(slots[arity])
    }

    /// The type of each operand, and that of the result.
    fn primitive(&mut self, primitive: Primitive) -> (Id, Id) {
        use Primitive::*;
        let [int, num, text] = [Tag::Int, Tag::Num, Tag::Str].map(|tag| self.types.tag(tag));
        let (bool, anything) = (self.types.bool(), self.types.extreme(false));
        match primitive {
            Add | Subtract | Multiply | Remainder => (int, int),
            Divide => (num, num),
            Concat => (text, text),
            Same | Different => (anything, bool),
            Less | AtMost | Greater | AtLeast => (num, bool),
            Not => (bool, bool),
            ToString => (anything, text),
            Round => (num, int),
        }
    }

    /// `C[T̄]` as a function: its constructor, held to those arguments.
    fn constructor_at(
        &mut self,
        constructor: Ref<Expr>,
        instance: Ref<Annotation>,
        span: Span,
    ) -> Inferred<Id> {
        let fields = match self.module.exprs[constructor] {
            Expr::Global(decl) if self.module.declarations[decl].kind == Kind::Class => {
                self.module.declarations[decl].parameters.len()
            }
            _ => {
                return Err(
                    Diagnostic::error("wrong-kind", "only a class takes type arguments")
                        .at(span)
                        .into(),
                );
            }
        };
        let parameters: Vec<Id> = (0..fields).map(|_| self.fresh()).collect();
        let instance = self.convert(instance, Unbound::Flexible)?;
        let ty = self.types.function(&parameters, instance);
        self.check(constructor, ty)?;
        Ok(ty)
    }

    /// ```text
    ///  Γ(super) <: {m: α}
    ///  ────────────────── T-Super, which in a mixin adds m to what it asks of `super`
    ///   Γ ⊢ super.m : α
    /// ```
    fn inherited(&mut self, name: Name, span: Span) -> Inferred<Id> {
        self.budget.cover(&T_SUPER);
        if let (true, Some((_, level))) = (self.inherited.is_inferred, self.this) {
            let types = &mut self.types;
            let asked = || {
                let variable = types.fresh(level);
                types.add(Type::At(span, variable))
            };
            return Ok(*self.inherited.members.entry(name).or_insert_with(asked));
        }
        self.provided(name)?.ok_or_else(|| {
            let error =
                Diagnostic::error("no-member", format!("`super` has no member `{name}` here"));
            error.at(span).premise(&T_SUPER, T_SUPER.premises[0]).into()
        })
    }

    /// The type of a member in the mixins so far, or else in the parent class.
    pub(super) fn provided(&mut self, name: Name) -> Inferred<Option<Id>> {
        match (self.inherited.members.get(&name), self.inherited.parent) {
            (Some(&ty), _) => Ok(Some(ty)),
            (None, None) => Ok(None),
            (None, Some(parent)) => match self.member(parent, name, &[]) {
                Ok(types) => Ok((!types.is_empty()).then(|| self.types.and(types))),
                Err(Failure::Limit(limit)) => Err(limit.into()),
                Err(Failure::Clash(clash)) => {
                    let span = self.types.peel(parent).1.unwrap_or_default();
                    Err(self.explain(&clash, Reason::of(&T_SUPER, span)).into())
                }
            },
        }
    }
}
