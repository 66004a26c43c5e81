//! Checking the top-level declarations, a group of mutually recursive ones at a time.
//!
//! Within a group, whatever has no signature has one type for all its uses. It is generalised when
//! the whole group is done.

use calculi_core::{Diagnostic, Id, Name, Settings, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::Unbound;
use super::elaborate::groups;
use super::inference::{Inference, Inferred, Member};
use super::syntax::{Annotation, Decl, Definition, Kind, Ref};
use super::types::{Level, Scheme};
use crate::outcomes::{MOST_ERRORS, Refusal, unchecked};

/// The type variables that each signature brings into scope, for the body that it is of.
pub(super) type Scopes = FxHashMap<Ref<Annotation>, Vec<(Name, Id)>>;

impl Inference {
    /// Gives every declaration its type, or all the errors.
    pub(super) fn check_program(&mut self, settings: &Settings) -> Result<(), Vec<Diagnostic>> {
        let module = self.module.clone();
        let mut errors = Vec::new();
        let mut scopes = Scopes::default();
        let all = 0..module.declarations.len();
        let span = |decl: Decl| module.declarations[decl].own.span;
        let mut recursive = Vec::new();
        for decl in all.clone() {
            let declared = self.attempt(|this| this.declare_parameters(decl, &mut recursive));
            record(declared, span(decl), &mut errors)?;
        }
        let mut guarded = FxHashSet::default();
        for (ty, written) in recursive {
            let checked = self.require_guarded(ty, written, &mut guarded, 0);
            record(checked, module.annotations.span(written), &mut errors)?;
        }
        finish(&mut errors)?;
        for decl in all {
            let declared = self.attempt(|this| this.declare(decl, &mut scopes));
            record(declared, span(decl), &mut errors)?;
        }
        finish(&mut errors)?;
        // What depends on a rejected declaration is not checked, since its errors would be echoes.
        let mut rejected = FxHashSet::default();
        for group in groups(&module, |declaration| declaration.uses.clone()) {
            let mut uses = group
                .iter()
                .flat_map(|&decl| &module.declarations[decl].uses);
            let is_accepted = !uses.any(|used| rejected.contains(used)) && {
                let checked = self.attempt(|this| this.check_group(&group, &scopes, settings));
                record(checked, span(group[0]), &mut errors)?
            };
            rejected.extend(group.into_iter().filter(|_| !is_accepted));
        }
        finish(&mut errors)?;
        for assertion in &module.assertions {
            let checked = self.attempt(|this| this.check_assertion(assertion));
            record(
                checked,
                module.annotations.span(assertion.subject),
                &mut errors,
            )?;
        }
        finish(&mut errors)
    }

    /// Makes the type parameters, and reads an alias. Its recursion is checked once all are read.
    fn declare_parameters(
        &mut self,
        decl: Decl,
        recursive: &mut Vec<(Id, Ref<Annotation>)>,
    ) -> Inferred<()> {
        let module = self.module.clone();
        let declaration = &module.declarations[decl];
        self.level = if declaration.kind == Kind::Mixin {
            MIXIN_LEVEL
        } else {
            1
        };
        let parameters = declaration.type_parameters.iter();
        self.known[decl].parameters = parameters
            .map(|&(name, ..)| self.introduce(name, Unbound::Rigid))
            .collect();
        if let (Kind::Alias, Some(written)) = (declaration.kind, declaration.own.signature) {
            let (ty, knots) = self.convert_unchecked(written, Unbound::Refused)?;
            self.known[decl].scheme = Some(Scheme::closed(ty));
            recursive.extend(knots.into_iter().chain([ty]).map(|ty| (ty, written)));
        }
        Ok(())
    }

    /// Puts the type parameters of `decl` in scope, and nothing else.
    pub(super) fn enter(&mut self, decl: Decl) {
        let names = self.module.declarations[decl]
            .type_parameters
            .iter()
            .map(|&(name, ..)| name);
        self.named = names
            .zip(self.known[decl].parameters.iter().copied())
            .collect();
    }

    fn signature(
        &mut self,
        decl: Decl,
        written: Ref<Annotation>,
        scopes: &mut Scopes,
    ) -> Inferred<Scheme> {
        self.enter(decl);
        let ty = self.convert(written, Unbound::Rigid)?;
        scopes.insert(written, self.named.clone());
        Ok(Scheme::closed(ty))
    }

    /// Records all that annotations tell: fields, parents, constructors and signatures.
    fn declare(&mut self, decl: Decl, scopes: &mut Scopes) -> Inferred<()> {
        let module = self.module.clone();
        let declaration = &module.declarations[decl];
        match (declaration.kind, declaration.own.signature) {
            (Kind::Function | Kind::Let, Some(written)) => {
                self.known[decl].scheme = Some(self.signature(decl, written, scopes)?);
                return Ok(());
            }
            (Kind::Class | Kind::Module | Kind::Interface, _) => self.enter(decl),
            _ => return Ok(()),
        }
        let fields = self.bind_parameters(&declaration.parameters, Unbound::Refused)?;
        for (field, &ty) in declaration.parameters.iter().zip(&fields) {
            let member = Member {
                scheme: Scheme::closed(ty),
                span: field.span,
                is_field: true,
            };
            self.known[decl].members.insert(field.binder.name, member);
        }
        for parent in &declaration.parents {
            if parent
                .resolved
                .is_some_and(|(target, _)| module.declarations[target].kind != Kind::Mixin)
            {
                let ty = self.convert(parent.annotation, Unbound::Refused)?;
                self.known[decl].parents.push(ty);
            }
        }
        let own = self.own_instance(decl);
        let ty = if declaration.kind == Kind::Class {
            self.types.function(&fields, own)
        } else {
            own
        };
        self.known[decl].scheme = Some(Scheme::closed(ty));
        for (
            &name,
            &Definition {
                span, signature, ..
            },
        ) in &declaration.members
        {
            if let Some(written) = signature {
                let member = Member {
                    scheme: self.signature(decl, written, scopes)?,
                    span,
                    is_field: false,
                };
                self.known[decl].members.entry(name).or_insert(member);
            }
        }
        Ok(())
    }

    fn check_group(
        &mut self,
        group: &[Decl],
        scopes: &Scopes,
        settings: &Settings,
    ) -> Inferred<()> {
        let module = self.module.clone();
        let of_kind = |kinds: &'static [Kind]| {
            let declarations = &module.declarations;
            group
                .iter()
                .copied()
                .filter(move |&decl| kinds.contains(&declarations[decl].kind))
        };
        let (values, classes) = (
            of_kind(&[Kind::Function, Kind::Let]),
            of_kind(&[Kind::Class, Kind::Module]),
        );
        for decl in values.clone() {
            self.known[decl]
                .scheme
                .get_or_insert_with(|| Scheme::monomorphic(self.types.fresh(1)));
        }
        classes.clone().for_each(|decl| self.open_members(decl));
        for decl in of_kind(&[Kind::Mixin]) {
            self.check_mixin(decl)?;
        }
        for decl in values {
            let Definition {
                signature, body, ..
            } = module.declarations[decl].own;
            self.named = signature
                .map(|written| scopes[&written].clone())
                .unwrap_or_default();
            if let (Some(body), Some(scheme)) = (body, self.known[decl].scheme) {
                self.check(body, scheme.ty)?;
            }
        }
        for decl in classes.clone() {
            self.compose(decl, scopes, settings)?;
        }
        for &decl in group {
            let mut known = std::mem::take(&mut self.known[decl].members);
            let mut own = self.known[decl].scheme;
            for scheme in known
                .values_mut()
                .map(|member| &mut member.scheme)
                .chain(&mut own)
            {
                if scheme.level == Level::MAX {
                    *scheme = self.generalise(scheme.ty, 0)?;
                }
            }
            (self.known[decl].members, self.known[decl].scheme) = (known, own);
            self.close_mixin(decl, 0)?;
        }
        of_kind(&[Kind::Class, Kind::Module, Kind::Interface])
            .try_for_each(|decl| self.check_overrides(decl))
    }
}

/// A mixin is generalised before the rest of its group, so that each class there has its own copy.
pub(super) const MIXIN_LEVEL: Level = 2;

/// Keeps an error and tells whether there was none. A limit ends the checking.
fn record(
    checked: Inferred<()>,
    span: Span,
    errors: &mut Vec<Diagnostic>,
) -> Result<bool, Vec<Diagnostic>> {
    match checked {
        Ok(()) => return Ok(true),
        Err(Refusal::Error(error)) => errors.push(*error),
        Err(Refusal::Limit(limit)) => {
            errors.push(unchecked(limit, span));
            finish(errors)?;
        }
    }
    if errors.len() >= MOST_ERRORS {
        finish(errors)?;
    }
    Ok(false)
}

fn finish(errors: &mut Vec<Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() {
        Ok(())
    } else {
        Err(std::mem::take(errors))
    }
}
