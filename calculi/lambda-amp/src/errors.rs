//! How each premise that can fail in typing is explained.

use calculi_core::Diagnostic;

use crate::printer::{brief_branch, quote_type};
use crate::types::{Branch, FORMATION, Flaw, Ty, Type, Types, Unselected};
pub(crate) use crate::typing::{Failure, Premise};

/// A message lists this many branches at most.
const MOST_LISTED: usize = 12;

pub(crate) fn too_intricate() -> Diagnostic {
    Diagnostic::error(
        "too-large",
        "the types here are too large: comparing them takes too long",
    )
}

pub(crate) fn quote_branch(types: &Types, branch: Branch) -> String {
    format!("`{}`", brief_branch(types, branch).excerpt(200))
}

impl Failure {
    /// The error, which has no place yet.
    pub(crate) fn explain(self, types: &Types) -> Diagnostic {
        let show = |ty: Ty| quote_type(types, ty);
        let error = |code, message: String, premise: &str| {
            Diagnostic::error(code, message).premise(self.rule, premise)
        };
        match self.premise {
            _ if types.is_exhausted() => too_intricate(),
            Premise::Formation(flaw) => flaw.explain(types),
            Premise::Subtype(actual, expected) => {
                let (actual, expected) = (show(actual), show(expected));
                let message = format!("this has type {actual}, which is no subtype of {expected}");
                error("not-a-subtype", message, &format!("{actual} ≤ {expected}"))
            }
            Premise::Function(ty) if types.is_overloaded(ty) => {
                let message = format!(
                    "this has the overloaded type {}, so it takes `•`, not ordinary application",
                    show(ty)
                );
                error("not-a-function", message, "⊢ M : U → V")
                    .hint("write `M • N` or `M @ N`; `M · N` and `M N` are for ordinary functions, and a PDF can turn `•` into `·`")
            }
            Premise::Function(ty) => error(
                "not-a-function",
                format!("this is applied, but its type {} is no arrow", show(ty)),
                "⊢ M : U → V",
            ),
            Premise::Overloaded(ty) => {
                let message = format!("this has type {}, which is not overloaded", show(ty));
                let error = error("not-overloaded", message, "⊢ M : {Uᵢ → Vᵢ}");
                error.hint(match types[ty] {
                    Type::Arrow(..) => {
                        "apply an ordinary function with `M N`, or make it a branch: `eps & M`"
                    }
                    _ => "if this is the body of a branch, put that λ in parentheses",
                })
            }
            Premise::Branch(ty) => {
                let message = format!(
                    "a branch is an ordinary function, but this has type {}",
                    show(ty)
                );
                error("not-a-function", message, "⊢ N : W₂ ≤ Uₙ → Vₙ")
            }
            Premise::Index(ty) => {
                let message = format!(
                    "the index of an & is an overloaded type with a branch, not {}",
                    show(ty)
                );
                error("bad-index", message, "the index is {Uᵢ → Vᵢ | i ≤ n}")
            }
            Premise::Selection(function, argument, reason) => {
                unselected(types, function, argument, reason)
                    .premise(self.rule, "Uⱼ = min {Uᵢ | U ≤ Uᵢ}")
            }
            Premise::Product(ty) => error(
                "not-a-pair",
                format!("this has type {}, which is no product", show(ty)),
                "⊢ M : U × V",
            ),
            Premise::Class(ty) => error(
                "not-a-class",
                format!("{} is no class type", show(ty)),
                "C ≐ R",
            )
            .hint("give it a representation: `type C =. {x : Int}`"),
            Premise::Operands(operator, [left, right]) => {
                let message = format!(
                    "`{}` has no branch for {} and {}",
                    operator.symbol().ascii,
                    show(left),
                    show(right)
                );
                error("bad-operand", message, "a branch of ⊕ takes both operands")
            }
            Premise::UpperBound(yes, no) => {
                let message = format!(
                    "the branches of this `if` have the types {} and {}, with no common supertype",
                    show(yes),
                    show(no)
                );
                error("branch-types", message, "sup {U, V}")
            }
        }
    }
}

fn unselected(types: &Types, function: Ty, argument: Ty, reason: Unselected) -> Diagnostic {
    let branches = types.branches(function);
    let listed = |describe: &dyn Fn(Branch) -> String| {
        let mut listed: Vec<String> = branches
            .iter()
            .take(MOST_LISTED)
            .map(|&branch| describe(branch))
            .collect();
        listed.extend(
            (branches.len() > MOST_LISTED)
                .then(|| format!("and {} more", branches.len() - MOST_LISTED)),
        );
        if listed.is_empty() {
            "none".to_owned()
        } else {
            listed.join(", ")
        }
    };
    let label_of = |ty: Ty| match types[ty] {
        Type::Label(label) => Some(label.as_str()),
        _ => None,
    };
    let shown = quote_type(types, argument);
    match (reason, label_of(argument)) {
        (Unselected::NoLeast(one, other), _) => {
            let [one, other] = [one, other].map(|branch| quote_branch(types, branch));
            Diagnostic::error(
                "no-least-branch",
                format!("{one} and {other} both take {shown}, and neither is the least"),
            )
        }
        (_, Some(label)) => {
            let field = |branch: Branch| {
                label_of(branch.input)
                    .map_or_else(|| quote_branch(types, branch), |own| format!("`{own}`"))
            };
            Diagnostic::error(
                "no-field",
                format!(
                    "there is no field `{label}`; the fields are: {}",
                    listed(&field)
                ),
            )
            .suggesting(
                label,
                branches.iter().filter_map(|branch| label_of(branch.input)),
            )
        }
        (_, None) => {
            let listed = listed(&|branch| quote_branch(types, branch));
            Diagnostic::error(
                "no-branch",
                format!("no branch takes an argument of type {shown}; the branches are: {listed}"),
            )
        }
    }
}

impl Flaw {
    /// The error, which has no place yet.
    pub(crate) fn explain(self, types: &Types) -> Diagnostic {
        if types.is_exhausted() {
            return too_intricate();
        }
        let [(_, one), (_, other)] = self.branches();
        let both = format!(
            "the branches {} and {}",
            quote_branch(types, one),
            quote_branch(types, other)
        );
        let [u1, v1, u2, v2] =
            [one.input, one.output, other.input, other.output].map(|ty| quote_type(types, ty));
        match self {
            Flaw::Covariance(_) => {
                Diagnostic::error("covariance", format!("{both} are not covariant: {u1} ≤ {u2}, but {v1} is no subtype of {v2}"))
                    .premise(&FORMATION, FORMATION.premises[0])
                    .hint(format!("a call that is typed by the second may run the first, so the first must give a subtype of {v2}"))
            }
            Flaw::MissingInf(_, inf) => {
                let inf = quote_type(types, inf);
                Diagnostic::error("missing-inf", format!("{both} both take {inf}, which needs a branch of its own"))
                    .premise(&FORMATION, FORMATION.premises[1])
                    .hint(format!("add a branch for {inf}; where the indices are written, it must come before the second of these two"))
            }
            Flaw::Duplicate(_) => Diagnostic::error("duplicate-branch", format!("{both} take the same arguments"))
                .premise(&FORMATION, FORMATION.premises[1]),
        }
    }
}
