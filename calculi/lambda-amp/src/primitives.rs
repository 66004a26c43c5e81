//! Numbers, booleans and strings. Section 8 uses them, and the calculus has them as constants.

use std::cmp::Ordering;
use std::rc::Rc;

use calculi_core::{Doc, Encoding};

use crate::types::Base;

/// The longest string that `++` makes, in bytes.
const LONGEST_STRING: usize = 1 << 16;

/// A value of a built-in type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literal {
    /// `1`
    Int(i64),
    /// The bits of a finite `f64`.
    Real(u64),
    /// `true`
    Bool(bool),
    /// `"text"`
    String(Rc<str>),
}

/// A result, or why there is none.
pub(crate) type Computed = Result<Literal, &'static str>;

impl Literal {
    pub(crate) fn real(number: f64) -> Computed {
        // Adding zero makes −0 into 0.
        let finite = number
            .is_finite()
            .then(|| Literal::Real((number + 0.0).to_bits()));
        finite.ok_or("the result is no finite real number")
    }

    pub(crate) fn base(&self) -> Base {
        match self {
            Literal::Int(_) => Base::Int,
            Literal::Real(_) => Base::Real,
            Literal::Bool(_) => Base::Bool,
            Literal::String(_) => Base::String,
        }
    }

    pub(crate) fn as_real(&self) -> Option<f64> {
        match *self {
            Literal::Int(number) => Some(number as f64),
            Literal::Real(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(crate) fn square_root(&self) -> Computed {
        Literal::real(self.as_real().ok_or(WRONG_TYPE)?.sqrt())
    }

    pub(crate) fn print(&self) -> Doc {
        match self {
            Literal::Int(number) => Doc::literal(number),
            &Literal::Real(bits) => match f64::from_bits(bits) {
                whole if whole.fract() == 0.0 => Doc::literal(format!("{whole}.0")),
                number => Doc::literal(number),
            },
            Literal::Bool(truth) => Doc::literal(truth),
            Literal::String(text) => Doc::string(text),
        }
    }

    /// The answer for `--as`.
    pub(crate) fn decode(&self, encoding: Encoding) -> Option<String> {
        match (self, encoding) {
            (&Literal::Int(number), _) => encoding.of_integer(number),
            (Literal::String(text), _) => encoding.of_string(text),
            (Literal::Bool(truth), Encoding::Bool) => Some(truth.to_string()),
            _ => None,
        }
    }

    fn compare(&self, other: &Literal) -> Option<Ordering> {
        match (self, other) {
            (Literal::Int(left), Literal::Int(right)) => Some(left.cmp(right)),
            (Literal::Bool(left), Literal::Bool(right)) => Some(left.cmp(right)),
            (Literal::String(left), Literal::String(right)) => Some(left.cmp(right)),
            _ => self.as_real()?.partial_cmp(&other.as_real()?),
        }
    }
}

pub(crate) const WRONG_TYPE: &str = "an operand has the wrong type";

/// An operation on two literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
    /// `^`, whose right operand is always a natural number.
    Power,
    /// `++`
    Append,
    /// `=`
    Equal,
    /// `≠`
    Unequal,
    /// `<`
    Less,
    /// `≤`
    AtMost,
    /// `>`
    Greater,
    /// `≥`
    AtLeast,
}

impl Operator {
    /// Its branches, the least first: the type of both operands, and that of the result.
    pub(crate) fn branches(self) -> &'static [(Base, Base)] {
        use Base::*;
        use Operator::*;
        match self {
            Add | Subtract | Multiply | Power => &[(Int, Int), (Real, Real)],
            Divide => &[(Real, Real)],
            Remainder => &[(Int, Int)],
            Append => &[(String, String)],
            Equal | Unequal => &[(Real, Bool), (Bool, Bool), (String, Bool)],
            Less | AtMost | Greater | AtLeast => &[(Real, Bool)],
        }
    }

    pub(crate) fn apply(self, left: &Literal, right: &Literal) -> Computed {
        use Literal::{Int, String};
        use Operator::*;
        let fits =
            |number: Option<i64>| number.map(Int).ok_or("the result does not fit in 64 bits");
        let compare = |holds: fn(Ordering) -> bool| {
            Ok(Literal::Bool(holds(left.compare(right).ok_or(WRONG_TYPE)?)))
        };
        let reals = |operation: fn(f64, f64) -> f64| {
            let (left, right) = left.as_real().zip(right.as_real()).ok_or(WRONG_TYPE)?;
            Literal::real(operation(left, right))
        };
        match (self, left, right) {
            (Divide | Remainder, ..) if right.as_real() == Some(0.0) => Err("division by zero"),
            (Add, Int(left), Int(right)) => fits(left.checked_add(*right)),
            (Subtract, Int(left), Int(right)) => fits(left.checked_sub(*right)),
            (Multiply, Int(left), Int(right)) => fits(left.checked_mul(*right)),
            (Remainder, Int(left), Int(right)) => Ok(Int(left.wrapping_rem(*right))),
            (Power, Int(left), Int(right)) => fits(
                u32::try_from(*right)
                    .ok()
                    .and_then(|power| left.checked_pow(power)),
            ),
            (Add, ..) => reals(|left, right| left + right),
            (Subtract, ..) => reals(|left, right| left - right),
            (Multiply, ..) => reals(|left, right| left * right),
            (Divide, ..) => reals(|left, right| left / right),
            (Power, ..) => reals(f64::powf),
            (Append, String(left), String(right)) if left.len() + right.len() <= LONGEST_STRING => {
                Ok(String([&**left, &**right].concat().into()))
            }
            (Append, ..) => Err("the string would be longer than 65,536 bytes"),
            (Equal, ..) => compare(Ordering::is_eq),
            (Unequal, ..) => compare(Ordering::is_ne),
            (Less, ..) => compare(Ordering::is_lt),
            (AtMost, ..) => compare(Ordering::is_le),
            (Greater, ..) => compare(Ordering::is_gt),
            (AtLeast, ..) => compare(Ordering::is_ge),
            (Remainder, ..) => Err(WRONG_TYPE),
        }
    }
}
