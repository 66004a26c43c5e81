//! The derivation of a subtyping, to show.

use calculi_core::stack::deep;
use calculi_core::{Derivation, Id, doc};

use super::{Relations, S_AND, S_ANDL, S_ANDR, S_ARR, S_RCD, S_TOP, S_Z};
use crate::Type;
use crate::printer::brief_type;
use crate::types::Types;

/// A derivation about larger types than this is left out: it can be far larger than they are.
const LARGEST_DERIVED: u32 = 200;

impl Relations {
    /// The derivation of `sub <: sup` by the rules of Figure 1 alone, if the types are small.
    pub(crate) fn derive(&mut self, types: &impl Types, sub: Id, sup: Id) -> Option<Derivation> {
        if types.type_size(sub).max(types.type_size(sup)) > LARGEST_DERIVED {
            return None;
        }
        let (rule, premises) = match (types.ty(sub), types.ty(sup)) {
            (_, Type::Top) => (&S_TOP, vec![]),
            (_, Type::And(left, right)) => (&S_AND, vec![(sub, left), (sub, right)]),
            (Type::And(left, _), _) if self.is_subtype(types, left, sup) => {
                (&S_ANDL, vec![(left, sup)])
            }
            (Type::And(_, right), _) => (&S_ANDR, vec![(right, sup)]),
            (Type::Base(sub), Type::Base(sup)) if sub == sup => (&S_Z, vec![]),
            (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) => (&S_ARR, vec![(b1, a1), (a2, b2)]),
            (Type::Record(label, sub), Type::Record(other, sup)) if label == other => {
                (&S_RCD, vec![(sub, sup)])
            }
            _ => return None,
        };
        let derive = |(sub, sup)| deep(|| self.derive(types, sub, sup));
        let premises = premises.into_iter().map(derive).collect::<Option<_>>()?;
        let conclusion = doc![brief_type(types, sub), " <: ", brief_type(types, sup)];
        Some(Derivation::new(rule, conclusion, premises))
    }
}
