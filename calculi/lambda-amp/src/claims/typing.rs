//! The claims about the types of terms.

use calculi_core::claims::{Finding, Trial};
use calculi_core::rewriting::{Rewriting, reachable, reduces_to};
use calculi_core::{Id, Limit, name};

use crate::conditions::Conditions;
use crate::elaborate::branches::assemble;
use crate::generate::Case;
use crate::printer::quote_type;
use crate::rules::Reducer;
use crate::strata::has_uniform_types;
use crate::syntax::Term;
use crate::types::{Branch, System, Type};
use crate::typing::Typer;

/// How many of a term's nearest reducts are typed.
const TYPED_REDUCTS: usize = 12;

/// Whether `after` is well typed at a subtype of the type of `before`.
fn is_no_larger(case: &mut Case, typer: &mut Typer, [before, after]: [Id; 2]) -> Finding {
    let types = case.rules.types.get_mut();
    let Ok(bound) = typer.type_of(types, &case.terms, before) else {
        return Finding::Discarded;
    };
    let complaint = match typer.type_of(types, &case.terms, after) {
        Ok(ty) if types.is_subtype(ty, bound) => return Finding::Holds,
        _ if types.is_exhausted() => return Finding::Inconclusive,
        Ok(ty) => format!("which has type {}", quote_type(types, ty)),
        Err(failure) => format!("which is ill typed: {}", failure.explain(types)),
    };
    let bound = quote_type(types, bound);
    let [before, after] = [before, after].map(|term| case.rules.quote(&case.terms, term));
    Finding::Fails(vec![
        format!("{before} has type {bound}"),
        format!("and becomes {after}"),
        complaint,
    ])
}

pub(super) fn substitution_lowers_types(
    case: &mut Case,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let (mut finding, mut typer) = (Finding::Discarded, Typer::checking());
    if case.type_under(trial.settings).is_none() {
        return Ok(finding);
    }
    for [body, argument] in case.redexes() {
        if matches!(finding, Finding::Holds | Finding::Discarded) {
            trial.budget.tick()?;
            let substituted = case.terms.substitute(body, argument);
            finding = is_no_larger(case, &mut typer, [body, substituted]);
        }
    }
    Ok(finding)
}

/// Tests every step from the nearest reducts, and then the rest of the normal-order reduction.
pub(super) fn reduction_lowers_types(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    match case.type_under(trial.settings) {
        Some(_) => steps_lower_types(case, trial),
        None => Ok(Finding::Discarded),
    }
}

/// Each redex of η or η& must also be the expansion of its result.
pub(super) fn eta_lowers_types(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    let types = case.rules.types.get_mut();
    let conditions = Conditions {
        eta: true,
        eta_amp: true,
        ..types.conditions()
    };
    types.configure(conditions, System::Full);
    let mut has_redex = false;
    for redex in case.terms.subterms(case.root) {
        let (earlier, lambda) = match case.terms[redex] {
            Term::Lambda(..) => (None, redex),
            Term::Overload(earlier, _, last) => (Some(earlier), last),
            _ => continue,
        };
        let Some(step) = Reducer::new(case.rules.types.get_mut()).contract(&mut case.terms, redex)
        else {
            continue;
        };
        has_redex = true;
        let terms = &mut case.terms;
        let is_expansion = match terms[lambda] {
            Term::Lambda(input, body) => {
                let (function, variable) = (
                    terms.shift(step.result, 1),
                    terms.add(Term::Variable(0, input)),
                );
                match earlier {
                    Some(earlier) => {
                        earlier == step.result
                            && terms[body] == Term::Send(function, variable, None)
                    }
                    None => terms[body] == Term::Apply(function, variable),
                }
            }
            _ => false,
        };
        if !is_expansion {
            let [redex, result] =
                [redex, step.result].map(|term| case.rules.quote(&case.terms, term));
            return Ok(Finding::Fails(vec![
                format!("{} takes {redex} to {result}", step.rule.name),
                "but the one is no expansion of the other".to_owned(),
            ]));
        }
    }
    match has_redex {
        true => steps_lower_types(case, trial),
        false => Ok(Finding::Discarded),
    }
}

