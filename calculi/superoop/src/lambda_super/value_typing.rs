//! Value typing (Figures 7 and 8), which the claims of preservation and soundness need.

use calculi_core::heap::Ref;
use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Rule, name};
use rustc_hash::FxHashMap;

use super::checker::{Checked, Checker};
use super::syntax::{Context, Named, Term};
use super::values::{Cell, Store};

pub(super) static VT_OBJECT: Rule = Rule::new(
    "VT-Object",
    &["vparams(C[T…]) = mᵢ : Uᵢ", "vᵢ : Uᵢ", "ctype(C[T…]) = V"],
    "C[T…](vᵢ) : V",
);
pub(super) static VT_CLOSURE: Rule = Rule::new(
    "VT-Closure",
    &[
        "Γ ⊨ Ξ",
        "R ⊨ Ξ(this), if this ∈ dom(Ξ)",
        "Γ, super : R ⊢ e : T",
    ],
    "⟨e, Ξ⟩ : T",
);

impl Checker<'_> {
    /// The least type of a value.
    pub(super) fn type_of_value(
        &mut self,
        store: &Store,
        value: Ref,
        known: &mut FxHashMap<Ref, Id>,
    ) -> Checked<Id> {
        if let Some(&ty) = known.get(&value) {
            return Ok(ty);
        }
        let ty = deep(|| match store.heap[value] {
            Cell::Constant(constant) => {
                Ok(self.order.module.terms.add(Term::Base(constant.base())))
            }
            Cell::Object(class, fields) => self.object(store, class, fields, known),
            Cell::Closure(term, context) => self.closure(store, term, context, known),
            _ => unreachable!("a context is not a value"),
        })?;
        known.insert(value, ty);
        Ok(ty)
    }

    /// VT-Object.
    fn object(
        &mut self,
        store: &Store,
        class: Id,
        fields: Ref,
        known: &mut FxHashMap<Ref, Id>,
    ) -> Checked<Id> {
        self.order.budget.cover(&VT_OBJECT);
        let declared = self.order.module.vparams(class);
        for (field, (name, needed)) in store.fields(fields).into_iter().zip(declared) {
            let found = self.type_of_value(store, field, known)?;
            if !self.order.holds(found, needed)? {
                let (found, needed) = (self.quote(found), self.quote(needed));
                let message = format!("its field `{name}: {needed}` holds a {found}");
                return Err(Diagnostic::error("type-mismatch", message).into());
            }
        }
        Ok(self.order.module.ctype(class))
    }

    /// VT-Abs and VT-TAbs, with the least Γ and R.
    fn closure(
        &mut self,
        store: &Store,
        term: Id,
        runtime: Ref,
        known: &mut FxHashMap<Ref, Id>,
    ) -> Checked<Id> {
        self.order.budget.cover(&VT_CLOSURE);
        let mut context = Context::default();
        for binding in store.bindings(runtime) {
            match binding {
                Cell::Bind(_, value, _) => {
                    let ty = self.type_of_value(store, value, known)?;
                    context.variables.push((name!("x"), Some(ty)));
                }
                Cell::This(index, object) => {
                    context.this = Some(self.type_of_value(store, object, known)?);
                    let (class, _) = store.object(object).expect("`this` is an object");
                    context.refinement = self.least_refinement(term, index, class);
                }
                _ => context.variables.push((name!("X"), None)),
            }
        }
        context.variables.reverse();
        let term = store.close_types(&mut self.order.module.terms, term, runtime);
        self.context = context;
        let typed = self.infer_body(&term.into());
        self.context = Context::default();
        Ok(typed?.ty)
    }

    /// `search(m, i, C)` for each `super.m` in `term`.
    fn least_refinement(&mut self, term: Id, index: u32, class: Id) -> Named<Id> {
        let module = &mut *self.order.module;
        let asked = |subterm| match module.terms[subterm] {
            Term::SuperAccess(name) => Some(name),
            _ => None,
        };
        let names: Vec<Name> = module
            .terms
            .subterms(term)
            .into_iter()
            .filter_map(asked)
            .collect();
        let found = |name| Some((name, module.search(name, index, class)?));
        names.into_iter().filter_map(found).collect()
    }
}
