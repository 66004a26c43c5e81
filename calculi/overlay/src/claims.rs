//! What is claimed of Overlay-Calculus and of this implementation of it.
//!
//! The claims about the translation from the λ-calculus are with that translation.

use std::collections::BTreeMap;

use calculi_core::claims::{Claim, Finding, Trial, laws};
use calculi_core::stack::deep;
use calculi_core::{Budget, Limit, Name, Source, Sources, name};

use crate::divergence::never_reaches;
use crate::generate::{Part, Programs, is_mark, labels, parts, rearranged, without};
use crate::parser::DIALECT;
use crate::rules::Equations;
use crate::{Engine, Notation, Path, Tree, print, print_mixin, read};

type Tested = Result<Finding, Limit>;

/// The properties at each path, by its labels.
type Observations = BTreeMap<Vec<Name>, Vec<Name>>;

/// Programs are compared at every path up to this long.
const OBSERVED_DEPTH: usize = 3;
const DEEPEST_OBSERVED: usize = 25;
const EQUATIONS: [&str; 6] = ["supers", "overlays", "bases", "bases*", "resolve", "this"];

fn claim(id: &'static str, test: fn(&mut Tree, &mut Trial) -> Tested) -> Claim {
    Claim::new(id, Programs::Small, test)
        .exhaustive_to(5)
        .random(1_500, 24)
        .fuel(5_000)
}

pub(crate) fn all() -> Vec<Claim> {
    vec![
        claim("overlay.commutativity", commutativity)
            .states("Reversing the elements of every record changes no property.")
            .at("Section 6.3"),
        claim("overlay.idempotence", idempotence)
            .states("Writing each reference twice, or inheriting a record along two routes, changes no property.")
            .at("Section 6.3"),
        claim("overlay.associativity", associativity)
            .states("Inheriting a and b, and then c, gives the tree that a with b and c does.")
            .at("Section 2"),
        claim("overlay.monotonicity", monotonicity)
            .states("One more definition or reference takes no property away from any path.")
            .at("Appendix E")
            .random(500, 20)
            .fuel(20_000),
        claim("overlay.engine", |tree, trial| engine_agrees(tree, OBSERVED_DEPTH, trial))
            .states("The engine finds the properties that iterating equations (1) to (6) does.")
            .random(1_500, 30)
            .fuel(1_500).exercising(EQUATIONS),
        Claim::new("overlay.engine-large", Programs::Large, |tree, trial| engine_agrees(tree, DEEPEST_OBSERVED, trial))
            .states("The engine agrees with the equations where scopes are deep, and where a record has many ancestors.")
            .exhaustive_to(4)
            .random(500, 24)
            .fuel(20_000)
            .exercising(EQUATIONS),
        claim("overlay.scoping", names_mean_the_nearest_scope)
            .states("`a.b` starts at the nearest scope that defines a, and `a.this.b` at the nearest that is called a.")
            .at("Section 2")
            .exhaustive_to(4),
        claim("overlay.divergence-proof", divergence_proof_is_sound)
            .states("If a label is proved never to be on the chain a.a.a…, then the engine finds none there.")
            .fuel(2_000),
        claim("overlay.printing", printing_parses_back)
            .states("A printed program parses back to itself: at any width, and as YAML and JSON.")
            .exhaustive_to(3)
            .random(1_100, 30),
    ]
}

/// The properties of `under` and of each path below it.
fn observe(tree: &Tree, under: &[Name], budget: &mut Budget) -> Result<Observations, Limit> {
    observe_to(tree, under, OBSERVED_DEPTH, budget)
}

fn observe_to(
    tree: &Tree,
    under: &[Name],
    depth: usize,
    budget: &mut Budget,
) -> Result<Observations, Limit> {
    let (mut engine, mut observations) = (Engine::new(tree), Observations::new());
    let mut pending = vec![(Vec::new(), engine.path(Path::ROOT, under))];
    while let Some((labels, path)) = pending.pop() {
        let properties = engine.properties(path, budget)?;
        for &label in properties
            .iter()
            .filter(|&&label| labels.len() < depth && !is_mark(label))
        {
            pending.push((
                [&labels[..], &[label]].concat(),
                engine.path(path, &[label]),
            ));
        }
        observations.insert(labels, properties);
    }
    Ok(observations)
}