fn steps_lower_types(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (mut finding, mut typer) = (Finding::Discarded, Typer::checking());
    let mut terms = reachable(
        &case.rules,
        &mut case.terms,
        case.root,
        TYPED_REDUCTS,
        &mut trial.budget,
    )?;
    let mut last = case.root;
    while terms.len() < 3 * TYPED_REDUCTS
        && let Some(step) = case.rules.step(&mut case.terms, last, &mut trial.budget)?
    {
        last = step.result;
        terms.push(last);
    }
    for term in terms {
        for step in case.rules.steps(&mut case.terms, term, &mut trial.budget)? {
            trial.budget.cover(step.rule);
            finding = is_no_larger(case, &mut typer, [term, step.result]);
            if finding != Finding::Holds {
                return Ok(finding);
            }
        }
    }
    Ok(finding)
}

/// The fields are three closed subterms of the case.
pub(super) fn record_rules_hold(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    let (types, terms, mut typer) = (
        case.rules.types.get_mut(),
        &mut case.terms,
        Typer::checking(),
    );
    let closed: Vec<Id> = terms
        .subterms(case.root)
        .into_iter()
        .filter(|&subterm| terms.loose(subterm) == 0)
        .collect();
    let values = [0, closed.len() / 2, closed.len() - 1].map(|place| closed[place]);
    let labels = [name!("l"), name!("m"), name!("n")];
    let mut fields = Vec::new();
    for (label, value) in labels.into_iter().zip(values) {
        let (input, output) = (
            types.add(Type::Label(label)),
            typer
                .type_of(types, terms, value)
                .map_err(|_| Limit::Cancelled)?,
        );
        fields.push((
            Branch { input, output },
            terms.add(Term::Lambda(input, value)),
        ));
    }
    let [l, m, n] = [0, 1, 2].map(|place| fields[place].0);
    let start = (terms.add(Term::Empty), types.add(Type::Empty));
    let record = assemble(types, terms, start, &fields)
        .ok()
        .map(|(term, _)| term);
    let whole = types.overloaded([l, m, n]);
    let Some(record) =
        record.filter(|&record| typer.type_of(types, terms, record).ok() == Some(whole))
    else {
        return Ok(Finding::Fails(vec![
            "[Record] fails for a record of its subterms".to_owned(),
        ]));
    };
    let narrower = types.overloaded([
        Branch {
            output: m.output,
            ..l
        },
        Branch {
            output: n.output,
            ..m
        },
    ]);
    let by_fields = types.is_subtype(l.output, m.output) && types.is_subtype(m.output, n.output);
    if types.is_subtype(whole, narrower) != by_fields || types.is_subtype(narrower, whole) {
        let [whole, narrower] = [whole, narrower].map(|ty| quote_type(types, ty));
        return Ok(Finding::Fails(vec![format!(
            "{whole} and {narrower} are not related as their fields are"
        )]));
    }
    for ((label, value), field) in labels.into_iter().zip(values).zip([l, m, n]) {
        let constant = case.terms.add(Term::Label(label));
        let selection = case.terms.add(Term::Send(record, constant, None));
        let is_typed = typer
            .type_of(case.rules.types.get_mut(), &case.terms, selection)
            .ok()
            == Some(field.output);
        if !is_typed
            || !reduces_to(
                &case.rules,
                &mut case.terms,
                selection,
                value,
                &mut trial.budget,
            )?
        {
            return Ok(Finding::Fails(vec![format!(
                "[Dot] or (ρ) fails for {}",
                case.rules.quote(&case.terms, selection)
            )]));
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn uniform_types_suffice(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none()
        || !has_uniform_types(case.rules.types.get_mut(), &case.terms, case.root)
    {
        return Ok(Finding::Discarded);
    }
    Ok(
        match System::Uniform.contains(case.rules.types.get_mut(), &case.terms, case.root) {
            Some(is_member) => Finding::expect(is_member, || {
                ["it has no type once {} is above no other type".to_owned()]
            }),
            None => Finding::Inconclusive,
        },
    )
}
