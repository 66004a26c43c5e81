//! What a class owes to its parent class and to its interfaces.

use super::*;

impl Inference {
    /// ```text
    ///  C.m <: P.m for each member m of P
    ///  ───────────────────────────────── T-Override, for the parent class and each interface
    ///               C <: P
    /// ```
    pub(in crate::surface) fn check_overrides(&mut self, decl: Decl) -> Inferred<()> {
        let module = self.module.clone();
        let class = &module.declarations[decl];
        let own = self.own_instance(decl);
        for parent in self.known[decl].parents.clone() {
            self.budget.cover(&T_OVERRIDE);
            let span = self.types.peel(parent).1.unwrap_or(class.own.span);
            let mut names: Named<()> = self.known[decl]
                .members
                .keys()
                .map(|&name| (name, ()))
                .collect();
            // A parent class has seen to its own interfaces, and an interface needs no bodies.
            let is_interface = self
                .types
                .tag_of(parent)
                .is_some_and(|tag| self.hierarchy.is_interface(tag));
            if is_interface && class.kind != Kind::Interface {
                for (interface, _) in self.ancestors(parent, |_, _| false) {
                    names.extend(self.known[interface].members.keys().map(|&name| (name, ())));
                }
            }
            for name in names.into_keys() {
                self.spend()?;
                for (owner, slots, inherited) in self.declarations_of(parent, name) {
                    let needed = self.specialise(inherited.scheme.ty, owner, &slots, Fate::Rigid);
                    let found = self.declarations_of(own, name).into_iter().next();
                    let is_implemented = |&(by, ..): &(Decl, _, _)| {
                        by == decl || module.declarations[by].kind != Kind::Interface
                    };
                    let Some((by, slots, member)) = found.filter(is_implemented) else {
                        let message = format!(
                            "`{}` does not define `{name}`, which `{}` declares",
                            class.name, module.declarations[owner].name
                        );
                        return Err(Diagnostic::error("unimplemented", message)
                            .at(span)
                            .label(inherited.span, "declared here")
                            .into());
                    };
                    let span = if by == decl { member.span } else { span };
                    self.require_overridable(owner, name, inherited, member, span)?;
                    let found = self.specialise(member.scheme.ty, by, &slots, Fate::Fresh);
                    self.require(
                        found,
                        needed,
                        Reason {
                            code: "bad-override",
                            ..Reason::of(&T_OVERRIDE, span)
                        },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Patterns read fields, so a field stays one. And a method that goes against its class's
    /// variance is only safe while it is the one that was checked for every type argument.
    fn require_overridable(
        &mut self,
        owner: Decl,
        name: Name,
        inherited: Member,
        member: Member,
        span: Span,
    ) -> Inferred<()> {
        let occurring = self.polarities(&[(inherited.scheme.ty, true)], 0)?;
        let is_against = |(&own, variance): (&Id, &Variance)| match variance {
            Variance::Covariant => occurring.contains(&(own, false)),
            Variance::Contravariant => occurring.contains(&(own, true)),
            Variance::Invariant => false,
        };
        let cause = if inherited.is_field && !member.is_field {
            "it is a field, which only a field can override"
        } else if self.known[owner]
            .parameters
            .iter()
            .zip(self.hierarchy.variances(owner))
            .any(is_against)
        {
            "its type goes against the variance of its class; declare the parameter `in out`"
        } else {
            return Ok(());
        };
        let error = Diagnostic::error(
            "bad-override",
            format!("`{name}` cannot be overridden here: {cause}"),
        );
        Err(error.at(span).label(inherited.span, "declared here").into())
    }
}
