//! The number or boolean that a path encodes, in any of the usual ways.
//!
//! Data made of constructors is read by their names. A Church encoding is run on markers, in a
//! copy of the program. Anything else with a `result` is a computation, and that is tried next.

use calculi_core::{Budget, Encoding, Limit, Name, name};

use crate::elaborate::extend;
use crate::{Engine, Path, Tree};

/// The image of a λ-term, applied to two arguments.
const TWO_ARGUMENTS: &str =
    "once -> {subject, argument -> first}, applied -> {once.result, argument -> second}";
const CHURCH_NATURAL: &str = "applied -> {subject, successor -> first, zero -> second}";
const CHURCH_BOOLEAN: &str = "applied -> {subject, on_true -> first, on_false -> second}";

const NATURAL_MARKERS: &str = "first -> {argument -> {}, result -> {`is successor` -> first.this.argument}}, second -> {`is zero` -> {}}";
const BOOLEAN_MARKERS: &str = "first -> {`is true` -> {}}, second -> {`is false` -> {}}";

type Decoded = Result<Option<String>, Limit>;

/// The answer at the path with these labels, as text, or `None` if it encodes no such data.
pub fn decode(tree: &Tree, labels: &[Name], encoding: Encoding, budget: &mut Budget) -> Decoded {
    let constructors = ["Zero", "Successor", "Even", "Odd", "True", "False"].map(Name::new);
    let mut engine = Engine::new(tree).with_landmarks(constructors);
    let mut path = engine.path(Path::ROOT, labels);
    loop {
        engine.solve(path, budget)?;
        let has = |label: Name| engine.is_known_property(path, label);
        let application = match encoding {
            _ if has(name!("argument")) => Some(TWO_ARGUMENTS),
            Encoding::Nat if has(name!("successor")) && has(name!("zero")) => Some(CHURCH_NATURAL),
            Encoding::Bool if has(name!("on_true")) && has(name!("on_false")) => {
                Some(CHURCH_BOOLEAN)
            }
            _ => None,
        };
        let has_result = has(name!("result"));
        let answer = match application.filter(|_| has_result) {
            Some(application) => probe(
                tree,
                &engine.paths.labels(path),
                application,
                encoding,
                budget,
            )?,
            None => scalar(&engine, path, encoding),
        };
        let answer = match answer {
            None if encoding == Encoding::Nat => natural(&mut engine, path, budget)?,
            None => constructor(&engine, path)
                .filter(|name| matches!(*name, "True" | "False"))
                .map(str::to_lowercase),
            answer => answer,
        };
        if answer.is_some() || !has_result || application == Some(TWO_ARGUMENTS) {
            return Ok(answer);
        }
        path = engine.path(path, &[name!("result")]);
    }
}

fn scalar(engine: &Engine, path: Path, encoding: Encoding) -> Option<String> {
    let [scalar] = engine.known_scalars(path)[..] else {
        return None;
    };
    let fits = match encoding {
        Encoding::Nat => scalar.as_str().bytes().all(|byte| byte.is_ascii_digit()),
        _ => matches!(scalar.as_str(), "true" | "false"),
    };
    fits.then(|| scalar.to_string())
}

/// The one constructor that `path` inherits. A union of several is no one value.
fn constructor(engine: &Engine, path: Path) -> Option<&'static str> {
    let labels = engine
        .known_overlays(path)
        .map(|overlay| engine.paths.last(overlay));
    let mut constructors = labels.filter(|&label| engine.is_landmark(label));
    let first = constructors.next()?;
    constructors
        .all(|other| other == first)
        .then_some(first.as_str())
}

/// Unary and binary naturals, ours and those of the author's library.
fn natural(engine: &mut Engine, mut path: Path, budget: &mut Budget) -> Decoded {
    // Each constructor is its field's value times `factor`, plus `offset`.
    let layers = [
        ("Successor", name!("predecessor"), 1, 1),
        ("Odd", name!("rest"), 2, 1),
        ("Even", name!("rest"), 2, 2),
        ("Odd", name!("halfOfPredecessor"), 2, 1),
        ("Even", name!("half"), 2, 0),
    ];
    let (mut value, mut weight) = (0_u128, Some(1_u128));
    loop {
        engine.solve(path, budget)?;
        let found = constructor(engine, path);
        if found == Some("Zero") {
            return Ok(Some(value.to_string()));
        }
        let fits = |layer: &&(&str, Name, u128, u128)| {
            found == Some(layer.0) && engine.is_known_property(path, layer.1)
        };
        let Some(&(_, field, factor, offset)) = layers.iter().find(fits) else {
            return Ok(None);
        };
        value = weight
            .and_then(|weight| value.checked_add(weight.checked_mul(offset)?))
            .ok_or(Limit::Output)?;
        weight = weight.and_then(|weight| weight.checked_mul(factor));
        path = engine.path(path, &[field]);
    }
}

/// Applies the record at `subject` to markers, and reads which of them come out.
fn probe(
    tree: &Tree,
    subject: &[Name],
    application: &str,
    encoding: Encoding,
    budget: &mut Budget,
) -> Decoded {
    let mut probed = tree.clone();
    let probe = probed.define(Path::ROOT, name!("the probe"));
    let alias = probed.define(probe, name!("subject"));
    probed.inherit(alias, 1, subject);
    let markers = if encoding == Encoding::Nat {
        NATURAL_MARKERS
    } else {
        BOOLEAN_MARKERS
    };
    let probed = extend(probed, probe, &format!("{application}, {markers}"))
        .expect("the probes are well formed");
    let mut engine = Engine::new(&probed);
    let mut path = engine.path(probe, &[name!("applied"), name!("result")]);
    for count in 0_u64.. {
        match engine.properties(path, budget)?[..] {
            [only] if only == name!("is successor") => path = engine.path(path, &[only]),
            [only] if only == name!("is zero") => return Ok(Some(count.to_string())),
            [only] if only == name!("is true") => return Ok(Some("true".to_owned())),
            [only] if only == name!("is false") => return Ok(Some("false".to_owned())),
            _ => break,
        }
    }
    Ok(None)
}
