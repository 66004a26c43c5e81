//! Big-step evaluation with fuel (Figures 6, 10 and 11), taking premises from left to right.
//!
//! A rule is shown to the observer as soon as it is known to be the one that applies, so a trace
//! has each look-up walk the fields and then the mixins before the method's body runs.

use calculi_core::heap::Ref;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::MAPS_TO;
use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Budget, Doc, Id, Limit, Name, Observer, Outcome, Rule, TraceStep, doc, name};
use rustc_hash::FxHashSet;

use super::printer::{Printer, print};
use super::syntax::{Constant, Module, Term};
use super::values::{Cell, Reader, Store};
use crate::outcomes::kill;

static STAR: Symbol = Symbol::new("⋆", "*", Role::Infix).in_latex(r"\star ");

macro_rules! rules {
    ($($id:ident $name:literal [$($premise:literal),*] $conclusion:literal;)*) => {
        $(pub(super) static $id: Rule = Rule::new($name, &[$($premise),*], $conclusion);)*
    };
}

rules! {
    E_VAR "E-Var" ["Ξ(x) = v"] "Ξ ⊢ x ⇓ val v";
    E_THIS "E-This" ["Ξ(this) = {i ⋆ v}"] "Ξ ⊢ this ⇓ val v";
    E_ABS "E-Abs" [] "Ξ ⊢ λx : T. e ⇓ val ⟨λx : T. e, Ξ⟩";
    E_TABS "E-TAbs" [] "Ξ ⊢ ΛX. e ⇓ val ⟨ΛX. e, Ξ⟩";
    E_APP "E-App" ["Ξ ⊢ e₁ ⇓ val ⟨λx : T. e, Ξ′⟩", "Ξ ⊢ e₂ ⇓ val v", "Ξ′, x ↦ v ⊢ e ⇓ r"] "Ξ ⊢ e₁ e₂ ⇓ r";
    E_TAPP "E-TApp" ["Ξ ⊢ e ⇓ val ⟨ΛX. e′, Ξ′⟩", "[T/X]Ξ′ ⊢ [T/X]e′ ⇓ r"] "Ξ ⊢ e T ⇓ r";
    E_NEW "E-New" ["Ξ ⊢ eᵢ ⇓ val vᵢ"] "Ξ ⊢ new C[T…](eᵢ) ⇓ val C[T…](vᵢ)";
    E_ACCESS "E-Access" ["Ξ ⊢ e ⇓ val C[S…](v…)", "this ↦ {0 ⋆ C[S…](v…)} ⊢ super.m ⇓ r"] "Ξ ⊢ e.m ⇓ r";
    E_ARG_HIT "E-ArgHit" ["Ξ(this) = {0 ⋆ C[S…](vᵢ)}", "mᵢ ∈ vparams(C[S…])"] "Ξ ⊢ super.mᵢ ⇓ val vᵢ";
    E_ARG_MISS "E-ArgMiss"
        ["Ξ(this) = {0 ⋆ v}", "m is no field of v", "this ↦ {1 ⋆ v} ⊢ super.m ⇓ r"] "Ξ ⊢ super.m ⇓ r";
    E_SUPER_HIT "E-SuperHit"
        ["Ξ(this) = {i ⋆ v}", "(m : U = e) ∈ methods(i, v)", "this ↦ {i + 1 ⋆ v} ⊢ e ⇓ r"] "Ξ ⊢ super.m ⇓ r";
    E_SUPER_MISS "E-SuperMiss"
        ["Ξ(this) = {i ⋆ v}", "m ∉ methods(i, v)", "this ↦ {i + 1 ⋆ v} ⊢ super.m ⇓ r"] "Ξ ⊢ super.m ⇓ r";
    E_CONST "E-Const" [] "Ξ ⊢ c ⇓ val c";
    E_OP "E-Op" ["Ξ ⊢ eᵢ ⇓ val cᵢ", "c₁ ⊕ c₂ = c"] "Ξ ⊢ e₁ ⊕ e₂ ⇓ val c";
    E_IF "E-If" ["Ξ ⊢ e ⇓ val b", "Ξ ⊢ e₁ ⇓ r if b, and Ξ ⊢ e₂ ⇓ r if not"] "Ξ ⊢ if e then e₁ else e₂ ⇓ r";
    E_LET "E-Let" ["Ξ ⊢ e₁ ⇓ val v", "Ξ, x ↦ v ⊢ e₂ ⇓ r"] "Ξ ⊢ let x = e₁ in e₂ ⇓ r";
    E_DEF "E-Def" ["x := e", "⊢ e ⇓ r"] "Ξ ⊢ x ⇓ r";
    E_ERR_VAR "E-ErrVar" ["x ∉ dom(Ξ)"] "Ξ ⊢ x ⇓ err";
    E_ERR_THIS "E-ErrThis" ["this ∉ dom(Ξ)"] "Ξ ⊢ this ⇓ err";
    E_ERR_SUPER "E-ErrSuper" [] "Ξ ⊢ super ⇓ err";
    E_ERR_ACCESS "E-ErrAccess" ["Ξ ⊢ e ⇓ val v", "v is no object"] "Ξ ⊢ e.m ⇓ err";
    E_ERR_SUPER_ACCESS_1 "E-ErrSuperAccess1" ["this ∉ dom(Ξ)"] "Ξ ⊢ super.m ⇓ err";
    E_ERR_SUPER_ACCESS_2 "E-ErrSuperAccess2" ["Ξ(this) = {i ⋆ v}", "methods(i, v) is undefined"] "Ξ ⊢ super.m ⇓ err";
    E_ERR_SUPER_ACCESS_3 "E-ErrSuperAccess3" ["Ξ(this) = {0 ⋆ C[S…](v…)}", "vparams(C[S…]) is undefined"] "Ξ ⊢ super.m ⇓ err";
    E_ERR_APP "E-ErrApp" ["Ξ ⊢ e₁ ⇓ val v", "v is no λ"] "Ξ ⊢ e₁ e₂ ⇓ err";
    E_ERR_TAPP "E-ErrTApp" ["Ξ ⊢ e ⇓ val v", "v is no Λ"] "Ξ ⊢ e T ⇓ err";
    E_ERR_NEW "E-ErrNew" ["|vparams(C[T…])| ≠ n"] "Ξ ⊢ new C[T…](e₁ … eₙ) ⇓ err";
    E_ERR_OP "E-ErrOp" ["an operand or a test has the wrong kind of value"] "Ξ ⊢ e ⇓ err";
    E_ERR_PROP "E-ErrProp" ["a premise of a rule for e gives err"] "Ξ ⊢ e ⇓ err";
    E_KILL_PROP "E-KillProp" ["a premise of a rule for e gives kill"] "Ξ ⊢ e ⇓ kill";
    E_TIMEOUT "E-Timeout" [] "Ξ ⊢ e ⇓₀ kill";
}

