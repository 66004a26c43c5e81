//! What each operator means. Integers are worked out in 128 bits, and must then fit in 64.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Int(i64),
    Real(f64),
    Bool(bool),
    String(String),
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(number) => write!(formatter, "{number}"),
            Value::Real(number) => write!(formatter, "{number:?}"),
            Value::Bool(truth) => write!(formatter, "{truth}"),
            Value::String(text) => write!(formatter, "\"{text}\""),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Sum,
    Difference,
    Product,
    /// Of integers, rounded towards zero.
    Quotient,
    /// With the sign of the dividend.
    Remainder,
    /// Of real numbers.
    Ratio,
    Power(u32),
    Root,
    /// A half goes away from zero.
    Rounded,
    Joined,
    Length,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Not,
}

impl Value {
    fn real(&self) -> Option<f64> {
        match *self {
            Value::Int(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            _ => None,
        }
    }

    fn is_below(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left < right,
            (Value::String(left), Value::String(right)) => left < right,
            _ => self.real() < other.real(),
        }
    }

    fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(_), Value::Real(_)) | (Value::Real(_), Value::Int(_)) => {
                self.real() == other.real()
            }
            _ => self == other,
        }
    }
}

impl Meaning {
    /// The result, if there is one. An operator with one operand gets it twice.
    pub(super) fn of(self, left: &Value, right: &Value) -> Option<Value> {
        use Meaning::*;
        let truth = match (self, left, right) {
            (Equal, ..) => left.equals(right),
            (Unequal, ..) => !left.equals(right),
            (Less, ..) => left.is_below(right),
            (AtMost, ..) => !right.is_below(left),
            (Greater, ..) => right.is_below(left),
            (AtLeast, ..) => !left.is_below(right),
            (And, Value::Bool(left), Value::Bool(right)) => left & right,
            (Or, Value::Bool(left), Value::Bool(right)) => left | right,
            (Not, Value::Bool(only), _) => !only,
            (Joined, Value::String(left), Value::String(right)) => {
                return Some(Value::String(format!("{left}{right}")));
            }
            (Length, Value::String(only), _) => {
                return Some(Value::Int(only.chars().count() as i64));
            }
            (_, &Value::Int(left), &Value::Int(right)) if ![Ratio, Root].contains(&self) => {
                return self
                    .of_integers(left.into(), right.into())?
                    .try_into()
                    .ok()
                    .map(Value::Int);
            }
            _ => return self.of_reals(left.real()?, right.real()?),
        };
        Some(Value::Bool(truth))
    }

    fn of_integers(self, left: i128, right: i128) -> Option<i128> {
        let quotient =
            || (right != 0).then(|| left.abs() / right.abs() * left.signum() * right.signum());
        match self {
            Meaning::Sum => Some(left + right),
            Meaning::Difference => Some(left - right),
            Meaning::Product => Some(left * right),
            Meaning::Quotient => quotient(),
            Meaning::Remainder => Some(left - quotient()? * right),
            Meaning::Power(times) => {
                (0..times).try_fold(1, |product: i128, _| product.checked_mul(left))
            }
            _ => Some(left),
        }
    }

    fn of_reals(self, left: f64, right: f64) -> Option<Value> {
        let result = match self {
            Meaning::Sum => left + right,
            Meaning::Difference => left - right,
            Meaning::Product => left * right,
            Meaning::Ratio => left / right,
            Meaning::Power(times) => (0..times).map(|_| left).product(),
            Meaning::Root => left.sqrt(),
            _ => return Some(Value::Int((left + 0.5 * left.signum()) as i64)),
        };
        result.is_finite().then_some(Value::Real(result))
    }
}
