//! Why a term has no type.

use calculi_core::Rule;

use crate::primitives::Operator;
use crate::types::{Flaw, Ty, Unselected};

/// A premise that does not hold.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Premise {
    Subtype(Ty, Ty),
    Formation(Flaw),
    Function(Ty),
    Overloaded(Ty),
    Branch(Ty),
    Index(Ty),
    /// An overloaded type and an argument.
    Selection(Ty, Ty, Unselected),
    Product(Ty),
    Class(Ty),
    Operands(Operator, [Ty; 2]),
    UpperBound(Ty, Ty),
}

/// A rule that cannot be used, with the number of the subterm at fault.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub(crate) rule: &'static Rule,
    pub(crate) child: usize,
    pub(crate) premise: Premise,
}
