//! Mixins' signatures, and tying the knot when a class composes them (Section 2).

mod overrides;

use std::rc::Rc;

use calculi_core::{Diagnostic, Id, Limit, Name, Rule, Settings, Span};

use super::annotations::Unbound;
use super::declarations::{MIXIN_LEVEL, Scopes};
use super::inference::{Inference, Inferred, Inherited, Member, MixinSignature, Reason};
use super::substitution::Fate;
use super::syntax::{
    Annotation, Decl, Declaration, Expr, Kind, Named, Operation, Parent, Ref, Variance,
};
use super::types::{Level, Scheme};
use super::typing::{T_ASCRIBE, T_CALL};
use crate::conditions::{SUPER_CHECK, THIS_CHECK};

pub(super) static T_MIXIN: Rule = Rule::new(
    "T-Mixin",
    &["this : T, super : R ⊢ eᵢ : Sᵢ"],
    "M : ∀α. {this: T, super: R, mᵢ: Sᵢ}",
);
pub(super) static T_COMPOSE: Rule = Rule::new(
    "T-Compose",
    &[
        "Mᵢ : {this: Tᵢ, super: Rᵢ, …}",
        "the members to the left of Mᵢ <: Rᵢ",
        "C <: Tᵢ",
    ],
    "class C extends Mᵢ ok",
);
pub(super) static T_OVERRIDE: Rule = Rule::new(
    "T-Override",
    &["P is a parent class or an interface of C", "C.m <: P.m"],
    "C <: P",
);

impl MixinSignature {
    /// Every type in it with its polarity, in a fixed order.
    pub(super) fn parts(&mut self) -> impl Iterator<Item = (&mut Id, bool)> {
        let needs = [&mut self.this]
            .into_iter()
            .chain(self.refinement.values_mut())
            .chain(&mut self.parameters);
        needs
            .map(|ty| (ty, false))
            .chain(self.methods.values_mut().map(|ty| (ty, true)))
    }
}

impl Inference {
    /// ```text
    ///       this : T, super : R ⊢ eᵢ : Sᵢ
    ///  ─────────────────────────────────────── T-Mixin, where T and R start as variables
    ///   M : ∀ᾱ. {this: T, super: R, m̄ : S̄}
    /// ```
    pub(super) fn check_mixin(&mut self, decl: Decl) -> Inferred<()> {
        self.budget.cover(&T_MIXIN);
        let module = self.module.clone();
        let mixin = &module.declarations[decl];
        self.level = MIXIN_LEVEL;
        self.enter(decl);
        let parameters = self.bind_parameters(&mixin.parameters, Unbound::Flexible)?;
        let this = match mixin.this {
            Some(written) => self.convert(written, Unbound::Rigid)?,
            None => self.fresh(),
        };
        self.this = Some((this, MIXIN_LEVEL));
        self.inherited = Inherited {
            is_inferred: mixin.refinement.is_none(),
            ..Inherited::default()
        };
        for (&name, &written) in mixin.refinement.iter().flatten() {
            let ty = self.convert(written, Unbound::Rigid)?;
            self.inherited.members.insert(name, ty);
        }
        let (mut methods, outer) = (Named::default(), self.named.len());
        for (&name, method) in &mixin.members {
            let ty = match method.signature {
                Some(written) => self.convert(written, Unbound::Rigid)?,
                None => self.fresh(),
            };
            method
                .body
                .into_iter()
                .try_for_each(|body| self.check(body, ty))?;
            methods.insert(name, ty);
            self.named.truncate(outer);
        }
        let refinement = std::mem::take(&mut self.inherited).members;
        self.known[decl].mixin = Some(Rc::new(MixinSignature {
            this,
            refinement,
            parameters,
            methods,
        }));
        self.level = 1;
        Ok(self.close_mixin(decl, 1)?)
    }

    /// Generalises a mixin's signature, if it has variables just above `level`.
    pub(super) fn close_mixin(&mut self, decl: Decl, level: Level) -> Result<(), Limit> {
        let Some(mut signature) = self.known[decl].mixin.as_deref().cloned() else {
            return Ok(());
        };
        let roots = signature
            .parts()
            .map(|(ty, positive)| (*ty, positive))
            .collect();
        let simple = self.simplify(roots, level)?;
        for ((ty, _), simple) in signature.parts().zip(simple) {
            *ty = self.types.at(self.types.peel(*ty).1, simple);
        }
        self.known[decl].mixin = Some(Rc::new(signature));
        self.known[decl].scheme = Some(Scheme {
            level,
            ty: self.types.extreme(false),
        });
        Ok(())
    }

    /// Gives a variable to each member of a class that has no signature.
    pub(super) fn open_members(&mut self, decl: Decl) {
        let module = self.module.clone();
        let class = &module.declarations[decl];
        let mixins = class
            .parent_declarations()
            .map(|parent| &module.declarations[parent]);
        let layers = mixins
            .filter(|parent| parent.kind == Kind::Mixin)
            .chain([class]);
        for (&name, method) in layers.flat_map(|layer| &layer.members) {
            let types = &mut self.types;
            let open = || Member {
                scheme: Scheme::monomorphic(types.fresh(1)),
                span: class.own.span,
                is_field: false,
            };
            let member = self.known[decl].members.entry(name).or_insert_with(open);
            if class.members.contains_key(&name) {
                member.span = method.span;
            }
        }
    }

