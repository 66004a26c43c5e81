//! Well-formed interfaces, mixins and classes, and the inheritance check (Figure 4).

use calculi_core::{Diagnostic, Id, Name, Rule, Settings, Span, doc};
use rustc_hash::FxHashMap;

use super::checker::{Checked, Checker, Proof};
use super::printer::INHERITS;
use super::syntax::{Class, Context, Term, Written};
use super::types::{instantiate, intersection};
use crate::conditions::{SUPER_CHECK, THIS_CHECK};
use crate::outcomes::{Refusal, unchecked};

pub(super) static MIXIN_CHECK: Rule = Rule::new(
    "MixinCheck",
    &["this : T, super : R ⊢ e : S for each m : S = e in M"],
    "M ok",
);
pub(super) static INTERFACE_CHECK: Rule = Rule::new(
    "InterfaceCheck",
    &[
        "J ok",
        "mtype(m, &J[T…]) = ∅, or S <: mtype(m, &J[T…]), for each m : S in I",
    ],
    "I ok",
);
pub(super) static CLASS_CHECK: Rule = Rule::new(
    "ClassCheck",
    &[
        "I ok",
        "Mᵢ ok",
        "Mᵢ ⇒ C",
        "search(m, 0, C) <: mtype(m, I[U…]) for each m of I",
    ],
    "C ok",
);
pub(super) static INHERIT_CHECK: Rule = Rule::new(
    "InheritCheck",
    &[
        "I[U…] <: [V/Y]T",
        "search(m, i + 1, C) <: [V/Y]S for each m : S in R",
    ],
    "Mᵢ ⇒ C",
);