/// The fuel k that bounds a derivation's height, unless a claim asks for less.
pub(super) const TALLEST: u32 = 300_000;

/// The innermost variables that a step of a trace lists.
const SHOWN_BINDINGS: usize = 6;

/// `val v`, or else `err` as [`Outcome::Stuck`] and `kill` as [`Outcome::Limit`].
///
/// Passing a failure up with `?` is the paper's E-ErrProp and E-KillProp rules.
pub(super) type Evaluated = Result<Ref, Box<Outcome>>;

/// `err`, by `rule`.
pub(super) fn err(rule: &Rule, member: Option<Name>) -> Box<Outcome> {
    let cause = match member {
        Some(name) => format!("the search for `{name}` ran past the last mixin"),
        None => rule
            .premises
            .last()
            .unwrap_or(&"super is no value")
            .to_string(),
    };
    Box::new(Outcome::Stuck(format!("err by {}: {cause}", rule.name)))
}

pub(super) struct Rules<'a, 'o> {
    pub(super) module: &'a mut Module,
    pub(super) store: Store,
    budget: &'a mut Budget,
    observer: Option<&'a mut Observer<'o>>,
    /// The judgements whose derivations are under way.
    open: FxHashSet<(Id, Ref)>,
}

impl<'a, 'o> Rules<'a, 'o> {
    pub(super) fn new(
        module: &'a mut Module,
        budget: &'a mut Budget,
        observer: Option<&'a mut Observer<'o>>,
    ) -> Self {
        let (store, open) = Default::default();
        Rules {
            module,
            store,
            budget,
            observer,
            open,
        }
    }

    /// `Ξ ⊢ term ⇓ₖ r`
    pub(super) fn evaluate(&mut self, context: Ref, term: Id, fuel: u32) -> Evaluated {
        let Some(fuel) = fuel.checked_sub(1) else {
            self.budget.cover(&E_TIMEOUT);
            return Err(kill(Limit::Nodes(self.open.len())));
        };
        if !self.open.insert((term, context)) {
            let term = self.printer(context).quote(term);
            let proof =
                format!("the evaluation of {term} has itself as a premise, in the same context");
            return Err(Box::new(Outcome::Diverges(proof)));
        }
        let result = deep(|| self.by_syntax(context, term, fuel));
        self.open.remove(&(term, context));
        result
    }

