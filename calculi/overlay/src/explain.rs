//! What the equations show: why a label is at a path, and each of the six functions.

use calculi_core::stack::deep;
use calculi_core::{Doc, Feature, Limit, Name, Observer, Sources, Span, TraceStep, doc};
use rustc_hash::FxHashMap;

use crate::rules::{Equations, Fact};
use crate::{Path, printer};

pub(crate) static SUPERS: Feature = Feature::new("supers", "equation 2: each pair (site, overlay)");
pub(crate) static OVERLAYS: Feature =
    Feature::new("overlays", "equation 3: the paths that are one with it");
pub(crate) static BASES: Feature =
    Feature::new("bases", "equation 4: the paths that it inherits directly");
pub(crate) static RESOLVE: Feature = Feature::new(
    "resolve",
    "equation 5: the targets of each of its references",
);
pub(crate) static THIS: Feature = Feature::new(
    "this",
    "equation 6: the scopes that each reference starts at",
);

/// `file:line`
pub(crate) fn place(sources: &Sources, span: Span) -> String {
    let place = sources.locate(span);
    place.map_or_else(String::new, |place| {
        format!("{}:{}", place.file, place.line)
    })
}

fn set(members: impl IntoIterator<Item = Doc>) -> Doc {
    let mut members: Vec<Doc> = members.into_iter().collect();
    members.sort_by_cached_key(Doc::to_string);
    Doc::list("{", members, "}")
}

impl Equations<'_> {
    fn path(&self, path: Path) -> Doc {
        printer::path(&self.paths, path)
    }

    fn pair(&self, site: Path, overlay: Path) -> Doc {
        doc!["(", self.path(site), ", ", self.path(overlay), ")"]
    }

    fn this_call(&self, site: Path, scope: Path, steps: u32) -> Doc {
        doc![
            "this({",
            self.path(site),
            "}, ",
            self.path(scope),
            ", ",
            steps.to_string(),
            ")"
        ]
    }

    fn resolve_call(&self, site: Path, reference: crate::syntax::ReferenceId) -> Doc {
        let record = self.path(self.tree.reference(reference).record);
        doc![
            "resolve(",
            self.path(site),
            ", ",
            record,
            ", ",
            printer::indexed(self.tree, reference),
            ")"
        ]
    }

    fn print(&self, fact: Fact) -> Doc {
        let call = |function: &'static str, of: Path| doc![function, "(", self.path(of), ")"];
        let (member, set) = match fact {
            Fact::Defines(path) => (
                printer::label(self.paths.last(path)),
                call("defines", self.paths.init(path)),
            ),
            Fact::Inherits(id) => (
                printer::indexed(self.tree, id),
                call("inherits", self.tree.reference(id).record),
            ),
            Fact::Property { of, label } => (printer::label(label), call("properties", of)),
            Fact::Super { of, site, overlay } => (self.pair(site, overlay), call("supers", of)),
            Fact::Overlay { of, overlay } => (self.path(overlay), call("overlays", of)),
            Fact::Base { of, base } => (self.path(base), call("bases", of)),
            Fact::Ancestor { of, base } => (self.path(base), call("bases*", of)),
            Fact::Resolves {
                site,
                reference,
                target,
            } => (self.path(target), self.resolve_call(site, reference)),
            Fact::This {
                site,
                scope,
                steps,
                found,
            } => (self.path(found), self.this_call(site, scope, steps)),
        };
        doc![member, " ", &crate::parser::MEMBER, " ", set]
    }

    /// The value of one of equations (2) to (6) at a path that has been solved.
    pub(crate) fn view(&mut self, view: &Feature, path: Path) -> Result<Doc, Limit> {
        if *view == SUPERS {
            let supers = self.known_supers(path);
            return Ok(set(supers
                .into_iter()
                .map(|(site, overlay)| self.pair(site, overlay))));
        }
        if *view == OVERLAYS || *view == BASES {
            let paths = if *view == BASES {
                self.bases(path)?
            } else {
                self.overlays(path)?
            };
            return Ok(set(paths.into_iter().map(|path| self.path(path))));
        }
        let (site, mut lines) = (self.paths.init(path), Vec::new());
        for overlay in self.overlays(path)? {
            for &reference in self.tree.inherits(overlay) {
                let (scope, steps) = (
                    self.paths.init(overlay),
                    self.tree.reference(reference).index,
                );
                let (call, paths) = match *view == THIS {
                    true => (
                        self.this_call(site, scope, steps),
                        self.this(site, scope, steps)?,
                    ),
                    false => (
                        self.resolve_call(site, reference),
                        self.resolve(site, reference)?,
                    ),
                };
                lines.push(doc![
                    call,
                    " = ",
                    set(paths.into_iter().map(|path| self.path(path)))
                ]);
            }
        }
        Ok(set(lines))
    }

    /// Shows how each of `labels` comes to be a property of `of`: every fact once, after its premises.
    pub(crate) fn explain(
        &self,
        of: Path,
        labels: &[Name],
        sources: &Sources,
        observer: &mut Observer,
    ) -> Result<(), Limit> {
        let mut narrator = Narrator {
            equations: self,
            sources,
            observer,
            numbers: FxHashMap::default(),
        };
        labels
            .iter()
            .try_for_each(|&label| narrator.derive(Fact::Property { of, label }).map(drop))
    }
}

struct Narrator<'a, 'o> {
    equations: &'a Equations<'a>,
    sources: &'a Sources,
    observer: &'a mut Observer<'o>,
    numbers: FxHashMap<Fact, usize>,
}

impl Narrator<'_, '_> {
    /// The number of the step that concludes `fact`.
    fn derive(&mut self, fact: Fact) -> Result<usize, Limit> {
        if let Some(&number) = self.numbers.get(&fact) {
            return Ok(number);
        }
        let (equations, mut used) = (self.equations, Vec::new());
        for &premise in equations.premises.get(&fact).into_iter().flatten() {
            used.push(format!("step {}", deep(|| self.derive(premise))?));
        }
        let places = match fact {
            Fact::Defines(path) => equations.tree.record(path).places.to_vec(),
            Fact::Inherits(id) => vec![equations.tree.reference(id).span],
            _ => Vec::new(),
        };
        let places: Vec<String> = places
            .into_iter()
            .map(|span| place(self.sources, span))
            .collect();
        let mut step = TraceStep::new(fact.rule(), equations.print(fact));
        for (heading, list) in [("from", used), ("written at", places)] {
            step.notes
                .extend((!list.is_empty()).then(|| (heading, list.join(", ").into())));
        }
        (self.observer)(step)?;
        self.numbers.insert(fact, self.numbers.len() + 1);
        Ok(self.numbers.len())
    }
}