/// Each path has at least the properties in `more` that it has in `fewer`.
fn included(fewer: (&str, &Observations), more: (&str, &Observations)) -> Finding {
    for (path, properties) in fewer.1 {
        let has = |label: &Name| {
            more.1
                .get(path)
                .is_some_and(|others| others.contains(label))
        };
        if let Some(label) = properties.iter().find(|label| !has(label)) {
            let path: Vec<&str> = path.iter().map(|label| label.as_str()).collect();
            let found = format!(
                "{}, `{label}` is a property of ({})",
                fewer.0,
                path.join(".")
            );
            return Finding::Fails(vec![found, format!("{}, it is not", more.0)]);
        }
    }
    Finding::Holds
}

fn same(left: (&str, &Observations), right: (&str, &Observations)) -> Finding {
    match included(left, right) {
        Finding::Holds => included(right, left),
        failure => failure,
    }
}

fn same_when(
    change: &str,
    tree: &Tree,
    budget: &mut Budget,
    arrange: impl Fn(&mut Vec<Part>),
) -> Tested {
    if tree.references().next().is_none() {
        return Ok(Finding::Discarded);
    }
    let before = observe(tree, &[], budget)?;
    let after = observe(&rearranged(tree, arrange), &[], budget)?;
    Ok(same(("as written", &before), (change, &after)))
}

/// Adds each `(label, bases)` to the root, and compares the subtrees of the last two.
fn same_compositions(
    tree: &Tree,
    compositions: &[(Name, [Name; 2])],
    budget: &mut Budget,
) -> Tested {
    let mut tree = tree.clone();
    for (label, bases) in compositions {
        let defined = tree.define(Path::ROOT, *label);
        bases
            .iter()
            .for_each(|&base| tree.inherit(defined, 0, &[base]));
    }
    let [left, right] = [2, 1].map(|from_end| compositions[compositions.len() - from_end].0);
    let sides = [
        observe(&tree, &[left], budget)?,
        observe(&tree, &[right], budget)?,
    ];
    Ok(same(
        (&format!("under {left}"), &sides[0]),
        (&format!("under {right}"), &sides[1]),
    ))
}

/// The first three definitions of the root, and a, b, c if it has fewer.
fn operands(tree: &Tree) -> [Name; 3] {
    let own: Vec<Name> = tree
        .defines(Path::ROOT)
        .iter()
        .map(|&path| tree.paths.last(path))
        .collect();
    own.first_chunk().copied().unwrap_or_else(labels)
}

fn commutativity(tree: &mut Tree, trial: &mut Trial) -> Tested {
    same_when("reversed", tree, &mut trial.budget, |parts| parts.reverse())
}

fn idempotence(tree: &mut Tree, trial: &mut Trial) -> Tested {
    let doubled = same_when(
        "with each reference twice",
        tree,
        &mut trial.budget,
        |parts| {
            let references: Vec<Part> = parts
                .iter()
                .copied()
                .filter(|part| matches!(part, Part::Reference(_)))
                .collect();
            parts.extend(references);
        },
    )?;
    if doubled != Finding::Holds {
        return Ok(doubled);
    }
    let ([a, b, _], once) = (operands(tree), name!("(a b)"));
    same_compositions(
        tree,
        &[(once, [a, b]), (name!("((a b) a)"), [once, a])],
        &mut trial.budget,
    )
}

fn associativity(tree: &mut Tree, trial: &mut Trial) -> Tested {
    let ([a, b, c], ab, bc) = (operands(tree), name!("(a b)"), name!("(b c)"));
    let compositions = [
        (ab, [a, b]),
        (bc, [b, c]),
        (name!("((a b) c)"), [ab, c]),
        (name!("(a (b c))"), [a, bc]),
    ];
    same_compositions(tree, &compositions, &mut trial.budget)
}

fn monotonicity(tree: &mut Tree, trial: &mut Trial) -> Tested {
    let whole = observe(tree, &[], &mut trial.budget)?;
    for part in parts(tree) {
        let smaller = without(tree, part);
        let fewer = observe(&smaller, &[], &mut trial.budget)?;
        if let Finding::Fails(mut behaviour) =
            included(("there", &fewer), ("with the element", &whole))
        {
            behaviour.insert(
                0,
                format!("with one element less it is {}", print(&smaller)),
            );
            return Ok(Finding::Fails(behaviour));
        }
    }
    Ok(Finding::Holds)
}