    fn by_syntax(&mut self, context: Ref, term: Id, fuel: u32) -> Evaluated {
        let here = (context, term);
        match self.module.terms[term].clone() {
            Term::Var(index) => match self.store.variable(context, index) {
                Some(value) => self.fire(&E_VAR, here).map(|()| value),
                None => self.fail(&E_ERR_VAR, here),
            },
            Term::This => match self.store.this(context) {
                Some((_, object)) => self.fire(&E_THIS, here).map(|()| object),
                None => self.fail(&E_ERR_THIS, here),
            },
            Term::Abs(..) => self.give(&E_ABS, here, Cell::Closure(term, context)),
            Term::TypeAbs(_) => self.give(&E_TABS, here, Cell::Closure(term, context)),
            Term::Constant(constant) => self.give(&E_CONST, here, Cell::Constant(constant)),
            Term::App(function, argument) => {
                let function = self.evaluate(context, function, fuel)?;
                let Some((binder, &Term::Abs(_, body), inner)) = self.closure(function) else {
                    return self.fail(&E_ERR_APP, here);
                };
                let argument = self.evaluate(context, argument, fuel)?;
                self.enter(
                    &E_APP,
                    here,
                    Cell::Bind(inner, argument, binder),
                    body,
                    fuel,
                )
            }
            Term::TypeApp(function, ty) => {
                let function = self.evaluate(context, function, fuel)?;
                let Some((binder, &Term::TypeAbs(body), inner)) = self.closure(function) else {
                    return self.fail(&E_ERR_TAPP, here);
                };
                let ty = self.store.close_types(&mut self.module.terms, ty, context);
                self.enter(&E_TAPP, here, Cell::BindType(inner, ty, binder), body, fuel)
            }
            Term::New(class, arguments) => {
                if self.module.class(class).0.fields.len() != arguments.len() {
                    return self.fail(&E_ERR_NEW, here);
                }
                let class = self
                    .store
                    .close_types(&mut self.module.terms, class, context);
                let mut fields = Ref::NIL;
                for argument in arguments {
                    let value = self.evaluate(context, argument, fuel)?;
                    fields = self.store.share(Cell::Bind(fields, value, class));
                }
                self.give(&E_NEW, here, Cell::Object(class, fields))
            }
            Term::Access(receiver, name) => {
                let object = self.evaluate(context, receiver, fuel)?;
                if self.store.object(object).is_none() {
                    return self.fail(&E_ERR_ACCESS, here);
                }
                let search = self.module.terms.add(Term::SuperAccess(name));
                self.enter(&E_ACCESS, here, Cell::This(0, object), search, fuel)
            }
            Term::SuperAccess(name) => self.search(here, name, fuel),
            Term::Binary(operator, left, right) => {
                let left = self.evaluate(context, left, fuel)?;
                let right = self.evaluate(context, right, fuel)?;
                match self.store.operate(operator, left, right, self.budget)? {
                    Some(result) => self.give(&E_OP, here, Cell::Constant(result)),
                    None => self.fail(&E_ERR_OP, here),
                }
            }
            Term::If(test, yes, no) => {
                let test = self.evaluate(context, test, fuel)?;
                let Cell::Constant(Constant::Bool(holds)) = self.store.heap[test] else {
                    return self.fail(&E_ERR_OP, here);
                };
                self.fire(&E_IF, here)?;
                self.evaluate(context, if holds { yes } else { no }, fuel)
            }
            Term::Let(value, body) => {
                let value = self.evaluate(context, value, fuel)?;
                self.enter(&E_LET, here, Cell::Bind(context, value, term), body, fuel)
            }
            Term::Defined(name) => {
                self.fire(&E_DEF, here)?;
                self.evaluate(Ref::NIL, self.module.table.definitions[&name].term, fuel)
            }
            _ => self.fail(&E_ERR_SUPER, here),
        }
    }

