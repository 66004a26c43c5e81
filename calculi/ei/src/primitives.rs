//! Literals and their operations. The paper's examples use them, and its calculus has only `i`.

use std::cmp::Ordering;
use std::rc::Rc;

use calculi_core::{Doc, Encoding};

use crate::Base;

/// The longest string that `++` makes, in bytes.
const LONGEST_STRING: usize = 1 << 16;

pub(crate) const WRONG_TYPE: &str = "an operand has the wrong type";

/// A value of a [`Base`] type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Literal {
    /// `1`
    Int(i64),
    /// `true`
    Bool(bool),
    /// `"text"`
    String(Rc<str>),
}

impl Literal {
    /// Its type.
    pub fn base(&self) -> Base {
        match self {
            Literal::Int(_) => Base::Int,
            Literal::Bool(_) => Base::Bool,
            Literal::String(_) => Base::String,
        }
    }

    pub(crate) fn print(&self) -> Doc {
        match self {
            Literal::Int(number) => Doc::literal(number),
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
}

/// An operation on two literals of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which rounds towards zero
    Divide,
    /// `%`
    Remainder,
    /// `++`
    Append,
    /// `==`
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
    /// The types that both operands may have.
    pub(crate) fn operands(self) -> &'static [Base] {
        match self {
            Operator::Equal | Operator::Unequal => &Base::ALL,
            Operator::Append => &[Base::String],
            _ => &[Base::Int],
        }
    }

    /// The type of its result.
    pub fn result(self) -> Base {
        use Operator::*;
        match self {
            Add | Subtract | Multiply | Divide | Remainder => Base::Int,
            Append => Base::String,
            Equal | Unequal | Less | AtMost | Greater | AtLeast => Base::Bool,
        }
    }

    /// The result, or why there is none.
    pub(crate) fn apply(self, left: &Literal, right: &Literal) -> Result<Literal, &'static str> {
        use Literal::{Int, String};
        let fits =
            |number: Option<i64>| number.map(Int).ok_or("the result does not fit in 64 bits");
        let compare = |holds: fn(Ordering) -> bool| Ok(Literal::Bool(holds(left.cmp(right))));
        match (self, left, right) {
            (Operator::Divide | Operator::Remainder, _, Int(0)) => Err("division by zero"),
            (Operator::Add, Int(left), Int(right)) => fits(left.checked_add(*right)),
            (Operator::Subtract, Int(left), Int(right)) => fits(left.checked_sub(*right)),
            (Operator::Multiply, Int(left), Int(right)) => fits(left.checked_mul(*right)),
            (Operator::Divide, Int(left), Int(right)) => fits(left.checked_div(*right)),
            (Operator::Remainder, Int(left), Int(right)) => Ok(Int(left.wrapping_rem(*right))),
            (Operator::Append, String(left), String(right)) => {
                if left.len() + right.len() > LONGEST_STRING {
                    return Err("the string would be longer than 65,536 bytes");
                }
                Ok(String([&**left, &**right].concat().into()))
            }
            (Operator::Equal, ..) => compare(Ordering::is_eq),
            (Operator::Unequal, ..) => compare(Ordering::is_ne),
            (Operator::Less, ..) => compare(Ordering::is_lt),
            (Operator::AtMost, ..) => compare(Ordering::is_le),
            (Operator::Greater, ..) => compare(Ordering::is_gt),
            (Operator::AtLeast, ..) => compare(Ordering::is_ge),
            _ => Err(WRONG_TYPE),
        }
    }
}