    /// ```text
    ///  Mᵢ : {this: Tᵢ, super: Rᵢ, …}   the members to the left of Mᵢ <: Rᵢ   C <: Tᵢ
    ///  ───────────────────────────────────────────────────────────────────────────── T-Compose
    ///                             class C extends M̄ ok
    /// ```
    pub(super) fn compose(
        &mut self,
        decl: Decl,
        scopes: &Scopes,
        settings: &Settings,
    ) -> Inferred<()> {
        self.budget.cover(&T_COMPOSE);
        let module = self.module.clone();
        let class = &module.declarations[decl];
        self.enter(decl);
        self.bind_parameters(&class.parameters, Unbound::Refused)?;
        let operands = self.operands_of_constructor(class);
        let own = self.own_instance(decl);
        let own = self.types.at(class.own.span, own);
        self.inherited = Inherited::default();
        let mut needs = Vec::new();
        for parent in &class.parents {
            let Some((target, slot)) = parent.resolved else {
                continue;
            };
            match module.declarations[target].kind {
                Kind::Class => {
                    let ty = self.known[decl].parents[0];
                    self.check(operands[slot], ty)?;
                    self.inherited.parent = Some(ty);
                }
                Kind::Mixin => {
                    needs.push(self.mix_in(target, parent, &operands[slot..], settings)?)
                }
                _ => {}
            }
        }
        self.this = Some((own, 1));
        for (name, method) in &class.members {
            let Some(body) = method.body else {
                continue;
            };
            self.enter(decl);
            self.named
                .extend(method.signature.iter().flat_map(|written| &scopes[written]));
            self.check(body, self.known[decl].members[name].scheme.ty)?;
        }
        for (name, member) in self.known[decl].members.clone() {
            if member.is_field
                || class
                    .members
                    .get(&name)
                    .is_some_and(|method| method.body.is_some())
            {
                continue;
            }
            let Some(provided) = self.provided(name)? else {
                let message = format!(
                    "`{name}` has a signature, and nothing that `{}` extends defines it",
                    class.name
                );
                return Err(Diagnostic::error("unimplemented", message)
                    .at(member.span)
                    .into());
            };
            self.require(
                provided,
                member.scheme.ty,
                Reason::of(&T_ASCRIBE, member.span),
            )?;
        }
        for (needed, span) in needs.into_iter().filter(|_| settings.keeps(&THIS_CHECK)) {
            self.require(
                own,
                needed,
                Reason {
                    code: "this-requirement",
                    ..Reason::of(&T_COMPOSE, span)
                },
            )?;
        }
        Ok(())
    }

    fn operands_of_constructor(&self, class: &Declaration) -> Vec<Ref<Expr>> {
        let mut next = class.own.body;
        while let Some(expr) = next.take() {
            match &self.module.exprs[expr] {
                Expr::Lambda(_, body) => next = Some(*body),
                Expr::Strict(Operation::Build(_), operands) => return operands.clone(),
                _ => {}
            }
        }
        Vec::new()
    }

    /// A copy of a mixin's signature, at the type arguments that are `given`.
    pub(super) fn mixin_instance(
        &mut self,
        decl: Decl,
        given: &[Id],
        fate: Fate,
    ) -> MixinSignature {
        let known = &self.known[decl];
        let mut signature = known
            .mixin
            .as_deref()
            .expect("a mixin is checked before its uses")
            .clone();
        let given = known
            .parameters
            .iter()
            .zip(given)
            .map(|(&own, &given)| (own, [given; 2]));
        let mut substitution =
            self.substitution(known.scheme.map_or(0, |scheme| scheme.level), fate, given);
        for (ty, positive) in signature.parts() {
            *ty = self.copy(*ty, positive, &mut substitution);
        }
        signature
    }

    /// Puts a mixin on top of the members so far, and gives what it needs of `this`.
    fn mix_in(
        &mut self,
        decl: Decl,
        parent: &Parent,
        arguments: &[Ref<Expr>],
        settings: &Settings,
    ) -> Inferred<(Id, Span)> {
        let module = self.module.clone();
        let span = module.annotations.span(parent.annotation);
        let mut given = Vec::new();
        if let Annotation::Declared(_, written) = &module.annotations[parent.annotation] {
            for &(_, argument) in written {
                given.push(self.convert(argument, Unbound::Flexible)?);
            }
        }
        let signature = self.mixin_instance(decl, &given, Fate::Fresh);
        for (&argument, &needed) in arguments.iter().zip(&signature.parameters) {
            let found = self.infer(argument)?;
            self.require(
                found,
                needed,
                Reason::of(&T_CALL, module.exprs.span(argument)),
            )?;
        }
        for (&name, &needed) in signature
            .refinement
            .iter()
            .filter(|_| settings.keeps(&SUPER_CHECK))
        {
            let reason = Reason {
                code: "super-requirement",
                span,
                rule: &T_COMPOSE,
                premise: 1,
            };
            let Some(provided) = self.provided(name)? else {
                let mixin = module.declarations[decl].name;
                let message = format!(
                    "the mixin `{mixin}` needs `super.{name}`, but nothing to its left defines it"
                );
                let error = Diagnostic::error(reason.code, message)
                    .at(span)
                    .premise(&T_COMPOSE, T_COMPOSE.premises[1]);
                let asked = self
                    .types
                    .peel(needed)
                    .1
                    .unwrap_or(module.declarations[decl].own.span);
                return Err(error.label(asked, "the mixin asks for it here").into());
            };
            self.require(provided, needed, reason)?;
        }
        self.inherited.members.extend(signature.methods);
        Ok((signature.this, span))
    }
}
