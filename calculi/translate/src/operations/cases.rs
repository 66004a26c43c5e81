//! One operator on literal operands, as the text of a program.

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Calculus, Diagnostic, Settings, Sources};

use super::oracle::{Meaning, Value};

/// The least integer whose square does not fit in 64 bits.
const ROOT_OF_OVERFLOW: i64 = 3_037_000_500;
const INTEGERS: [i64; 8] = [0, 1, -1, 2, -7, ROOT_OF_OVERFLOW, i64::MAX, i64::MIN];
const SMALL_INTEGERS: [i64; 5] = [0, 1, -1, 2, -3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Int,
    /// An integer, or a real number.
    Number,
    Bool,
    String,
    Any,
}

impl Sort {
    fn has(self, value: &Value) -> bool {
        matches!(
            (self, value),
            (Sort::Any, _)
                | (Sort::Int | Sort::Number, Value::Int(_))
                | (Sort::Number, Value::Real(_))
                | (Sort::Bool, Value::Bool(_))
                | (Sort::String, Value::String(_))
        )
    }
}

/// How an operator is written, with `_` for each operand; what it means; and its signatures, the
/// least first, each the sort of all its operands with the type of its result.
pub(super) type Operator = (&'static str, Meaning, &'static [(Sort, &'static str)]);

/// The operators of one calculus.
#[derive(Clone, Copy)]
pub(super) struct Operations {
    pub(super) calculus: &'static dyn Calculus,
    pub(super) operators: &'static [&'static [Operator]],
    /// The sorts of its literals.
    pub(super) literals: &'static [Sort],
    /// Whether `-1` is a literal. If not, it is written `(0 - 1)`.
    pub(super) has_signs: bool,
    pub(super) has_small_integers: bool,
}

pub(super) struct Case {
    operator: Operator,
    operands: Vec<Value>,
}

impl Case {
    /// `None` if no signature takes the operands.
    pub(super) fn result_type(&self) -> Option<&'static str> {
        let mut signatures = self.operator.2.iter();
        Some(
            signatures
                .find(|(sort, _)| self.operands.iter().all(|operand| sort.has(operand)))?
                .1,
        )
    }

    pub(super) fn result(&self) -> Option<Value> {
        self.result_type()?;
        self.operator
            .1
            .of(self.operands.first()?, self.operands.last()?)
    }
}

impl Operations {
    pub(super) fn with_small_integers(self) -> Self {
        Operations {
            has_small_integers: true,
            ..self
        }
    }

    /// The values at the boundaries, for each sort of literal.
    fn boundaries(&self) -> Vec<Vec<Value>> {
        let integers: &[i64] = if self.has_small_integers {
            &SMALL_INTEGERS
        } else {
            &INTEGERS
        };
        let of_sort = |sort: &Sort| match sort {
            Sort::Int => integers.iter().copied().map(Value::Int).collect(),
            Sort::Number => [0.5, 2.5].map(Value::Real).into(),
            Sort::Bool => [true, false].map(Value::Bool).into(),
            _ => ["a", "", "aλ", "b"]
                .map(|text| Value::String(text.to_owned()))
                .into(),
        };
        self.literals.iter().map(of_sort).collect()
    }

    fn written(&self, value: &Value) -> String {
        match *value {
            Value::Int(number @ ..0) if self.has_signs => format!("({number})"),
            Value::Int(i64::MIN) => format!("(0 - {} - 1)", i64::MAX),
            Value::Int(number @ ..0) => format!("(0 - {})", -number),
            _ => value.to_string(),
        }
    }

    /// The operands in `text`, if it has the form `parts[0] _ parts[1] _ …`.
    fn operands(&self, text: &str, parts: &[&str]) -> Option<Vec<Value>> {
        let rest = text.strip_prefix(parts[0])?;
        if parts.len() == 1 {
            return rest.is_empty().then(Vec::new);
        }
        let ends = (1..=rest.len())
            .filter(|&end| rest.is_char_boundary(end) && rest[end..].starts_with(parts[1]));
        ends.into_iter().find_map(|end| {
            Some(
                [
                    vec![self.operand(&rest[..end])?],
                    self.operands(&rest[end..], &parts[1..])?,
                ]
                .concat(),
            )
        })
    }

    fn operand(&self, text: &str) -> Option<Value> {
        let digits = text
            .trim_start_matches("(0 - ")
            .trim_matches(['(', ')', '-']);
        let candidates = [
            text.parse().ok().map(Value::Int),
            format!("-{digits}").parse().ok().map(Value::Int),
            Some(Value::Int(i64::MIN)),
            text.parse()
                .ok()
                .filter(|real: &f64| (0.0..1e15).contains(real))
                .map(Value::Real),
            text.parse().ok().map(Value::Bool),
            Some(Value::String(text.replace(['"', '\\'], ""))),
        ];
        let is_literal = |value: &Value| self.literals.iter().any(|sort| sort.has(value));
        candidates
            .into_iter()
            .flatten()
            .find(|value| self.written(value) == text && is_literal(value))
    }
}

fn arity(operator: Operator) -> usize {
    operator.0.matches('_').count()
}

impl Domain for Operations {
    type Case = Case;

    fn calculus(&self) -> &'static str {
        self.calculus.about().name
    }

    /// Operands that an operator takes go through every boundary. For the others, one of a sort will do.
    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        let (operator, boundaries) = (choices.one_of(&self.operators.concat())?, self.boundaries());
        if size != 1 + arity(operator) {
            return None;
        }
        let sorts = (1..size)
            .map(|_| choices.one_of(&boundaries))
            .collect::<Option<Vec<_>>>()?;
        let mut case = Case {
            operator,
            operands: sorts.iter().map(|values| values[0].clone()).collect(),
        };
        if case.result_type().is_some() {
            case.operands = sorts
                .iter()
                .map(|values| choices.one_of(values))
                .collect::<Option<_>>()?;
        }
        Some(case)
    }

    /// Integers of any length, the second often next to the first.
    fn sample(&self, choices: &mut Choices, _: usize) -> Option<Case> {
        let mut operators = self.operators.concat();
        operators.retain(|operator| operator.2.iter().any(|(sort, _)| sort.has(&Value::Int(0))));
        let (operator, most_bits) = (
            choices.one_of(&operators)?,
            if self.has_small_integers { 3 } else { 31 },
        );
        let mut integer = || {
            let mut number: i64 = choices.one_of(&[1, 1, -1])?;
            for _ in 0..choices.between(1, if self.has_small_integers { 1 } else { 2 })? {
                let bits = choices.between(1, most_bits)?;
                number *= choices.below(1 << bits)? as i64;
            }
            Some(number)
        };
        let (first, other) = (integer()?, integer()?);
        let second = choices.one_of(&[first - 1, first, first + 1, other, other, other])?;
        let operands = [first, second][..arity(operator)]
            .iter()
            .copied()
            .map(Value::Int)
            .collect();
        Some(Case { operator, operands })
    }

    fn shrink(&self, _: &Case) -> Vec<Case> {
        Vec::new()
    }

    fn size(&self, case: &Case) -> usize {
        1 + case.operands.len()
    }

    fn print(&self, case: &Case) -> String {
        let mut operands = case.operands.iter().map(|operand| self.written(operand));
        case.operator
            .0
            .split('_')
            .map(|part| part.to_owned() + &operands.next().unwrap_or_default())
            .collect()
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<Case>, Vec<Diagnostic>> {
        let all = self.operators.concat();
        let case = |line: &str| {
            let fitting = |&operator: &Operator| {
                let operands = self.operands(line, &Vec::from_iter(operator.0.split('_')))?;
                Some(Case { operator, operands })
            };
            all.iter().find_map(fitting).ok_or_else(|| {
                let forms = Vec::from_iter(all.iter().map(|operator| format!("`{}`", operator.0)))
                    .join(", ");
                let hint = format!(
                    "write one of {forms} on each line, with literals such as 1 and {}",
                    self.written(&Value::Int(-1))
                );
                Diagnostic::error(
                    "not-a-case",
                    format!("`{line}` is not one operator on literals"),
                )
                .hint(hint)
                .into()
            })
        };
        let lines = sources
            .iter()
            .flat_map(|source| source.text().lines())
            .map(str::trim);
        lines.filter(|line| !line.is_empty()).map(case).collect()
    }
}