impl Checker<'_> {
    /// Checks every top-level definition, and gives each one's derivation if those are kept.
    pub(super) fn table(
        &mut self,
        settings: &Settings,
    ) -> Result<FxHashMap<Name, Proof>, Vec<Diagnostic>> {
        let table = self.order.module.table.clone();
        let mut proofs = FxHashMap::default();
        let mut errors = Vec::new();
        let mut record = |name: Name, span: Span, checked: Checked<Proof>| {
            match checked {
                Ok(proof) => drop(proofs.insert(name, proof)),
                Err(Refusal::Error(error)) => errors.push(*error),
                Err(Refusal::Limit(limit)) => return Err(vec![unchecked(limit, span)]),
            }
            match errors.len() {
                Diagnostic::MOST_REPORTED => Err(std::mem::take(&mut errors)),
                _ => Ok(()),
            }
        };
        let mut declarers: FxHashMap<Name, u32> = FxHashMap::default();
        for &member in table.interfaces.values().flat_map(|i| i.members.keys()) {
            *declarers.entry(member).or_default() += 1;
        }
        for (&name, interface) in &table.interfaces {
            record(name, interface.span, self.interface(name, &declarers))?;
        }
        for (&name, body) in &table.definitions {
            self.context = Context::default();
            let typed = self.for_some_choices(|this| this.infer_body(body));
            let Some(ty) = typed.as_ref().ok().map(|typed| typed.ty) else {
                // What follows may use this definition, and it has no type.
                record(name, body.span(), typed.map(|_| None))?;
                return Err(errors);
            };
            self.defined.insert(name, ty);
            record(name, body.span(), typed.map(|typed| typed.proof))?;
        }
        for (&name, mixin) in &table.mixins {
            record(name, mixin.span, self.mixin(name))?;
        }
        for (&name, class) in &table.classes {
            record(name, class.span, self.class(name, class, settings))?;
        }
        self.context = Context::default();
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() {
            Ok(proofs)
        } else {
            Err(errors)
        }
    }

    fn enter(&mut self, parameters: &[Name]) {
        self.context = Context {
            variables: parameters.iter().map(|&name| (name, None)).collect(),
            parameters: parameters.len(),
            ..Context::default()
        };
    }

    fn ok(&mut self, rule: &'static Rule, name: Name, premises: Vec<Proof>) -> Checked<Proof> {
        self.order.budget.cover(rule);
        Ok(self.prove(rule, &[], premises, |printer| {
            doc![printer.name(name), " ok"]
        })?)
    }

    /// InterfaceCheck.
    fn interface(&mut self, name: Name, declarers: &FxHashMap<Name, u32>) -> Checked<Proof> {
        let interface = self.order.module.table.interfaces[&name].clone();
        self.enter(&interface.parameters);
        let parents = intersection(&mut self.order.module.terms, interface.parents.clone());
        let mut premises = Vec::new();
        for (&member, own) in &interface.members {
            // A name that no other interface has needs no climb through the ancestors.
            if declarers[&member] > 1
                && let Some(inherited) = self.order.mtype(member, parents)?
            {
                if !self.order.holds(own.ty, inherited)? {
                    let (own_text, inherited) = (self.quote(own.ty), self.quote(inherited));
                    let message = format!(
                        "`{member}` has type {own_text}, which does not refine the inherited {inherited}"
                    );
                    let error = Diagnostic::error("bad-refinement", message).at(own.span);
                    return Err(error
                        .premise(&INTERFACE_CHECK, "S <: mtype(m, &J[T…])")
                        .into());
                }
                premises.push(self.derive_subtyping(own.ty, inherited)?);
            }
        }
        self.ok(&INTERFACE_CHECK, name, premises)
    }

    /// MixinCheck.
    fn mixin(&mut self, name: Name) -> Checked<Proof> {
        let mixin = self.order.module.table.mixins[&name].clone();
        self.enter(&mixin.parameters);
        self.context.this = Some(mixin.this.ty);
        let refinement = mixin.refinement.iter();
        self.context.refinement = refinement.map(|(&m, needed)| (m, needed.ty)).collect();
        let mut premises = Vec::new();
        for (signature, body) in mixin.methods.values() {
            premises.push(self.for_some_choices(|this| {
                let typed = this.infer_body(body)?;
                this.subsume(typed, signature.ty, &MIXIN_CHECK, 0)
            })?);
        }
        self.ok(&MIXIN_CHECK, name, premises)
    }

    /// ClassCheck.
    fn class(&mut self, name: Name, class: &Class, settings: &Settings) -> Checked<Proof> {
        self.enter(&class.parameters);
        let terms = &mut self.order.module.terms;
        let own = (0..class.parameters.len() as u32).rev();
        let own = own.map(|index| terms.add(Term::Var(index))).collect();
        let instance = terms.add(Term::Applied(name, own));
        let mut premises = Vec::new();
        for index in (1..=class.mixins.len() as u32).rev() {
            premises.push(self.inherit(instance, class, index, settings)?);
        }
        let Written {
            ty: interface,
            span,
        } = class.interface;
        for member in self.order.module.mnames(interface) {
            let Some(needed) = self.order.mtype(member, interface)? else {
                continue;
            };
            premises.push(self.provides(instance, 0, member, needed, |needed, found| {
                let message = format!("`{name}` must have `{member}: {needed}`, but {found}");
                let error = Diagnostic::error("unimplemented", message).at(span);
                error.premise(&CLASS_CHECK, CLASS_CHECK.premises[3])
            })?);
        }
        self.ok(&CLASS_CHECK, name, premises)
    }

    /// InheritCheck.
    fn inherit(
        &mut self,
        instance: Id,
        class: &Class,
        index: u32,
        settings: &Settings,
    ) -> Checked<Proof> {
        let Written { ty: applied, span } = class.mixins[index as usize - 1];
        let (name, arguments) = self.order.module.applied(applied);
        let mixin = self.order.module.table.mixins[&name].clone();
        let mut premises = Vec::new();
        if settings.keeps(&THIS_CHECK) {
            let this = instantiate(&mut self.order.module.terms, mixin.this.ty, &arguments);
            if !self.order.holds(class.interface.ty, this)? {
                let (needed, found) = (self.quote(this), self.quote(class.interface.ty));
                let message =
                    format!("`{name}` needs `this: {needed}`, but the class has type {found}");
                return Err(Diagnostic::error("this-requirement", message)
                    .at(span)
                    .label(mixin.this.span, "the mixin asks for it here")
                    .premise(&INHERIT_CHECK, INHERIT_CHECK.premises[0])
                    .into());
            }
            premises.push(self.derive_subtyping(class.interface.ty, this)?);
        }
        for (&member, asked) in mixin
            .refinement
            .iter()
            .filter(|_| settings.keeps(&SUPER_CHECK))
        {
            let needed = instantiate(&mut self.order.module.terms, asked.ty, &arguments);
            premises.push(self.provides(
                instance,
                index + 1,
                member,
                needed,
                |needed, found| {
                    let message = format!(
                        "`{name}` needs `super.{member}: {needed}`, but to its left {found}"
                    );
                    Diagnostic::error("super-requirement", message)
                        .at(span)
                        .label(asked.span, "the mixin asks for it here")
                        .premise(&INHERIT_CHECK, INHERIT_CHECK.premises[1])
                },
            )?);
        }
        self.order.budget.cover(&INHERIT_CHECK);
        Ok(
            self.prove(&INHERIT_CHECK, &[applied, instance], premises, |printer| {
                doc![
                    printer.term(applied),
                    " ",
                    &INHERITS,
                    " ",
                    printer.term(instance)
                ]
            })?,
        )
    }

    /// `search(member, index, C) <: needed`. `complain` gets the needed type and what was found.
    fn provides(
        &mut self,
        instance: Id,
        index: u32,
        member: Name,
        needed: Id,
        complain: impl FnOnce(String, String) -> Diagnostic,
    ) -> Checked<Proof> {
        self.order.budget.poll()?;
        let found = match self.order.module.search(member, index, instance) {
            Some(found) if self.order.holds(found, needed)? => {
                return Ok(self.derive_subtyping(found, needed)?);
            }
            Some(found) => format!("it has type {}", self.quote(found)),
            None => "nothing defines it".to_owned(),
        };
        Err(complain(self.quote(needed), found).into())
    }
}
