//! The type system of Section 3.4. It has no subsumption, so a term has one type.

mod failure;
mod typer;

use calculi_core::{Name, Rule};

pub(crate) use failure::{Failure, Premise};
pub(crate) use typer::Typer;

use crate::primitives::Operator;
use crate::syntax::{Term, Unary};
use crate::types::{Base, Branch, FORMATION, Ty, Type, Types};

static TAUT: Rule = Rule::new("Taut", &[], "⊢ xⱽ : V");
static ARROW_INTRO: Rule = Rule::new("→Intro", &["⊢ M : V"], "⊢ λxᵁ. M : U → V");
pub(crate) static ARROW_ELIM: Rule =
    Rule::new("→Elim", &["⊢ M : U → V", "⊢ N : W ≤ U"], "⊢ M · N : V");
static TAUT_EMPTY: Rule = Rule::new("Tautε", &[], "⊢ ε : {}");
pub(crate) static SET_INTRO: Rule = Rule::new(
    "{}Intro",
    &["⊢ M : W₁ ≤ {Uᵢ → Vᵢ | i < n}", "⊢ N : W₂ ≤ Uₙ → Vₙ"],
    "⊢ M &[{Uᵢ → Vᵢ | i ≤ n}] N : {Uᵢ → Vᵢ | i ≤ n}",
);
pub(crate) static SET_ELIM: Rule = Rule::new(
    "{}Elim",
    &[
        "⊢ M : {Uᵢ → Vᵢ | i ∈ I}",
        "⊢ N : U",
        "Uⱼ = min {Uᵢ | U ≤ Uᵢ}",
    ],
    "⊢ M • N : Vⱼ",
);
static PAIR: Rule = Rule::new("Ext×Intro", &["⊢ M : U", "⊢ N : V"], "⊢ (M, N) : U × V");
static PART: Rule = Rule::new("Ext×Elim", &["⊢ M : U × V"], "⊢ fst M : U and ⊢ snd M : V");
static OPERATION: Rule = Rule::new(
    "ExtOp",
    &[
        "⊢ M : U ≤ A",
        "⊢ N : V ≤ A",
        "A × A → B is the least such branch of ⊕",
    ],
    "⊢ M ⊕ N : B",
);
static IF: Rule = Rule::new(
    "ExtIf",
    &["⊢ M : W ≤ Bool", "⊢ N : U", "⊢ P : V"],
    "⊢ if M then N else P : sup {U, V}",
);
static OBJECT: Rule = Rule::new("ExtClassIntro", &["C ≐ R", "⊢ M : W ≤ R"], "⊢ M^C : C");
static FIELD: Rule = Rule::new(
    "ExtClassElim",
    &["⊢ M : C", "C ≐ ⟨⟨…; l : V; …⟩⟩"],
    "⊢ M.l : V",
);
static FIX: Rule = Rule::new("ExtFix", &["⊢ M : W ≤ V"], "⊢ fix xⱽ. M : V");

#[rustfmt::skip]
pub(crate) static RULES: [&Rule; 14] = [
    &FORMATION, &TAUT, &ARROW_INTRO, &ARROW_ELIM, &TAUT_EMPTY, &SET_INTRO, &SET_ELIM, &PAIR, &PART,
    &OPERATION, &IF, &OBJECT, &FIELD, &FIX,
];

/// The one rule that can type a term of this form.
pub(crate) fn rule_for(term: &Term) -> &'static Rule {
    match term {
        Term::Variable(..) | Term::Constant(..) | Term::Label(_) | Term::Literal(_) => &TAUT,
        Term::Lambda(..) => &ARROW_INTRO,
        Term::Apply(..) => &ARROW_ELIM,
        Term::Empty => &TAUT_EMPTY,
        Term::Overload(..) => &SET_INTRO,
        Term::Send(..) => &SET_ELIM,
        Term::Pair(..) => &PAIR,
        Term::Unary(Unary::SquareRoot, _) | Term::Operate(..) => &OPERATION,
        Term::Unary(..) => &PART,
        Term::If(..) => &IF,
        Term::Object(..) => &OBJECT,
        Term::Field(..) => &FIELD,
        Term::Fix(..) => &FIX,
    }
}

/// A type, or the premise that fails and the number of the subterm that it is about.
type Concluded = Result<Ty, (usize, Premise)>;

fn below(types: &mut Types, child: usize, actual: Ty, expected: Ty) -> Concluded {
    match types.is_subtype(actual, expected) {
        true => Ok(expected),
        false => Err((child, Premise::Subtype(actual, expected))),
    }
}

fn formed(types: &mut Types, ty: Ty) -> Concluded {
    match types.check_formation(ty) {
        Ok(()) => Ok(ty),
        Err(flaw) => Err((0, Premise::Formation(flaw))),
    }
}