fn engine_agrees(tree: &mut Tree, depth: usize, trial: &mut Trial) -> Tested {
    // The engine goes first, since it finds out quickly if the demands never end.
    let by_engine = observe_to(
        tree,
        &[],
        depth,
        &mut trial.budget.aside(trial.budget.steps_left()),
    )?;
    let mut equations = Equations::new(tree, &mut trial.budget);
    // A round takes the paths that were asked last first, and outer ones settle inner ones.
    for labels in by_engine.keys().rev() {
        let path = equations.paths.extend_all(Path::ROOT, labels);
        equations.known_supers(path);
    }
    equations.solve(Path::ROOT)?;
    let by_rules = by_engine.keys().map(|labels| {
        let path = equations.paths.extend_all(Path::ROOT, labels);
        (labels.clone(), equations.properties(path))
    });
    Ok(same(
        ("by the equations", &by_rules.collect()),
        ("by the engine", &by_engine),
    ))
}

fn divergence_proof_is_sound(tree: &mut Tree, trial: &mut Trial) -> Tested {
    const CHAIN_LENGTH: usize = 8;
    let [a, b, _] = labels();
    if !never_reaches(tree, &[a], [a, b], &trial.budget) {
        return Ok(Finding::Discarded);
    }
    let (mut engine, mut path) = (Engine::new(tree), Path::ROOT);
    for _ in 0..CHAIN_LENGTH {
        path = engine.path(path, &[a]);
        let solved = engine.solve(path, &mut trial.budget);
        if engine.is_known_property(path, b) {
            return Ok(Finding::Fails(vec![format!(
                "yet `b` is a property of {}",
                engine.name(path)
            )]));
        }
        solved?;
    }
    Ok(Finding::Holds)
}

/// The elements of the record at `path`, with a name for each reference that a name can mean.
fn with_names(tree: &Tree, path: Path, named: &mut usize) -> String {
    let scopes: Vec<Path> = tree.paths.prefixes(path).skip(1).collect();
    let mut elements = Vec::new();
    for &reference in tree.inherits(path) {
        let (index, labels) = (
            tree.reference(reference).index as usize,
            tree.projections(reference),
        );
        let name = tree.paths.last(scopes[index]);
        let defining = labels.first().and_then(|&first| {
            scopes
                .iter()
                .position(|&scope| tree.definition(scope, first).is_some())
        });
        let called = scopes
            .iter()
            .position(|&scope| scope != Path::ROOT && tree.paths.last(scope) == name);
        let start = match Some(index) {
            index if index == defining => None,
            index if index == called => Some(format!("{}.this", DIALECT.name(name))),
            _ => Some(format!("^{index}")),
        };
        *named += usize::from([defining, called].contains(&Some(index)));
        let labels = labels.iter().map(|&label| DIALECT.name(label).to_string());
        elements.push(Vec::from_iter(start.into_iter().chain(labels)).join("."));
    }
    for defined in tree.defines(path) {
        let (label, record) = (
            DIALECT.name(tree.paths.last(defined)),
            deep(|| with_names(tree, defined, named)),
        );
        elements.push(format!("{label} -> {{{record}}}"));
    }
    elements.join(", ")
}

fn names_mean_the_nearest_scope(tree: &mut Tree, _: &mut Trial) -> Tested {
    let mut named = 0;
    let text = with_names(tree, Path::ROOT, &mut named);
    if named == 0
        || tree
            .paths
            .all()
            .any(|path| !tree.record(path).scalars.is_empty())
    {
        return Ok(Finding::Discarded);
    }
    let read = read(&Sources::inline(&text)).map(|read| rearranged(&read, |_| {}));
    Ok(Finding::expect(
        read == Ok(rearranged(tree, |_| {})),
        || {
            [
                format!("with names it is {text}"),
                "which is read as something else".to_owned(),
            ]
        },
    ))
}

fn printing_parses_back(tree: &mut Tree, _: &mut Trial) -> Tested {
    // A copy has no places, and numbers its paths and references in one fixed order.
    let copy = |tree: &Tree| rearranged(tree, |_| {});
    let is_original = |sources: &Sources| Ok(copy(&read(sources)?) == copy(tree));
    for (notation, file) in [
        (Notation::Yaml, ".mixin.yaml"),
        (Notation::Json, ".mixin.json"),
    ] {
        if let Ok(printed) = print_mixin(tree, notation)
            && is_original(&Source::new(file, &printed.to_string()).into()) != Ok(true)
        {
            return Ok(Finding::Fails(vec![format!(
                "it prints as {printed:?}, which is not read back as it"
            )]));
        }
    }
    Ok(laws::parses_back(&[print(tree)], is_original))
}
