//! From what is written to a tree: files become scopes, and each reference gets its index.

use calculi_core::stack::{Deep, deep};
use calculi_core::syntax::parse_source;
use calculi_core::{Diagnostic, Name, Source, Sources, Span, name};

use crate::parser::{DIALECT, Element, Written, grammar};
use crate::query::{self, Query, path_in};
use crate::scope::{Qualifier, Scopes};
use crate::{Path, Tree, mixin};

const LIBRARY: &str = include_str!("../std.ovl");

/// A program, and the paths that it or its queries ask about.
pub(crate) struct Loaded {
    pub(crate) tree: Tree,
    pub(crate) queries: Vec<(Span, Vec<Name>)>,
    /// The program's sources, and the library's if it was needed.
    pub(crate) sources: Sources,
    /// What lies at this offset or after it is the library's.
    pub(crate) library_start: u32,
    /// The warnings that reading the files gave.
    pub(crate) doubts: Vec<Diagnostic>,
}

/// The tree of a program.
pub fn read(sources: &Sources) -> Result<Tree, Vec<Diagnostic>> {
    Ok(load(sources)?.tree)
}

pub(crate) fn load(sources: &Sources) -> Result<Loaded, Vec<Diagnostic>> {
    let mut elaborator = Elaborator::new(Tree::named(root_name(sources)));
    let mut queries = Vec::new();
    for source in sources.iter().filter(|source| !source.is_query()) {
        elaborator.source(source);
    }
    for source in sources.iter().filter(|source| source.is_query()) {
        queries.push((
            source.span(0..source.text().len()),
            elaborator.query(source)?,
        ));
    }
    if !sources.has_queries() {
        queries = std::mem::take(&mut elaborator.asked);
    }
    let (mut sources, mut library_start) = (sources.clone(), u32::MAX);
    if elaborator.needs_library(&queries) {
        sources.push(Source::new("<std>", LIBRARY).in_scope(vec!["std".to_owned()]));
        if let Some(library) = sources.iter().last() {
            library_start = library.span(0..0).start;
            elaborator.source(library);
        }
    }
    let doubts = std::mem::take(&mut elaborator.doubts);
    let tree = elaborator.finish()?;
    for (_, labels) in &mut queries {
        if labels
            .first()
            .is_some_and(|&first| names_the_root(&tree, first))
        {
            labels.remove(0);
        }
    }
    if queries.is_empty() {
        queries.push((Span::default(), Vec::new()));
    }
    Ok(Loaded {
        tree,
        queries,
        sources,
        library_start,
        doubts,
    })
}

/// Adds the definitions in `text` to the record at `path`.
pub(crate) fn extend(tree: Tree, path: Path, text: &str) -> Result<Tree, Vec<Diagnostic>> {
    let mut elaborator = Elaborator::new(tree);
    for (elements, _) in parse_source(&Source::new("<probe>", text), &DIALECT, grammar)? {
        elaborator.elements(path, &elements);
    }
    elaborator.finish()
}

/// The root is called after its directory or its one file, as it would be from the folder above.
fn root_name(sources: &Sources) -> Name {
    let name = |first: &Source| {
        let root = std::path::Path::new(first.name())
            .ancestors()
            .nth(first.scope().len())?;
        let name = root.file_name()?.to_str()?;
        Some(Name::new(if first.scope().is_empty() {
            name.split('.').next()?
        } else {
            name
        }))
    };
    sources.own().next().and_then(name).unwrap_or(name!(""))
}

fn names_the_root(tree: &Tree, label: Name) -> bool {
    label == tree.paths.last(Path::ROOT) && tree.definition(Path::ROOT, label).is_none()
}

struct Elaborator {
    tree: Tree,
    /// A reference can be resolved only when every definition is known.
    unresolved: Vec<(Path, Written)>,
    /// The paths that stand alone in the root record, where they are terms to evaluate.
    asked: Vec<(Span, Vec<Name>)>,
    errors: Vec<Diagnostic>,
    doubts: Vec<Diagnostic>,
}

impl Elaborator {
    fn new(tree: Tree) -> Self {
        Elaborator {
            tree,
            unresolved: Vec::new(),
            asked: Vec::new(),
            errors: Vec::new(),
            doubts: Vec::new(),
        }
    }

    /// The path that a query asks about. A record that it writes out is defined beside the
    /// program's own, with its text for a label.
    fn query(&mut self, source: &Source) -> Result<Vec<Name>, Vec<Diagnostic>> {
        let mut path: Vec<Name> = source
            .scope()
            .iter()
            .map(|label| Name::new(label))
            .collect();
        match query::read(source, &self.tree)? {
            Query::Path(labels) => path.extend(labels),
            Query::Record(written, elements, projections) => {
                path.push(written);
                let define = |record: Path, &label: &Name| self.tree.define(record, label);
                let record = path.iter().fold(Path::ROOT, define);
                let place = source.span(0..source.text().len());
                self.tree.record_mut(record).places.push(place);
                self.elements(record, &elements);
                path.extend(projections);
            }
        }
        Ok(path)
    }

    fn source(&mut self, source: &Source) {
        let mut record = Path::ROOT;
        for label in source.scope() {
            record = self.tree.define(record, Name::new(label));
        }
        self.tree.record_mut(record).places.push(source.span(0..0));
        let items = match mixin::read(source, &mut self.doubts) {
            Some(read) => read
                .map(|element| vec![(vec![element.into()], Span::default())])
                .map_err(Vec::from),
            None => parse_source(source, &DIALECT, grammar),
        };
        for (elements, span) in items.unwrap_or_else(|errors| {
            self.errors.extend(errors);
            Vec::new()
        }) {
            match path_in(&elements).filter(|_| record == Path::ROOT) {
                Some(_) if source.is_imported() => {}
                Some(labels) => self.asked.push((span, labels)),
                None => self.elements(record, &elements),
            }
        }
    }

