//! Term typing (Figure 3), as an algorithm that finds a term's least type.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Rule, Span, counted, name};

use super::checker::{Checked, Checker, Proof, Typed, outside_mixin};
use super::syntax::{Base, Body, Operator, Term};
use super::types::{conjuncts, instantiate, intersection};

pub(super) static T_VAR: Rule = Rule::new("T-Var", &["Γ(x) = T"], "Γ ⊢ x : T");
pub(super) static T_THIS: Rule = Rule::new("T-This", &["Γ(this) = T"], "Γ ⊢ this : T");
pub(super) static T_ABS: Rule = Rule::new("T-Abs", &["Γ, x : S ⊢ e : T"], "Γ ⊢ λx : S. e : S → T");
pub(super) static T_TABS: Rule = Rule::new("T-TAbs", &["Γ ⊢ e : T", "X ∉ Γ"], "Γ ⊢ ΛX. e : ∀X. T");
pub(super) static T_APP: Rule =
    Rule::new("T-App", &["Γ ⊢ e₁ : S → T", "Γ ⊢ e₂ : S"], "Γ ⊢ e₁ e₂ : T");
pub(super) static T_TAPP: Rule = Rule::new("T-TApp", &["Γ ⊢ e : ∀X. S"], "Γ ⊢ e T : [T/X]S");
pub(super) static T_ACCESS: Rule =
    Rule::new("T-Access", &["Γ ⊢ e : T", "mtype(m, T) = S"], "Γ ⊢ e.m : S");
pub(super) static T_SUPER: Rule = Rule::new(
    "T-Super",
    &["Γ(super) = R", "mrefn(m, R) = S"],
    "Γ ⊢ super.m : S",
);
pub(super) static T_NEW: Rule = Rule::new(
    "T-New",
    &[
        "vparams(C[T…]) = mᵢ : Uᵢ",
        "Γ ⊢ eᵢ : Uᵢ",
        "ctype(C[T…]) = V",
    ],
    "Γ ⊢ new C[T…](eᵢ) : V",
);
pub(super) static T_SUB: Rule = Rule::new("T-Sub", &["Γ ⊢ e : S", "S <: T"], "Γ ⊢ e : T");
pub(super) static T_AND: Rule = Rule::new("T-And", &["Γ ⊢ e : S", "Γ ⊢ e : T"], "Γ ⊢ e : S & T");
pub(super) static T_CONST: Rule = Rule::new("T-Const", &["c is a constant of B"], "Γ ⊢ c : B");
pub(super) static T_OP: Rule =
    Rule::new("T-Op", &["⊕ : B × B → T", "Γ ⊢ eᵢ : B"], "Γ ⊢ e₁ ⊕ e₂ : T");
pub(super) static T_IF: Rule = Rule::new(
    "T-If",
    &["Γ ⊢ e : Bool", "Γ ⊢ eᵢ : T"],
    "Γ ⊢ if e then e₁ else e₂ : T",
);
pub(super) static T_LET: Rule = Rule::new(
    "T-Let",
    &["Γ ⊢ e₁ : S", "Γ, x : S ⊢ e₂ : T"],
    "Γ ⊢ let x = e₁ in e₂ : T",
);
pub(super) static T_DEF: Rule = Rule::new("T-Def", &["x := e", "⊢ e : T"], "Γ ⊢ x : T");

