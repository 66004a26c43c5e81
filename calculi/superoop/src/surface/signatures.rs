//! Showing what was inferred, and checking a signature that a program states.

use calculi_core::{Diagnostic, Doc, Id, Limit, Rule, Span, name};

use super::annotations::Unbound;
use super::inference::{Inference, Inferred, MixinSignature, Reason};
use super::printer::TypePrinter;
use super::substitution::Fate;
use super::syntax::{Annotation, Assertion, Decl, Kind, Named};
use super::types::{Head, Type};

pub(super) static T_SIGNATURE: Rule = Rule::new(
    "T-Signature",
    &[
        "N : S is inferred",
        "S is at least as general as T",
        "T is at least as general as S",
    ],
    "N : T ok",
);

impl Inference {
    /// What `calculi type` shows of a declaration.
    pub(super) fn signature_of(&mut self, decl: Decl) -> Result<Doc, Limit> {
        let known = self.known[decl].clone();
        let kind = self.module.declarations[decl].kind;
        let parts = match (kind, known.mixin) {
            (_, Some(mixin)) => self.mixin_parts(&mixin),
            (Kind::Class | Kind::Module | Kind::Interface, _) => known
                .members
                .iter()
                .map(|(&name, member)| (name, member.scheme.ty))
                .collect(),
            _ => {
                let ty = known
                    .scheme
                    .map_or_else(|| self.types.extreme(true), |scheme| scheme.ty);
                return TypePrinter::for_signature(self, &known.parameters).scheme(ty);
            }
        };
        TypePrinter::for_signature(self, &known.parameters).signature(&parts, kind == Kind::Mixin)
    }

    /// A mixin's signature as labelled types, without the requirements that ask for nothing.
    fn mixin_parts(&mut self, mixin: &MixinSignature) -> Named<Id> {
        let refinement = self.types.record(mixin.refinement.clone());
        let parameters = self.types.shape(
            Head::Tuple(mixin.parameters.len()),
            mixin.parameters.clone(),
        );
        let mut parts = Named::default();
        let anything = self.types.extreme(false);
        parts.extend(
            (self.types.peel(mixin.this).0 != anything).then_some((name!("this"), mixin.this)),
        );
        parts.extend((refinement != anything).then_some((name!("super"), refinement)));
        parts.extend((!mixin.parameters.is_empty()).then_some((name!("new"), parameters)));
        parts.extend(&mixin.methods);
        parts
    }

    /// A mixin as a function from what it needs to what it gives.
    fn mixin_as_function(&mut self, mut parts: Named<Id>) -> Id {
        let anything = self.types.extreme(false);
        let needs = [name!("this"), name!("super"), name!("new")]
            .map(|name| parts.shift_remove(&name).unwrap_or(anything));
        let gives = self.types.record(parts);
        self.types.function(&needs, gives)
    }

    /// ```text
    ///  N : S is inferred   S subsumes T   T subsumes S
    ///  ─────────────────────────────────────────────── T-Signature
    ///                      N : T ok
    /// ```
    pub(super) fn check_assertion(&mut self, assertion: &Assertion) -> Inferred<()> {
        let module = self.module.clone();
        let Annotation::Declared(decl, _) = module.annotations[assertion.subject] else {
            unreachable!("every name was resolved")
        };
        let span = module.annotations.span(assertion.signature);
        let is_mixin = module.declarations[decl].kind == Kind::Mixin;
        if !is_mixin {
            self.enter(decl);
        }
        let stated = self.convert(assertion.signature, Unbound::Rigid)?;
        let Some(stated) = self.fields_of(stated) else {
            return Err(Diagnostic::error(
                "wrong-signature",
                "a signature lists members in braces",
            )
            .at(span)
            .into());
        };
        if let Some(mixin) = self.known[decl].mixin.clone() {
            let inferred = self.mixin_parts(&mixin);
            let pair = [inferred, stated].map(|parts| self.mixin_as_function(parts));
            return self.require_equivalent(pair, &[], span);
        }
        let (own, parameters) = (self.own_instance(decl), self.known[decl].parameters.clone());
        for (name, stated) in stated {
            let Some((owner, slots, member)) = self.declarations_of(own, name).into_iter().next()
            else {
                let message = format!(
                    "`{}` has no member `{name}`",
                    module.declarations[decl].name
                );
                return Err(Diagnostic::error("wrong-signature", message)
                    .at(span)
                    .into());
            };
            let inferred = self.specialise(member.scheme.ty, owner, &slots, Fate::Fresh);
            self.require_equivalent([inferred, stated], &parameters, span)?;
        }
        Ok(())
    }

    fn fields_of(&self, record: Id) -> Option<Named<Id>> {
        let field = |&part: &Id| match self.types.bare(part) {
            Type::Shape(Head::Field(name), ty) => Some((*name, ty[0])),
            _ => None,
        };
        match self.types.bare(record) {
            Type::And(parts) => parts.iter().map(field).collect(),
            _ => Some(Named::from_iter([field(&record)?])),
        }
    }

    /// Some instance of each is below the other at unknown types. The `fixed` variables stay.
    fn require_equivalent(&mut self, pair: [Id; 2], fixed: &[Id], span: Span) -> Inferred<()> {
        for (premise, [general, special]) in [(1, pair), (2, [pair[1], pair[0]])] {
            let [general, special] =
                [(general, Fate::Fresh), (special, Fate::Rigid)].map(|(ty, fate)| {
                    let mut substitution =
                        self.substitution(0, fate, fixed.iter().map(|&own| (own, [own; 2])));
                    self.copy(ty, true, &mut substitution)
                });
            self.require(
                general,
                special,
                Reason {
                    code: "wrong-signature",
                    span,
                    rule: &T_SIGNATURE,
                    premise,
                },
            )?;
        }
        Ok(())
    }
}