    fn elements(&mut self, record: Path, elements: &[Deep<Element>]) {
        elements
            .iter()
            .for_each(|element| self.element(record, element));
    }

    fn element(&mut self, record: Path, element: &Element) {
        deep(|| match element {
            Element::Definition(label, span, body) => {
                let defined = self.tree.define(record, *label);
                self.tree.record_mut(defined).places.push(*span);
                self.element(defined, body);
            }
            Element::Record(elements) => self.elements(record, elements),
            Element::Reference(written) => self.unresolved.push((record, written.clone())),
            Element::Scalar(text) => self.tree.record_mut(record).scalars.push(*text),
        });
    }

    /// The library joins the root only if the program says `std` and never defines it.
    fn needs_library(&self, queries: &[(Span, Vec<Name>)]) -> bool {
        let std = name!("std");
        let written = self
            .unresolved
            .iter()
            .map(|(_, written)| &written.labels[..]);
        let mut paths = written.chain(queries.iter().map(|(_, labels)| &labels[..]));
        paths.any(|labels| labels.first() == Some(&std))
            && self
                .tree
                .paths
                .all()
                .skip(1)
                .all(|path| self.tree.paths.last(path) != std)
    }

    fn finish(mut self) -> Result<Tree, Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            return Diagnostic::unless_any(self.errors, self.tree);
        }
        self.unresolved.sort_by_key(|&(record, _)| record);
        let mut resolver = Resolver {
            tree: &self.tree,
            unresolved: &self.unresolved,
            resolved: Vec::with_capacity(self.unresolved.len()),
            errors: Vec::new(),
        };
        resolver.record(&mut Scopes::default(), Path::ROOT);
        let Resolver {
            resolved,
            mut errors,
            ..
        } = resolver;
        for (record, index, labels, span) in resolved {
            self.tree.inherit_at(record, index, labels, span);
        }
        errors.sort_by_key(|error| error.span);
        Diagnostic::unless_any(errors, self.tree)
    }
}

struct Resolver<'t, 'w> {
    tree: &'t Tree,
    /// Sorted by record.
    unresolved: &'w [(Path, Written)],
    resolved: Vec<(Path, u32, &'w [Name], Span)>,
    errors: Vec<Diagnostic>,
}

impl<'w> Resolver<'_, 'w> {
    fn record(&mut self, scopes: &mut Scopes, path: Path) {
        let first = self
            .unresolved
            .partition_point(|&(record, _)| record < path);
        for (_, written) in self.unresolved[first..]
            .iter()
            .take_while(|(record, _)| *record == path)
        {
            match self.resolve(scopes, path, written) {
                Some((index, labels)) => self.resolved.push((path, index, labels, written.span)),
                None if self.errors.len() < Diagnostic::MOST_REPORTED => {
                    self.errors.push(unbound(scopes, written));
                }
                None => {}
            }
        }
        scopes.inside(self.tree, path, |scopes, definitions| {
            definitions
                .iter()
                .for_each(|&definition| self.record(scopes, definition));
        });
    }

    fn resolve(
        &self,
        scopes: &Scopes,
        path: Path,
        written: &'w Written,
    ) -> Option<(u32, &'w [Name])> {
        let (own, first) = (self.tree.paths.last(path), written.labels.first().copied());
        if let Some(index) = scopes.index_of(written.qualifier, own, first) {
            return Some((index, &written.labels));
        }
        let is_lexical = matches!(
            written.qualifier,
            Qualifier::Lexical | Qualifier::LexicalBeyondSelf
        );
        let root = scopes.depth().checked_sub(1)?;
        (is_lexical && names_the_root(self.tree, first?)).then(|| (root, &written.labels[1..]))
    }
}

fn unbound(scopes: &Scopes, written: &Written) -> Diagnostic {
    let error = |message: String| Diagnostic::error("unbound-name", message).at(written.span);
    let known = scopes.candidates(written.qualifier);
    match written.qualifier {
        _ if scopes.depth() == 0 => error(
            "the root record has no scope around it to inherit from".to_owned(),
        )
        .hint("put the reference in a definition, or run the directory that holds this file"),
        Qualifier::Indexed(index) => error(format!(
            "`^{index}` goes beyond the root, which is `^{}` here",
            scopes.depth() - 1
        )),
        Qualifier::Named(name) => error(format!("no record around this one is called `{name}`"))
            .hint("`this` starts at the record around the one that the reference is in")
            .suggesting(name.as_str(), known.map(Name::as_str)),
        _ => {
            let unbound = Diagnostic::unbound(written.labels[0], written.span, known);
            let inherited = "a plain name must be written in a record around it; one that is inherited needs `Name.this.`";
            let elsewhere = "if it is in another directory, such as that of `mixinv2-library`, add that as a second root: `calculi run DIR LIBRARY`";
            match written.qualifier {
                // This is the root of the author's library, whatever name it is near.
                _ if written.labels[0] == name!("Builtin") => unbound.hint(elsewhere),
                _ if unbound.hint.is_some() => unbound,
                Qualifier::LexicalBeyondSelf => unbound.hint(format!("{inherited}; {elsewhere}")),
                _ => unbound.hint(inherited),
            }
        }
    }
}
