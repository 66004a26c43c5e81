//! A well-typed term with one part changed. Most have no type, and a checker that gives one a type
//! that it should not have is caught by what the term then does.

use calculi_core::claims::{Choices, near_miss};
use calculi_core::{Id, Node};

use super::signature::Signature;
use crate::syntax::{Term, Terms};
use crate::types::{Ty, Type, Types};

impl Signature {
    pub(super) fn near_miss(
        self,
        types: &mut Types,
        terms: &mut Terms,
        choices: &mut Choices,
        root: Id,
    ) -> Option<Id> {
        let mut closed = terms.subterms(root);
        closed.retain(|&subterm| terms.loose(subterm) == 0);
        near_miss(terms, root, choices, |terms, choices, part, _| {
            let node = match terms[part] {
                _ if choices.one_in(3) => return choices.one_of(&closed),
                Term::Lambda(ty, body) | Term::Fix(ty, body) => {
                    let ty = self.near_type(types, choices, ty)?;
                    let body = retyped(terms, body, ty);
                    match terms[part] {
                        Term::Lambda(..) => Term::Lambda(ty, body),
                        _ => Term::Fix(ty, body),
                    }
                }
                Term::Overload(earlier, index, last) => {
                    Term::Overload(earlier, self.near_type(types, choices, index)?, last)
                }
                Term::Apply(function, argument) => Term::Send(function, argument, None),
                Term::Send(function, argument, _) => Term::Apply(function, argument),
                _ => return choices.one_of(&closed),
            };
            Some(terms.add_named(node, terms.hint(part)))
        })
    }

    /// `ty` with one part made smaller, larger or unrelated.
    pub(super) fn near_type(self, types: &mut Types, choices: &mut Choices, ty: Ty) -> Option<Ty> {
        let (root, parts) = (types[ty], types.children(ty).count());
        let Some(changed) = choices.below(parts) else {
            return match choices.below(3)? {
                0 => self.random_type(types, choices, 0),
                roll => self.related(types, choices, ty, roll == 1),
            };
        };
        let part = types.children(ty).nth(changed)?;
        let near = self.near_type(types, choices, part)?;
        let mut positions = 0..;
        match root.map_children(|own| {
            if positions.next() == Some(changed) {
                near
            } else {
                own
            }
        }) {
            Type::Overloaded(prefix, _) if !types.is_overloaded(prefix) => None,
            root => Some(types.add(root)),
        }
    }
}

/// The body of a binder, with `ty` as the type of the binder's variable.
fn retyped(terms: &mut Terms, body: Id, ty: Ty) -> Id {
    terms.map_loose_variables(body, 0, |terms, variable, index, depth| {
        match index == depth {
            true => terms.add(Term::Variable(index, ty)),
            false => variable,
        }
    })
}