impl Checker<'_> {
    /// The least type of a whole term.
    pub(super) fn infer_body(&mut self, body: &Body) -> Checked<Typed> {
        (self.places, self.visited) = (body.places.clone(), 0);
        self.infer(body.term)
    }

    fn infer(&mut self, term: Id) -> Checked<Typed> {
        self.order.budget.poll()?;
        self.order
            .budget
            .hold(self.order.module.terms.node_count())?;
        let span = self.places.get(self.visited).copied().unwrap_or_default();
        self.visited += 1;
        deep(|| match self.order.module.terms[term] {
            Term::App(function, argument) => self.application(term, span, function, argument),
            Term::TypeApp(function, ty) => self.type_application(term, span, function, ty),
            _ => {
                let (rule, ty, premises) = self.by_syntax(term, span)?;
                self.conclude(rule, (term, span), ty, premises)
            }
        })
    }

    /// The rules that the shape of the term decides.
    fn by_syntax(&mut self, term: Id, span: Span) -> Checked<(&'static Rule, Id, Vec<Proof>)> {
        let terms = &mut self.order.module.terms;
        let hint = terms.hint(term);
        let depth = self.context.variables.len();
        let inside = (depth - self.context.parameters) as u32;
        Ok(match terms[term].clone() {
            Term::Var(index) => {
                let (_, ty) = self.context.variables[depth - 1 - index as usize];
                let ty = ty.expect("a term's variables are term variables");
                (&T_VAR, terms.shift(ty, index + 1), vec![])
            }
            Term::This => match self.context.this {
                Some(ty) => (&T_THIS, terms.shift(ty, inside), vec![]),
                None => return Err(outside_mixin("this", span, &T_THIS, "Γ(this) = T")),
            },
            Term::SuperAccess(name) => match self.context.refinement.get(&name) {
                Some(&ty) => (&T_SUPER, terms.shift(ty, inside), vec![]),
                None => return Err(self.unrefined(name, span, &T_SUPER)),
            },
            Term::Constant(constant) => (&T_CONST, terms.add(Term::Base(constant.base())), vec![]),
            Term::Defined(name) => (&T_DEF, self.defined[&name], vec![]),
            Term::Abs(from, body) => {
                let body = self.under(hint, Some(from), body)?;
                let to = self.strengthen(body.ty);
                (&T_ABS, self.add(Term::Arrow(from, to)), vec![body.proof])
            }
            Term::TypeAbs(body) => {
                let body = self.under(hint, None, body)?;
                let terms = &mut self.order.module.terms;
                let ty = terms.add_named(Term::Forall(body.ty), hint);
                (&T_TABS, ty, vec![body.proof])
            }
            Term::Let(value, body) => {
                let value = self.infer(value)?;
                let body = self.under(hint, Some(value.ty), body)?;
                (
                    &T_LET,
                    self.strengthen(body.ty),
                    vec![value.proof, body.proof],
                )
            }
            Term::Access(receiver, name) => {
                let receiver = self.infer(receiver)?;
                match self.order.mtype(name, receiver.ty)? {
                    Some(ty) => (&T_ACCESS, ty, vec![receiver.proof]),
                    None => return Err(self.no_member(name, receiver.ty, span, &T_ACCESS)),
                }
            }
            Term::New(class, arguments) => {
                let fields = self.order.module.vparams(class);
                if fields.len() != arguments.len() {
                    let (class, fields) = (self.quote(class), counted(fields.len(), "argument"));
                    let message = format!("`{class}` takes {fields}, not {}", arguments.len());
                    let error = Diagnostic::error("arity", message).at(span);
                    return Err(error.premise(&T_NEW, T_NEW.premises[0]).into());
                }
                let mut premises = Vec::new();
                for (&argument, &field) in arguments.iter().zip(fields.values()) {
                    let argument = self.infer(argument)?;
                    premises.push(self.subsume(argument, field, &T_NEW, 1)?);
                }
                (&T_NEW, self.order.module.ctype(class), premises)
            }
            Term::Binary(operator, left, right) => {
                let (left, right) = (self.infer(left)?, self.infer(right)?);
                let (operand, result) = self.signature(operator, left.ty, right.ty)?;
                let left = self.subsume(left, operand, &T_OP, 1)?;
                (
                    &T_OP,
                    result,
                    vec![left, self.subsume(right, operand, &T_OP, 1)?],
                )
            }
            Term::If(test, yes, no) => {
                let (test, bool) = (self.infer(test)?, self.add(Term::Base(Base::Bool)));
                let test = self.subsume(test, bool, &T_IF, 0)?;
                let (yes, no) = (self.infer(yes)?, self.infer(no)?);
                let ty = self.order.join(yes.ty, no.ty)?;
                let yes = self.subsume(yes, ty, &T_IF, 1)?;
                (&T_IF, ty, vec![test, yes, self.subsume(no, ty, &T_IF, 1)?])
            }
            _ => {
                let error = Diagnostic::error("bare-super", "`super` is not a value").at(span);
                return Err(error
                    .hint("it can only be asked for a member: `super.m`")
                    .into());
            }
        })
    }

    /// T-App, for each arrow in the type of e₁ that takes e₂.
    fn application(&mut self, term: Id, span: Span, function: Id, argument: Id) -> Checked<Typed> {
        let (function, argument) = (self.infer(function)?, self.infer(argument)?);
        let (mut uses, mut refused) = (Vec::new(), None);
        for arrow in conjuncts(&self.order.module.terms, function.ty) {
            let Term::Arrow(from, to) = self.order.module.terms[arrow] else {
                continue;
            };
            if !self.order.holds(argument.ty, from)? {
                refused.get_or_insert(from);
                continue;
            }
            let premises = vec![
                self.subsume(function.clone(), arrow, &T_APP, 0)?,
                self.subsume(argument.clone(), from, &T_APP, 1)?,
            ];
            uses.push(self.conclude(&T_APP, (term, span), to, premises)?);
        }
        match refused {
            _ if !uses.is_empty() => self.all_of(uses),
            Some(from) => Err(self.mismatch(&argument, from, &T_APP, 1)),
            None => Err(self.not_applicable(&function, "a function", &T_APP)),
        }
    }

    /// T-TApp, for each ∀ in the type of e.
    fn type_application(&mut self, term: Id, span: Span, function: Id, ty: Id) -> Checked<Typed> {
        let function = self.infer(function)?;
        let mut uses = Vec::new();
        for forall in conjuncts(&self.order.module.terms, function.ty) {
            if let Term::Forall(body) = self.order.module.terms[forall] {
                let result = instantiate(&mut self.order.module.terms, body, &[ty]);
                let premise = self.subsume(function.clone(), forall, &T_TAPP, 0)?;
                uses.push(self.conclude(&T_TAPP, (term, span), result, vec![premise])?);
            }
        }
        if uses.is_empty() {
            return Err(self.not_applicable(&function, "polymorphic", &T_TAPP));
        }
        self.all_of(uses)
    }

    /// T-And. Without it, a use of an overloaded function would have no least type.
    fn all_of(&mut self, mut uses: Vec<Typed>) -> Checked<Typed> {
        if uses.iter().all(|typed| typed.ty == uses[0].ty) {
            return Ok(uses.swap_remove(0));
        }
        if !self.order.known.has_t_and {
            return Ok(uses.swap_remove(self.choices.choose(uses.len())));
        }
        let place = (uses[0].term, uses[0].span);
        let ty = intersection(
            &mut self.order.module.terms,
            uses.iter().map(|typed| typed.ty),
        );
        self.conclude(
            &T_AND,
            place,
            ty,
            uses.into_iter().map(|typed| typed.proof).collect(),
        )
    }

    /// The type of an operator's operands, and that of its result.
    fn signature(&mut self, operator: Operator, left: Id, right: Id) -> Checked<(Id, Id)> {
        let [int, bool, str] = [Base::Int, Base::Bool, Base::Str].map(|b| self.add(Term::Base(b)));
        Ok(match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply => (int, int),
            Operator::Less | Operator::AtMost => (int, bool),
            Operator::Concat => (str, str),
            Operator::Same => {
                let mut operand = int;
                for base in [str, bool, int] {
                    if self.order.holds(left, base)? {
                        operand = base;
                        if self.order.holds(right, base)? {
                            break;
                        }
                    }
                }
                (operand, bool)
            }
        })
    }

    /// T-Sub, where premise number `premise` of `rule` needs T.
    pub(super) fn subsume(
        &mut self,
        typed: Typed,
        ty: Id,
        rule: &Rule,
        premise: usize,
    ) -> Checked<Proof> {
        if typed.ty == ty {
            return Ok(typed.proof);
        }
        if !self.order.holds(typed.ty, ty)? {
            return Err(self.mismatch(&typed, ty, rule, premise));
        }
        let premises = vec![typed.proof, self.derive_subtyping(typed.ty, ty)?];
        Ok(self
            .conclude(&T_SUB, (typed.term, typed.span), ty, premises)?
            .proof)
    }

    fn under(&mut self, hint: Option<Name>, ty: Option<Id>, body: Id) -> Checked<Typed> {
        let usual = if ty.is_some() { name!("x") } else { name!("X") };
        self.context.variables.push((hint.unwrap_or(usual), ty));
        let typed = self.infer(body);
        self.context.variables.pop();
        typed
    }

    /// Takes a type out from under a term variable, which it cannot mention.
    fn strengthen(&mut self, ty: Id) -> Id {
        let unused = self.add(Term::Object);
        instantiate(&mut self.order.module.terms, ty, &[unused])
    }

    fn add(&mut self, node: Term) -> Id {
        self.order.module.terms.add(node)
    }
}
