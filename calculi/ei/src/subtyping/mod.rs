//! Subtyping (Figure 1) and top-like types (Appendix A.2).

mod derivation;
mod relations;

use calculi_core::{Id, Rule};

pub(crate) use relations::Relations;

use crate::Type;
use crate::types::Types;

static S_Z: Rule = Rule::new("S-z", &[], "Int <: Int");
static S_TOP: Rule = Rule::new("S-top", &[], "A <: Top");
static S_ARR: Rule = Rule::new("S-arr", &["B₁ <: A₁", "A₂ <: B₂"], "A₁ → A₂ <: B₁ → B₂");
static S_ANDL: Rule = Rule::new("S-andl", &["A₁ <: A₃"], "A₁ & A₂ <: A₃");
static S_ANDR: Rule = Rule::new("S-andr", &["A₂ <: A₃"], "A₁ & A₂ <: A₃");
static S_AND: Rule = Rule::new("S-and", &["A₁ <: A₂", "A₁ <: A₃"], "A₁ <: A₂ & A₃");
static S_RCD: Rule = Rule::new("S-rcd", &["A <: B"], "{l : A} <: {l : B}");

/// The rules that λ_i shares: it has no records.
pub(crate) static SHARED_RULES: [&Rule; 6] = [&S_Z, &S_TOP, &S_ARR, &S_ANDL, &S_ANDR, &S_AND];
pub(crate) static RECORD_RULES: [&Rule; 1] = [&S_RCD];

impl Relations {
    /// `sub <: sup`, by the rules that fit. [`Relations::is_subtype`] decides the premises.
    fn subtype_by_rules(&mut self, types: &impl Types, sub: Id, sup: Id) -> bool {
        match (types.ty(sub), types.ty(sup)) {
            (_, Type::Top) => true,
            (_, Type::And(left, right)) => {
                self.is_subtype(types, sub, left) && self.is_subtype(types, sub, right)
            }
            (Type::And(..), ordinary) => {
                let parts = self.parts_like(types, sub, ordinary);
                parts.iter().any(|&part| self.is_subtype(types, part, sup))
            }
            (Type::Base(sub), Type::Base(sup)) => sub == sup,
            (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) => {
                self.is_subtype(types, a2, b2) && self.is_subtype(types, b1, a1)
            }
            (Type::Record(label, sub), Type::Record(other, sup)) => {
                label == other && self.is_subtype(types, sub, sup)
            }
            _ => false,
        }
    }

    /// `⌉A⌈`: the type says nothing about its values.
    fn top_like_by_rules(&mut self, types: &impl Types, ty: Id) -> bool {
        match types.ty(ty) {
            Type::Top => true,
            Type::Base(_) => false,
            Type::And(left, right) => {
                self.is_top_like(types, right) && self.is_top_like(types, left)
            }
            Type::Arrow(_, inner) | Type::Record(_, inner) => self.is_top_like(types, inner),
        }
    }

    /// The type of an `if`: the larger of its branches' types, or else `wanted` if both have that.
    pub(crate) fn upper_bound(
        &mut self,
        types: &impl Types,
        both: [Id; 2],
        wanted: Option<Id>,
    ) -> Option<Id> {
        let mut bounds = both.into_iter().chain(wanted);
        bounds.find(|&bound| both.iter().all(|&ty| self.is_subtype(types, ty, bound)))
    }
}
