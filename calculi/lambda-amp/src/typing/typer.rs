//! Applies the typing rules from the leaves up, once for each distinct subterm.

use calculi_core::Id;
use calculi_core::stack::deep;
use rustc_hash::FxHashMap;

use super::{Failure, conclude, rule_for};
use crate::syntax::{Term, Terms};
use crate::types::{Ty, Types};

/// Finds the types of the terms of one graph, and remembers them.
#[derive(Debug, Default)]
pub(crate) struct Typer {
    known: FxHashMap<Id, Ty>,
    /// Whether premises are checked where the type can be read off without them.
    checks: bool,
}

impl Typer {
    /// A typer that checks every premise. The default one is for terms known to be well typed.
    pub(crate) fn checking() -> Self {
        Typer {
            checks: true,
            ..Typer::default()
        }
    }

    pub(crate) fn type_of(
        &mut self,
        types: &mut Types,
        terms: &Terms,
        term: Id,
    ) -> Result<Ty, Failure> {
        match terms[term] {
            Term::Variable(_, ty) | Term::Constant(_, ty) => return Ok(ty),
            Term::Overload(_, ty, _) if !self.checks && types.conditions().frozen_index => {
                return Ok(ty);
            }
            Term::Object(ty, _) | Term::Fix(ty, _) if !self.checks => return Ok(ty),
            _ => {}
        }
        if let Some(&known) = self.known.get(&term) {
            return Ok(known);
        }
        let mut parts = smallvec::SmallVec::<[Ty; 3]>::new();
        for child in terms.children(term) {
            parts.push(deep(|| self.type_of(types, terms, child))?);
        }
        let rule = rule_for(&terms[term]);
        let ty = conclude(types, &terms[term], &parts).map_err(|(child, premise)| Failure {
            rule,
            child,
            premise,
        })?;
        self.known.insert(term, ty);
        Ok(ty)
    }
}
