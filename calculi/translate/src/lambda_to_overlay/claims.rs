//! The theorems of Section 4.2 and Appendix F, as published and as they can be repaired.

use calculi_core::claims::{Claim, Finding, TermCase, Trial, Tuples};
use calculi_core::rewriting::{Rewriting, reduce};
use calculi_core::{Budget, Id, Limit, Name, Settings, name};
use calculi_lambda::{
    LambdaTerms, Rules, Strategy, Term, Terms, TreeKind, substitute, tree, weak_head_normalise,
};
use calculi_overlay::{Engine, Path, Tree, converge};

use super::Version::{self, Published, Repaired};
use super::{converges, image, reaches};
use crate::verification::Behaviour;
use crate::{Agreement, Verification};

type Tested = Result<Finding, Limit>;

/// A path, and its properties.
type Observation = (Vec<Name>, Vec<Name>);

/// The steps that the λ side of a case gets. The rest of its fuel is for the images.
const LAMBDA_STEPS: u64 = 200;

/// How many labels deep two images are compared.
const OBSERVED_DEPTH: usize = 4;

fn claim(id: &'static str, test: fn(&mut Terms, Id, &mut Budget) -> Tested) -> Claim {
    let test = move |case: &mut TermCase<Term>, trial: &mut Trial| {
        test(&mut case.terms, case.roots[0], &mut trial.budget)
    };
    Claim::new(id, Tuples(LambdaTerms::OftenDiverging), test)
        .exhaustive_to(9)
        .random(1_000, 24)
        .fuel(20_000)
}

pub(super) fn all() -> Vec<Claim> {
    vec![
        claim("overlay.adequacy-head", head_adequacy)
            .states("A closed term has a head normal form exactly if its published image converges.")
            .at("Theorem 4.2, as printed")
            .is_false()
            .exhaustive_to(10),
        claim("overlay.adequacy-published", |terms, term, budget| adequacy(Published, terms, term, budget))
            .states("A closed term has a weak head normal form exactly if its published image converges.")
            .at("Theorem 4.2, for weak head normal forms")
            .is_false()
            .exhaustive_to(12),
        claim("overlay.adequacy", |terms, term, budget| adequacy(Repaired, terms, term, budget))
            .states("A closed term has a weak head normal form exactly if its repaired image converges.")
            .at("Theorem 4.2, corrected").exercising(["β"]).exhaustive_to(12),
        claim("overlay.single-path", single_path)
            .states("In the published image of a closed term, the frontier of each `this` is one path.")
            .at("Lemma F.1"),
        claim("overlay.substitution", substitution)
            .states("In the published image of (λx. M) V, `_tail.result` has the tree of the image of M[V/x].")
            .at("Lemma F.2")
            .exhaustive_to(11),
        claim("overlay.convergence-published", |terms, term, budget| preservation(Published, terms, term, budget))
            .states("A head step changes nothing about whether the published image converges.")
            .at("Theorem F.4, as printed")
            .is_false()
            .random(50_000, 20),
        claim("overlay.convergence", |terms, term, budget| preservation(Repaired, terms, term, budget))
            .states("A head step changes nothing about whether the repaired image converges.")
            .at("Theorem F.4, corrected").exercising(["β"])
            .exhaustive_to(11),
        claim("overlay.full-abstraction-published", |terms, term, budget| {
            full_abstraction(Published, TreeKind::Bohm, terms, term, budget)
        })
        .states("No small context tells apart the published images of two terms with one Böhm tree.")
        .at("Theorem 4.3, from right to left")
        .is_false()
        .exhaustive_to(10)
        .fuel(100_000),
        claim("overlay.full-abstraction", |terms, term, budget| {
            full_abstraction(Repaired, TreeKind::LevyLongo, terms, term, budget)
        })
        .states("No small context tells apart the repaired images of two terms with one Lévy–Longo tree.")
        .at("Theorem 4.3, corrected, from right to left")
        .exercising(["β"]).exhaustive_to(9).random(100, 20)
        .fuel(100_000),
    ]
}

fn image_of(terms: &mut Terms, term: Id, version: Version) -> Result<Tree, Limit> {
    image(terms, term, version).map_err(|_| Limit::Output)
}

fn image_converges(
    version: Version,
    terms: &mut Terms,
    term: Id,
    budget: &mut Budget,
) -> Result<Behaviour<bool>, Limit> {
    let tree = image_of(terms, term, version)?;
    Ok(budget.capped(budget.steps_left() / 2, |budget| converges(&tree, budget)))
}

fn head_adequacy(terms: &mut Terms, term: Id, budget: &mut Budget) -> Tested {
    let head = Rules::new(Strategy::Head, &Settings::default());
    let halt = budget.capped(LAMBDA_STEPS, |budget| reduce(&head, terms, term, budget));
    halt.result()?;
    let image = image_converges(Published, terms, term, budget)?;
    Ok(Verification::of(reaches("head normal form", &halt), image).finding())
}

fn adequacy(version: Version, terms: &mut Terms, term: Id, budget: &mut Budget) -> Tested {
    if matches!(terms[term], Term::Lambda(_)) {
        // Both sides hold of an abstraction by definition.
        return Ok(Finding::Discarded);
    }
    let halt = budget.capped(LAMBDA_STEPS, |budget| {
        weak_head_normalise(terms, term, budget)
    });
    halt.result()?;
    let image = image_converges(version, terms, term, budget)?;
    Ok(Verification::of(reaches("weak head normal form", &halt), image).finding())
}

