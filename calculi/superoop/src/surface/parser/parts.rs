//! The parts of the grammar that reach one another.

use super::guards::{Guards, Syntax};
use super::tree::{Definition, Parameter, Pattern, Statement, Term, Type, Written};

pub(super) type Tm<'t> = Syntax<'t, Written<Term>>;

#[derive(Clone)]
pub(super) struct Parts<'t> {
    pub(super) guards: Guards,
    pub(super) ty: Syntax<'t, Written<Type>>,
    pub(super) pattern: Syntax<'t, Written<Pattern>>,
    pub(super) parameter: Syntax<'t, Parameter>,
    pub(super) operand: Tm<'t>,
    pub(super) expression: Tm<'t>,
    /// An expression, or statements.
    pub(super) block: Tm<'t>,
    pub(super) definition: Syntax<'t, Definition>,
    /// A definition or a declaration.
    pub(super) binding: Syntax<'t, Written<Statement>>,
}
