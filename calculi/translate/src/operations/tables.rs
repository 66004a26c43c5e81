//! The operators of each calculus, as its page under `docs/syntax` states them.

use calculi_ei::{Ei, LambdaI};
use calculi_lambda_amp::LambdaAmp;
use calculi_phi::Phi;
use calculi_superoop::{LambdaSuper, SuperOop};

use super::cases::{Operations, Operator, Sort};
use super::oracle::Meaning::*;

type Signatures = &'static [(Sort, &'static str)];

const INTEGERS: Signatures = &[(Sort::Int, "Int")];
const NUMBERS: Signatures = &[(Sort::Int, "Int"), (Sort::Number, "Real")];
const OF_INTEGERS: Signatures = &[(Sort::Int, "Bool")];
const OF_NUMBERS: Signatures = &[(Sort::Number, "Bool")];
const OF_BOOLEANS: Signatures = &[(Sort::Bool, "Bool")];
const OF_ONE_SORT: Signatures = &[
    (Sort::Number, "Bool"),
    (Sort::Bool, "Bool"),
    (Sort::String, "Bool"),
];

const RING: &[Operator] = &[
    ("_ + _", Sum, INTEGERS),
    ("_ - _", Difference, INTEGERS),
    ("_ * _", Product, INTEGERS),
];
const ORDER: &[Operator] = &[
    ("_ < _", Less, OF_NUMBERS),
    ("_ <= _", AtMost, OF_NUMBERS),
    ("_ > _", Greater, OF_NUMBERS),
    ("_ >= _", AtLeast, OF_NUMBERS),
];
const LOGIC: &[Operator] = &[("_ && _", And, OF_BOOLEANS), ("_ || _", Or, OF_BOOLEANS)];
const REMAINDER: Operator = ("_ % _", Remainder, INTEGERS);

const NO_REALS: &[Sort] = &[Sort::Int, Sort::Bool, Sort::String];
const WITH_REALS: &[Sort] = &[Sort::Int, Sort::Number, Sort::Bool, Sort::String];

pub(super) const PHI: Operations = Operations {
    calculus: &Phi,
    operators: &[&[
        ("_.add(n -> _)", Sum, INTEGERS),
        ("_.sub(n -> _)", Difference, INTEGERS),
        ("_.mul(n -> _)", Product, INTEGERS),
        ("_.eq(n -> _)", Equal, OF_INTEGERS),
        ("_.less(n -> _)", Less, OF_INTEGERS),
    ]],
    literals: &[Sort::Int],
    has_signs: true,
    has_small_integers: false,
};

pub(super) const EI: Operations = Operations {
    calculus: &Ei,
    operators: &[
        RING,
        ORDER,
        LOGIC,
        &[
            ("_ / _", Quotient, INTEGERS),
            REMAINDER,
            ("_ ++ _", Joined, &[(Sort::String, "String")]),
            ("_ == _", Equal, OF_ONE_SORT),
            ("_ != _", Unequal, OF_ONE_SORT),
        ],
    ],
    literals: NO_REALS,
    has_signs: false,
    has_small_integers: false,
};

pub(super) const LAMBDA_I: Operations = Operations {
    calculus: &LambdaI,
    ..EI
};

pub(super) const LAMBDA_AMP: Operations = Operations {
    calculus: &LambdaAmp,
    operators: &[
        ORDER,
        LOGIC,
        &[
            ("_ + _", Sum, NUMBERS),
            ("_ - _", Difference, NUMBERS),
            ("_ * _", Product, NUMBERS),
            ("_ / _", Ratio, &[(Sort::Number, "Real")]),
            REMAINDER,
            ("_^0", Power(0), NUMBERS),
            ("_^3", Power(3), NUMBERS),
            ("sqrt _", Root, &[(Sort::Number, "Real")]),
            ("_ ++ _", Joined, &[(Sort::String, "String")]),
            ("_ = _", Equal, OF_ONE_SORT),
            ("_ != _", Unequal, OF_ONE_SORT),
        ],
    ],
    literals: WITH_REALS,
    ..EI
};

pub(super) const LAMBDA_SUPER: Operations = Operations {
    calculus: &LambdaSuper,
    operators: &[
        RING,
        &[
            ("_ ++ _", Joined, &[(Sort::String, "Str")]),
            ("_ == _", Equal, OF_ONE_SORT),
            ("_ < _", Less, OF_INTEGERS),
            ("_ <= _", AtMost, OF_INTEGERS),
        ],
    ],
    ..EI
};

pub(super) const SUPEROOP: Operations = Operations {
    calculus: &SuperOop,
    operators: &[
        RING,
        ORDER,
        &[
            ("_ / _", Ratio, &[(Sort::Number, "Num")]),
            REMAINDER,
            ("round(_)", Rounded, &[(Sort::Number, "Int")]),
            ("_ ++ _", Joined, &[(Sort::String, "Str")]),
            ("length(_)", Length, &[(Sort::String, "Int")]),
            ("precedes(_, _)", Less, &[(Sort::String, "Bool")]),
            ("_ == _", Equal, &[(Sort::Any, "Bool")]),
            ("_ != _", Unequal, &[(Sort::Any, "Bool")]),
            ("not(_)", Not, OF_BOOLEANS),
        ],
    ],
    literals: WITH_REALS,
    ..EI
};