/// The properties at each path under `labels`, depth first.
fn observe(
    engine: &mut Engine,
    labels: &[Name],
    budget: &mut Budget,
) -> Result<Vec<Observation>, Limit> {
    let (start, mut pending, mut observed) = (
        engine.path(Path::ROOT, labels),
        vec![Vec::new()],
        Vec::new(),
    );
    while let Some(labels) = pending.pop() {
        let path = engine.path(start, &labels);
        let properties = engine.properties(path, budget)?;
        let deeper = properties.iter().filter(|_| labels.len() < OBSERVED_DEPTH);
        pending.extend(deeper.map(|&label| [&labels[..], &[label]].concat()));
        observed.push((labels, properties));
    }
    Ok(observed)
}

fn single_path(terms: &mut Terms, term: Id, budget: &mut Budget) -> Tested {
    let tree = image_of(terms, term, Published)?;
    let mut engine = Engine::new(&tree);
    let finished =
        converge(&mut engine, Path::ROOT, budget).and_then(|_| observe(&mut engine, &[], budget));
    match engine.multi_path() {
        Some(path) => Ok(Finding::Fails(vec![format!(
            "at {}, `this` has several paths",
            engine.name(path)
        )])),
        None => finished.map(|_| Finding::Holds),
    }
}

fn substitution(terms: &mut Terms, term: Id, budget: &mut Budget) -> Tested {
    let Term::Apply(function, value) = terms[term] else {
        return Ok(Finding::Discarded);
    };
    let (&Term::Lambda(body), Term::Lambda(_)) = (&terms[function], &terms[value]) else {
        return Ok(Finding::Discarded);
    };
    let substituted = substitute(terms, body, value);
    let (inherited, substituted) = (
        image_of(terms, term, Published)?,
        image_of(terms, substituted, Published)?,
    );
    let left = observe(
        &mut Engine::new(&inherited),
        &[name!("_tail"), name!("result")],
        budget,
    )?;
    let right = observe(&mut Engine::new(&substituted), &[], budget)?;
    Ok(
        match left.iter().zip(&right).find(|(left, right)| left != right) {
            Some(((path, left), (_, right))) => Finding::Fails(vec![
                format!("by inheritance, the properties at {path:?} are {left:?}"),
                format!("by substitution, they are {right:?}"),
            ]),
            None => Finding::Holds,
        },
    )
}

/// The images of two terms, which the phrases name, both converge or both do not.
fn converge_alike(
    version: Version,
    terms: &mut Terms,
    pair: [Id; 2],
    budget: &mut Budget,
) -> Tested {
    let compared = Verification::of(
        image_converges(version, terms, pair[0], budget)?,
        image_converges(version, terms, pair[1], budget)?,
    );
    if compared.agreement != Agreement::Disagree {
        return Ok(compared.finding());
    }
    let [left, right] = pair.map(|term| Rules::default().quote(terms, term));
    Ok(Finding::Fails(vec![
        format!("the image of {left} {}", compared.source),
        format!("the image of {right} {}", compared.image),
    ]))
}

fn preservation(version: Version, terms: &mut Terms, mut term: Id, budget: &mut Budget) -> Tested {
    const HEAD_STEPS: usize = 4;
    let by_name = Rules::new(Strategy::Name, &Settings::default());
    let mut finding = Finding::Discarded;
    for _ in 0..HEAD_STEPS {
        let Some(step) = by_name
            .step(terms, term, budget)?
            .filter(|step| step.result != term)
        else {
            break;
        };
        budget.fire(step.rule)?;
        finding = converge_alike(version, terms, [term, step.result], budget)?;
        if finding != Finding::Holds {
            break;
        }
        term = step.result;
    }
    Ok(finding)
}

/// A term's partner is its own tree, where that is finite, with Ω for each ⊥. The contexts apply
/// the two to up to two of I, K and Ω.
fn full_abstraction(
    version: Version,
    kind: TreeKind,
    terms: &mut Terms,
    term: Id,
    budget: &mut Budget,
) -> Tested {
    let [x, y] = [0, 1].map(|index| terms.add(Term::Variable(index)));
    let twice = terms.add(Term::Apply(x, x));
    let [identity, inner, half] = [x, y, twice].map(|body| terms.add(Term::Lambda(body)));
    let (constant, omega) = (
        terms.add(Term::Lambda(inner)),
        terms.add(Term::Apply(half, half)),
    );

    let grown = budget.capped(LAMBDA_STEPS, |budget| tree(terms, term, kind, 12, budget));
    let mut is_cut = grown.result().is_err();
    let partner = terms.rewrite_upwards(grown.term, |terms, subterm| match terms[subterm] {
        Term::Free(leaf) => {
            is_cut |= leaf != name!("⊥");
            omega
        }
        _ => subterm,
    });
    if is_cut || partner == term {
        return Ok(if is_cut {
            Finding::Inconclusive
        } else {
            Finding::Discarded
        });
    }
    let arguments = [identity, constant, omega];
    let pairs = arguments
        .iter()
        .flat_map(|&first| arguments.map(|second| vec![first, second]));
    let mut finding = Finding::Holds;
    for context in [vec![]]
        .into_iter()
        .chain(arguments.map(|only| vec![only]))
        .chain(pairs)
    {
        let fill = |hole: Id| {
            context.iter().fold(hole, |function, &argument| {
                terms.add(Term::Apply(function, argument))
            })
        };
        let filled = [term, partner].map(fill);
        match budget.capped(6_000, |budget| {
            converge_alike(version, terms, filled, budget)
        })? {
            Finding::Holds => {}
            Finding::Inconclusive => finding = Finding::Inconclusive,
            failure => return Ok(failure),
        }
    }
    Ok(finding)
}
