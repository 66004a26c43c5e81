//! The claims that hold the checker to Section 3, whose rules are tried here in every way.

use calculi_core::claims::{Finding, Trial};
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit};

use crate::conditions::Conditions;
use crate::generate::{Case, TypeCase};
use crate::printer::quote_type;
use crate::syntax::{Term, Terms};
use crate::types::{Branch, System, Ty, Type, Types};
use crate::typing::rule_for;

/// The rules take time for each path into a type, and a user's types may share their parts.
const LARGEST_TYPE: u32 = 2_000;

fn is_below(types: &Types, system: System, sub: Ty, sup: Ty) -> bool {
    let below = |sub, sup| deep(|| is_below(types, system, sub, sup));
    let is_ranked = |sub: u32, sup: u32| system != System::Ranked || sub <= sup;
    let fits = |own: &Branch, wanted: &Branch| {
        below(wanted.input, own.input)
            && below(own.output, wanted.output)
            && is_ranked(types.branch_rank(*own), types.branch_rank(*wanted))
    };
    is_ranked(types.rank(sub), types.rank(sup))
        && match (types[sub], types[sup]) {
            (Type::Atom(sub), Type::Atom(sup)) => types.order.is_below(sub, sup),
            (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => below(u2, u1) && below(v1, v2),
            (Type::Product(u1, v1), Type::Product(u2, v2)) => below(u1, u2) && below(v1, v2),
            (Type::Overloaded(..), Type::Empty) => system != System::Uniform,
            (Type::Overloaded(..), Type::Overloaded(..)) => {
                let own = types.branches(sub);
                types
                    .branches(sup)
                    .iter()
                    .all(|wanted| own.iter().any(|own| fits(own, wanted)))
            }
            _ => sub == sup,
        }
}

fn below(types: &Types, sub: Ty, sup: Ty) -> bool {
    is_below(types, System::Full, sub, sup)
}

/// Conditions (a) to (c), as far as they are in force.
fn is_type(types: &mut Types, ty: Ty) -> bool {
    let (branches, conditions) = (types.branches(ty), types.conditions());
    let parts: Vec<Ty> = match types[ty] {
        Type::Overloaded(..) => branches
            .iter()
            .flat_map(|branch| [branch.input, branch.output])
            .collect(),
        _ => types.children(ty).collect(),
    };
    let mut pairs = branches
        .iter()
        .flat_map(|one| branches.iter().map(move |other| (one, other)));
    parts.into_iter().all(|part| deep(|| is_type(types, part)))
        && pairs.all(|(one, other)| {
            let is_covariant =
                !below(types, one.input, other.input) || below(types, one.output, other.output);
            let has_inf = types.inf(one.input, other.input).is_none_or(|inf| {
                let takes_it =
                    |own: &&Branch| below(types, own.input, inf) && below(types, inf, own.input);
                branches.iter().filter(takes_it).count() == 1
            });
            (is_covariant || !conditions.covariance) && (has_inf || !conditions.inf)
        })
}

fn within_reach(types: &Types, all: &[Ty]) -> Result<(), Limit> {
    match all.iter().all(|&ty| types.size(ty) <= LARGEST_TYPE) {
        true => Ok(()),
        false => Err(Limit::Nodes(LARGEST_TYPE as usize)),
    }
}

fn agree(question: impl FnOnce() -> String, by_rules: bool, by_checker: bool) -> Finding {
    Finding::expect(by_rules == by_checker, || {
        [
            question(),
            format!("by the rules: {by_rules}"),
            format!("by the checker: {by_checker}"),
        ]
    })
}

pub(super) fn subtyping(case: &mut TypeCase<2>, _: &mut Trial) -> Result<Finding, Limit> {
    let (types, [a, b]) = (&mut case.types, case.roots);
    within_reach(types, &case.roots)?;
    for system in [System::Full, System::Ranked, System::Uniform] {
        types.configure(Conditions::default(), system);
        for (sub, sup) in [(a, b), (b, a)] {
            let by_checker = types.is_subtype(sub, sup);
            let question = || {
                format!(
                    "is {} ≤ {} in {}?",
                    quote_type(types, sub),
                    quote_type(types, sup),
                    system.name()
                )
            };
            let finding = agree(question, is_below(types, system, sub, sup), by_checker);
            if finding != Finding::Holds {
                return Ok(finding);
            }
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn formation(case: &mut TypeCase<1>, trial: &mut Trial) -> Result<Finding, Limit> {
    let (types, [ty]) = (&mut case.types, case.roots);
    within_reach(types, &case.roots)?;
    types.configure(Conditions::new(trial.settings), System::Full);
    Ok(agree(
        || "is it a type?".to_owned(),
        is_type(types, ty),
        types.check_formation(ty).is_ok(),
    ))
}

struct Deriver<'a> {
    types: &'a mut Types,
    terms: &'a Terms,
    budget: &'a mut Budget,
    /// The types that subsumption may go to. With none, the rules are those of Section 3.4.
    supertypes: Vec<Ty>,
}

impl Deriver<'_> {
    /// The conclusion of each derivation for a term of the paper's calculus.
    fn types_of(&mut self, term: Id) -> Result<Vec<Ty>, Limit> {
        self.budget.fire(rule_for(&self.terms[term]))?;
        let parts = self
            .terms
            .children(term)
            .map(|child| deep(|| self.types_of(child)));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let mut found = self.conclusions(term, &parts);
        within_reach(self.types, &found)?;
        let mut above = self.supertypes.clone();
        above.retain(|&sup| found.iter().any(|&sub| below(self.types, sub, sup)));
        found.extend(above);
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn conclusions(&mut self, term: Id, parts: &[Vec<Ty>]) -> Vec<Ty> {
        let types = &mut *self.types;
        let has = |types: &Types, part: usize, ty: Ty| {
            parts[part].iter().any(|&own| below(types, own, ty))
        };
        match self.terms[term] {
            Term::Variable(_, ty) | Term::Constant(_, ty) => vec![ty],
            Term::Empty => vec![types.add(Type::Empty)],
            Term::Lambda(input, _) if is_type(types, input) => parts[0]
                .iter()
                .map(|&output| types.add(Type::Arrow(input, output)))
                .collect(),
            Term::Apply(..) => {
                let output = |&function: &Ty| match types[function] {
                    Type::Arrow(input, output) if has(types, 1, input) => Some(output),
                    _ => None,
                };
                parts[0].iter().filter_map(output).collect()
            }
            Term::Overload(_, index, _) if let Type::Overloaded(prefix, last) = types[index] => {
                let last = types.arrow(last);
                let holds = is_type(types, prefix)
                    && is_type(types, index)
                    && has(types, 0, prefix)
                    && has(types, 1, last);
                Vec::from_iter(holds.then_some(index))
            }
            // A branch takes the least type of the argument if it takes any of its types.
            Term::Send(..) => {
                let outputs = |&function: &Ty| {
                    let mut taking = types.branches(function);
                    taking.retain(|branch| has(types, 1, branch.input));
                    let is_least = |own: &&Branch| {
                        taking
                            .iter()
                            .all(|other| below(types, own.input, other.input))
                    };
                    taking
                        .iter()
                        .filter(is_least)
                        .map(|branch| branch.output)
                        .collect::<Vec<_>>()
                };
                parts[0].iter().flat_map(outputs).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Which terms a claim is about, and whether its rules have subsumption.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Discipline {
    Unique,
    FunctionalSubsumption,
    Subsumption,
}

/// The checker gives the least type that the rules derive, and none if they derive none.
pub(super) fn least_type(
    case: &mut Case,
    discipline: Discipline,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let (checked, mut written) = (case.type_under(trial.settings), Vec::new());
    for subterm in case.terms.subterms(case.root) {
        match case.terms[subterm] {
            Term::Overload(..) | Term::Send(..)
                if discipline == Discipline::FunctionalSubsumption =>
            {
                return Ok(Finding::Discarded);
            }
            Term::Lambda(ty, _) | Term::Constant(_, ty) | Term::Overload(_, ty, _) => {
                written.push(ty)
            }
            Term::Variable(..) | Term::Apply(..) | Term::Empty | Term::Send(..) => {}
            _ => return Ok(Finding::Discarded),
        }
    }
    let types = case.rules.types.get_mut();
    if !types.conditions().frozen_index {
        return Ok(Finding::Discarded);
    }
    within_reach(types, &written)?;
    let parts = written
        .iter()
        .flat_map(|&ty| types.children(ty).chain([ty]));
    let mut supertypes: Vec<Ty> = parts.filter(|_| discipline != Discipline::Unique).collect();
    supertypes.sort_unstable();
    supertypes.dedup();
    supertypes.retain(|&ty| is_type(types, ty));
    let (terms, budget) = (&case.terms, &mut trial.budget);
    let found = Deriver {
        types,
        terms,
        budget,
        supertypes,
    }
    .types_of(case.root)?;
    let holds = match checked {
        Some(ty) if discipline == Discipline::Unique => found == [ty],
        Some(ty) => found.contains(&ty) && found.iter().all(|&other| below(types, ty, other)),
        None => found.is_empty(),
    };
    Ok(Finding::expect(holds, || {
        let list = |all: &[Ty]| match all {
            [] => "no type".to_owned(),
            _ => Vec::from_iter(all.iter().map(|&ty| quote_type(types, ty))).join(", "),
        };
        [
            format!("the checker gives {}", list(checked.as_slice())),
            format!("the rules give {}", list(&found)),
        ]
    }))
}