    /// The rules for `super.m`. A miss asks again with the index i + 1.
    fn search(&mut self, here: (Ref, Id), name: Name, fuel: u32) -> Evaluated {
        let (context, term) = here;
        let Some((index, object)) = self.store.this(context) else {
            return self.fail(&E_ERR_SUPER_ACCESS_1, here);
        };
        let (instance, fields) = self.store.object(object).expect("`this` is an object");
        if !self.module.has_class(instance) {
            return self.fail(&E_ERR_SUPER_ACCESS_3, here);
        }
        let (class, _) = self.module.class(instance);
        let next = Cell::This(index + 1, object);
        if index == 0 {
            return match class.fields.get_index_of(&name) {
                Some(field) => self
                    .fire(&E_ARG_HIT, here)
                    .map(|()| self.store.fields(fields)[field]),
                None => self.enter(&E_ARG_MISS, here, next, term, fuel),
            };
        }
        if index as usize > class.mixins.len() {
            self.fire(&E_ERR_SUPER_ACCESS_2, here)?;
            return Err(err(&E_ERR_SUPER_ACCESS_2, Some(name)));
        }
        match self.module.method(name, index, instance) {
            Some((_, body)) => self.enter(&E_SUPER_HIT, here, next, body, fuel),
            None => self.enter(&E_SUPER_MISS, here, next, term, fuel),
        }
    }

    fn closure(&self, value: Ref) -> Option<(Id, &Term, Ref)> {
        match self.store.heap[value] {
            Cell::Closure(term, context) => Some((term, &self.module.terms[term], context)),
            _ => None,
        }
    }

    fn give(&mut self, rule: &'static Rule, here: (Ref, Id), value: Cell) -> Evaluated {
        self.fire(rule, here)?;
        Ok(self.store.share(value))
    }

    /// A rule whose last premise evaluates `body` in a new context.
    fn enter(
        &mut self,
        rule: &'static Rule,
        here: (Ref, Id),
        context: Cell,
        body: Id,
        fuel: u32,
    ) -> Evaluated {
        let context = self.give(rule, here, context)?;
        self.evaluate(context, body, fuel)
    }

    fn fail(&mut self, rule: &'static Rule, here: (Ref, Id)) -> Evaluated {
        self.fire(rule, here)?;
        Err(err(rule, None))
    }

    fn fire(
        &mut self,
        rule: &'static Rule,
        (context, term): (Ref, Id),
    ) -> Result<(), Box<Outcome>> {
        self.budget.fire(rule).map_err(kill)?;
        let kept = self.budget.steps() as usize + self.module.terms.node_count();
        self.budget.hold(kept).map_err(kill)?;
        if let Some(observer) = self.observer.take() {
            let shown = self.step(rule, context, term).and_then(&mut *observer);
            self.observer = Some(observer);
            shown.and(self.budget.check_clock()).map_err(kill)?;
        }
        Ok(())
    }

    fn printer(&self, context: Ref) -> Printer<'_> {
        let mut printer = Printer::new(self.module);
        let bindings: Vec<Cell> = self.store.bindings(context).collect();
        for binding in bindings.into_iter().rev() {
            if let Cell::Bind(_, _, binder) | Cell::BindType(_, _, binder) = binding {
                printer.bind(self.module.terms.hint(binder).unwrap_or(name!("x")));
            }
        }
        printer
    }

    fn step(&mut self, rule: &'static Rule, context: Ref, term: Id) -> Result<TraceStep, Limit> {
        print(self.module, term)?;
        let mut step = TraceStep::new(rule, self.printer(context).term(term));
        let used = (self.module.terms.loose(term) as usize).min(SHOWN_BINDINGS);
        let bindings: Vec<Cell> = self.store.bindings(context).take(used).collect();
        for (index, binding) in bindings.into_iter().enumerate().rev() {
            let bound = match binding {
                Cell::Bind(_, value, _) => self.show(value)?,
                Cell::BindType(_, ty, _) => print(self.module, ty)?,
                _ => continue,
            };
            let variable = self.module.terms.add(Term::Var(index as u32));
            let variable = self.printer(context).term(variable);
            step.notes
                .push(("context", doc![variable, " ", &MAPS_TO, " ", bound]));
        }
        if let (Term::This | Term::SuperAccess(_), Some((index, object))) =
            (&self.module.terms[term], self.store.this(context))
        {
            let configured = doc![Doc::literal(index), " ", &STAR, " ", self.show(object)?];
            step.notes
                .push(("context", doc!["this ", &MAPS_TO, " {", configured, "}"]));
            if *rule != E_THIS {
                step.notes.push(("looks in", self.level(index, object)?));
            }
        }
        Ok(step)
    }

    fn level(&mut self, index: u32, object: Ref) -> Result<Doc, Limit> {
        let Some((instance, _)) = self.store.object(object).filter(|_| index > 0) else {
            return Ok("the fields".into());
        };
        match self.module.mixin_at(instance, index) {
            Some((_, applied)) => print(self.module, applied),
            None => Ok("nothing".into()),
        }
    }

    fn show(&mut self, value: Ref) -> Result<Doc, Limit> {
        let term = Reader::new(self.module, &self.store, self.budget).value(value)?;
        print(self.module, term)
    }
}
