//! What is legal but probably a mistake, and where each property comes from.

use calculi_core::{Budget, Diagnostic, Doc, Name, Sources, Typing, doc};
use indexmap::{IndexMap, IndexSet};

use crate::elaborate::Loaded;
use crate::engine::Resolution;
use crate::explain::place;
use crate::syntax::ReferenceId;
use crate::{Engine, Path, printer};

/// The steps that each path of the source gets. A recursive program may never finish.
const STEPS_PER_PATH: u64 = 2_000;

/// The check looks at every path of the source, at the properties that those inherit, and at the
/// paths that are asked about.
pub(crate) fn warnings(program: &Loaded, budget: &mut Budget) -> Vec<Diagnostic> {
    let tree = &program.tree;
    let mut engine = Engine::new(tree).recording();
    let is_own = |path: &Path| {
        tree.record(*path)
            .places
            .iter()
            .all(|place| place.start < program.library_start)
    };
    let mut paths: Vec<Path> = tree.paths.all().filter(is_own).collect();
    paths.extend(
        program
            .queries
            .iter()
            .map(|(_, labels)| engine.path(Path::ROOT, labels)),
    );
    let is_finished = budget.capped(STEPS_PER_PATH * (100 + paths.len() as u64), |budget| {
        paths.iter().for_each(|&path| engine.observe(path));
        engine.saturate(budget)?;
        for &path in &paths {
            for label in engine.known_properties(path) {
                budget.tick()?;
                let property = engine.path(path, &[label]);
                engine.observe(property);
            }
        }
        engine.saturate(budget)
    });

    let mut uses: IndexMap<ReferenceId, Vec<Resolution>> = IndexMap::new();
    for &resolution in engine.resolutions.iter().flatten() {
        if tree.reference(resolution.reference).span.start < program.library_start {
            uses.entry(resolution.reference)
                .or_default()
                .push(resolution);
        }
    }
    let mut warnings = Vec::new();
    for uses in uses.values().take_while(|_| budget.check_clock().is_ok()) {
        warnings.extend(several_targets(&engine, uses));
        warnings.extend(
            is_finished
                .ok()
                .and_then(|()| resolves_to_nothing(&engine, uses)),
        );
    }
    warnings.sort_by_key(|warning| warning.span);
    if is_finished.and(budget.check_clock()).is_err() {
        let message = "some path keeps demanding longer paths, so references that resolve to nothing were not looked for";
        warnings.push(Diagnostic::warning("cut-off", message));
    }
    warnings
}

/// A reference may be meant for a record that inherits it, so one place where it resolves is enough.
fn resolves_to_nothing(engine: &Engine, uses: &[Resolution]) -> Option<Diagnostic> {
    if uses
        .iter()
        .any(|resolution| engine.first_missing(resolution.base).is_none())
    {
        return None;
    }
    let reference = engine.tree.reference(uses[0].reference);
    let written = uses
        .iter()
        .find(|resolution| resolution.heir == reference.record)
        .unwrap_or(&uses[0]);
    let missing = engine.first_missing(written.base)?;
    let (record, label) = (engine.paths.init(missing), engine.paths.last(missing));
    let message = format!(
        "this reference resolves to nothing: {} has no property `{label}`",
        engine.name(record)
    );
    let known = engine.known_properties(record);
    let warning = Diagnostic::warning("resolves-to-nothing", message).at(reference.span);
    Some(warning.suggesting(label.as_str(), known.into_iter().map(Name::as_str)))
}

fn several_targets(engine: &Engine, uses: &[Resolution]) -> Option<Diagnostic> {
    let mut scopes: IndexMap<Path, IndexSet<Path>> = IndexMap::new();
    for resolution in uses {
        scopes
            .entry(resolution.heir)
            .or_default()
            .insert(resolution.scope);
    }
    let (&heir, targets) = scopes.iter().find(|(_, targets)| targets.len() > 1)?;
    let mut targets: Vec<String> = targets.iter().map(|&target| engine.name(target)).collect();
    targets.sort();
    let message = format!(
        "at {}, this reference starts from several records: {}",
        engine.name(heir),
        targets.join(", ")
    );
    let warning = Diagnostic::warning("several-targets", message)
        .at(engine.tree.reference(uses[0].reference).span);
    Some(warning.hint("it inherits from all of them, which is legal and may be what you want"))
}

/// The properties of a solved path, each with the files and lines that define it.
pub(crate) fn origins(engine: &Engine, path: Path, sources: &Sources) -> Typing {
    let mut places: IndexMap<Name, Vec<_>> = engine
        .known_properties(path)
        .into_iter()
        .map(|label| (label, Vec::new()))
        .collect();
    for definition in engine.known_definitions(path) {
        places[&engine.paths.last(definition)].extend(&engine.tree.record(definition).places);
    }
    let mut typing = Typing::new(
        Doc::list("{", places.keys().copied().map(printer::label), "}"),
        None,
    );
    for (label, mut spans) in places {
        spans.sort_unstable();
        let places: IndexSet<String> = spans.into_iter().map(|span| place(sources, span)).collect();
        let places = Vec::from_iter(places).join(", ");
        typing
            .notes
            .push(("property", doc![printer::label(label), " from ", places]));
    }
    typing
}
