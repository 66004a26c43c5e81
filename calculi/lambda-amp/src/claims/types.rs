//! The claims about subtyping and well-formed types.

use calculi_core::Limit;
use calculi_core::claims::{Finding, Trial};

use crate::conditions::Conditions;
use crate::errors::quote_branch;
use crate::generate::TypeCase;
use crate::printer::quote_type;
use crate::types::{System, Ty, Type, Types};

impl<const K: usize> TypeCase<K> {
    fn is_well_formed(&mut self, trial: &Trial) -> bool {
        self.types
            .configure(Conditions::new(trial.settings), System::Full);
        self.roots
            .iter()
            .all(|&root| self.types.check_formation(root).is_ok())
    }

    /// A finding stands only if the work that it needed was within the limit.
    fn unless_exhausted(&mut self, finding: Finding, trial: &Trial) -> Result<Finding, Limit> {
        self.types.settle(&trial.budget).and(Ok(finding))
    }
}

/// The types are listed from the top down.
pub(super) fn transitive(case: &mut TypeCase<3>, trial: &mut Trial) -> Result<Finding, Limit> {
    let (types, [top, middle, bottom]) = (&mut case.types, case.roots);
    let finding = match types.is_subtype(bottom, middle) && types.is_subtype(middle, top) {
        true => Finding::expect(types.is_subtype(bottom, top), || {
            ["T3 ≤ T2 and T2 ≤ T1, but T3 is no subtype of T1".to_owned()]
        }),
        false => Finding::Discarded,
    };
    case.unless_exhausted(finding, trial)
}

/// Each of the three types in turn is tried as a bound of the other two.
pub(super) fn inf_is_greatest(case: &mut TypeCase<3>, trial: &mut Trial) -> Result<Finding, Limit> {
    if !case.is_well_formed(trial) {
        return Ok(Finding::Discarded);
    }
    let (types, [a, b, c]) = (&mut case.types, case.roots);
    let mut finding = Finding::Discarded;
    for ([one, other, rival], is_lower) in [[a, b, c], [b, c, a], [c, a, b]]
        .into_iter()
        .flat_map(|three| [(three, true), (three, false)])
    {
        let bound = if is_lower {
            types.inf(one, other)
        } else {
            types.sup(one, other)
        };
        let is_formed = bound.is_none_or(|bound| types.check_formation(bound).is_ok());
        let mut beyond = |near: Ty, far: Ty| {
            if is_lower {
                types.is_subtype(far, near)
            } else {
                types.is_subtype(near, far)
            }
        };
        let is_rival = beyond(one, rival) && beyond(other, rival);
        let holds = match bound {
            Some(bound) => {
                is_formed
                    && beyond(one, bound)
                    && beyond(other, bound)
                    && (!is_rival || beyond(bound, rival))
            }
            None => !is_rival,
        };
        if !holds {
            let [one, other, rival] = [one, other, rival].map(|ty| quote_type(types, ty));
            let found = bound.map_or("none".to_owned(), |bound| quote_type(types, bound));
            let kind = if is_lower { "inf" } else { "sup" };
            finding = Finding::Fails(vec![
                format!("the {kind} of {one} and {other} is {found}"),
                format!("and the third type is {rival}"),
            ]);
            break;
        }
        if bound.is_some() {
            finding = Finding::Holds;
        }
    }
    case.unless_exhausted(finding, trial)
}

/// The arguments tried are the atoms, the inputs, and the inf of each two inputs.
pub(super) fn least_branch_exists(
    case: &mut TypeCase<1>,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let [ty] = case.roots;
    if !case.is_well_formed(trial) || !matches!(case.types[ty], Type::Overloaded(..)) {
        return Ok(Finding::Discarded);
    }
    let types = &mut case.types;
    let branches = types.branches(ty);
    let mut arguments: Vec<Ty> = types
        .order
        .atoms()
        .map(|atom| types.add(Type::Atom(atom)))
        .collect();
    for (place, one) in branches.iter().enumerate() {
        trial.budget.poll()?;
        arguments.extend(
            branches[place..]
                .iter()
                .filter_map(|other| types.inf(one.input, other.input)),
        );
    }
    arguments.sort_unstable();
    arguments.dedup();
    for argument in arguments {
        trial.budget.poll()?;
        let applicable = types.applicable(ty, argument);
        let is_least = |own: Ty, types: &mut Types| {
            applicable
                .iter()
                .all(|(_, other)| types.is_subtype(own, other.input))
        };
        let least = applicable
            .iter()
            .filter(|(_, own)| is_least(own.input, types))
            .count();
        if !applicable.is_empty() && least != 1 {
            let listed: Vec<String> = applicable
                .iter()
                .map(|&(_, branch)| quote_branch(types, branch))
                .collect();
            let taken = format!(
                "{} is taken by {}",
                quote_type(types, argument),
                listed.join(" and ")
            );
            return case.unless_exhausted(
                Finding::Fails(vec![taken, format!("and {least} of these are least")]),
                trial,
            );
        }
    }
    case.unless_exhausted(Finding::Holds, trial)
}