/// The type of a term whose subterms have the types `parts`.
fn conclude(types: &mut Types, term: &Term, parts: &[Ty]) -> Concluded {
    match *term {
        Term::Variable(_, ty) | Term::Constant(_, ty) => Ok(ty),
        Term::Label(label) => Ok(types.add(Type::Label(label))),
        Term::Literal(ref literal) => Ok(types.base(literal.base())),
        Term::Lambda(input, _) => {
            formed(types, input)?;
            Ok(types.add(Type::Arrow(input, parts[0])))
        }
        Term::Apply(..) => arrow_elim(types, parts[0], parts[1]),
        Term::Empty => Ok(types.add(Type::Empty)),
        Term::Overload(_, index, _) if types.conditions().frozen_index => {
            set_intro(types, parts[0], index, parts[1])
        }
        Term::Overload(..) => {
            let index = inferred_index(types, parts[0], parts[1])?;
            formed(types, index)
        }
        Term::Send(_, _, Some(bound)) if types.conditions().early_binding => {
            below(types, 1, parts[1], bound)?;
            set_elim(types, parts[0], bound)
        }
        Term::Send(..) => set_elim(types, parts[0], parts[1]),
        Term::Pair(..) => Ok(types.add(Type::Product(parts[0], parts[1]))),
        Term::Unary(operation, _) => unary(types, operation, parts[0]),
        Term::Operate(operator, ..) => operate(types, operator, [parts[0], parts[1]]),
        Term::If(..) => {
            let boolean = types.base(Base::Bool);
            below(types, 0, parts[0], boolean)?;
            types
                .sup(parts[1], parts[2])
                .ok_or((2, Premise::UpperBound(parts[1], parts[2])))
        }
        Term::Object(class, _) => {
            let record = types
                .representation(class)
                .ok_or((0, Premise::Class(class)))?;
            below(types, 0, parts[0], record).and(Ok(class))
        }
        Term::Field(_, label) => field(types, parts[0], label),
        Term::Fix(ty, _) => below(types, 0, parts[0], ty),
    }
}

fn arrow_elim(types: &mut Types, function: Ty, argument: Ty) -> Concluded {
    let Type::Arrow(input, output) = types[function] else {
        return Err((0, Premise::Function(function)));
    };
    below(types, 1, argument, input).and(Ok(output))
}

fn set_intro(types: &mut Types, earlier: Ty, index: Ty, last: Ty) -> Concluded {
    let Type::Overloaded(prefix, branch) = types[index] else {
        return Err((1, Premise::Index(index)));
    };
    formed(types, prefix)?;
    formed(types, index)?;
    below(types, 0, earlier, prefix)?;
    let arrow = types.arrow(branch);
    below(types, 1, last, arrow).and(Ok(index))
}

/// The index that `M & N` gets if none is written: the branches of `M`, and then `N`.
pub(crate) fn inferred_index(types: &mut Types, earlier: Ty, last: Ty) -> Concluded {
    match types[last] {
        _ if !types.is_overloaded(earlier) => Err((0, Premise::Overloaded(earlier))),
        Type::Arrow(input, output) => {
            Ok(types.add(Type::Overloaded(earlier, Branch { input, output })))
        }
        _ => Err((1, Premise::Branch(last))),
    }
}

fn set_elim(types: &mut Types, function: Ty, argument: Ty) -> Concluded {
    if !types.is_overloaded(function) {
        return Err((0, Premise::Overloaded(function)));
    }
    match types.selected(function, argument) {
        Ok(branch) => Ok(branch.output),
        Err(reason) => Err((1, Premise::Selection(function, argument, reason))),
    }
}

fn field(types: &mut Types, class: Ty, label: Name) -> Concluded {
    let record = types
        .representation(class)
        .ok_or((0, Premise::Class(class)))?;
    let label = types.add(Type::Label(label));
    set_elim(types, record, label)
}

fn unary(types: &mut Types, operation: Unary, operand: Ty) -> Concluded {
    match (operation, types[operand]) {
        (Unary::First, Type::Product(part, _)) | (Unary::Second, Type::Product(_, part)) => {
            Ok(part)
        }
        (Unary::SquareRoot, _) => {
            let real = types.base(Base::Real);
            below(types, 0, operand, real)
        }
        _ => Err((0, Premise::Product(operand))),
    }
}

fn operate(types: &mut Types, operator: Operator, operands: [Ty; 2]) -> Concluded {
    for &(input, output) in operator.branches() {
        let input = types.base(input);
        if operands
            .iter()
            .all(|&operand| types.is_subtype(operand, input))
        {
            return Ok(types.base(output));
        }
    }
    Err((1, Premise::Operands(operator, operands)))
}
