//! What the subsystems of Example 7.2 add to subtyping.

use super::{Branch, Ty, Type, Types};

/// λ& or one of its subsystems. Each has its own subtyping, and so its own selection of branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum System {
    Full,
    /// λ&⁻≤: a subtype has no greater rank.
    Ranked,
    /// λ&⁻T: the branches of a type have one rank, and `{}` is above no other type.
    Uniform,
}

impl System {
    pub(crate) fn name(self) -> &'static str {
        match self {
            System::Full => "λ&",
            System::Ranked => "λ&⁻≤",
            System::Uniform => "λ&⁻T",
        }
    }

    /// The premise that the subsystem adds to each rule of subtyping.
    #[inline]
    pub(super) fn allows(self, types: &Types, sub: Ty, sup: Ty) -> bool {
        match self {
            System::Full => true,
            System::Ranked => types.rank(sub) <= types.rank(sup),
            System::Uniform => types[sup] != Type::Empty,
        }
    }

    #[inline]
    pub(super) fn allows_branch(self, types: &Types, sub: Branch, sup: Branch) -> bool {
        self != System::Ranked || types.branch_rank(sub) <= types.branch_rank(sup)
    }
}
