//! The programs that claims are tested on.

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Diagnostic, Name, Settings, Sources, name};

use crate::syntax::ReferenceId;
use crate::{Path, Tree, print, read};

/// Programs over the labels a, b and c. A definition, a reference and each label in a reference
/// are one node each.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Programs {
    Small,
    /// The random ones are deep or wide enough for the engine to share walks and to link tables.
    Large,
}

pub(crate) fn labels() -> [Name; 3] {
    [name!("a"), name!("b"), name!("c")]
}

/// One element of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Definition(Path),
    Reference(ReferenceId),
}

/// Every element of a program.
pub(crate) fn parts(tree: &Tree) -> impl Iterator<Item = Part> + use<> {
    let definitions = tree.paths.all().skip(1).map(Part::Definition);
    definitions.chain(tree.references().map(Part::Reference))
}

/// A copy of a program, in which each record has the elements that `arrange` leaves, in its order.
pub(crate) fn rearranged(tree: &Tree, arrange: impl Fn(&mut Vec<Part>)) -> Tree {
    let mut copy = Tree::default();
    let mut pending = vec![(Path::ROOT, Path::ROOT)];
    while let Some((from, to)) = pending.pop() {
        let references = tree.inherits(from).iter().copied().map(Part::Reference);
        let mut parts = references
            .chain(tree.defines(from).into_iter().map(Part::Definition))
            .collect();
        arrange(&mut parts);
        copy.record_mut(to)
            .scalars
            .clone_from(&tree.record(from).scalars);
        for part in parts {
            match part {
                Part::Definition(path) => {
                    pending.push((path, copy.define(to, tree.paths.last(path))))
                }
                Part::Reference(id) => {
                    copy.inherit(to, tree.reference(id).index, tree.projections(id))
                }
            }
        }
    }
    copy
}

pub(crate) fn without(tree: &Tree, dropped: Part) -> Tree {
    rearranged(tree, |parts| parts.retain(|&part| part != dropped))
}

/// Fills the record at `path` with exactly `size` nodes, in one order only.
fn record(
    tree: &mut Tree,
    choices: &mut Choices,
    path: Path,
    depth: usize,
    mut size: usize,
) -> Option<()> {
    let mut previous = None;
    while depth > 0 && size > 0 && choices.flip() {
        let index = choices.below(depth)? as u32;
        let length = choices.between(0, (size - 1).min(3))?;
        let projections = (0..length)
            .map(|_| choices.one_of(&labels()))
            .collect::<Option<Vec<_>>>()?;
        tree.inherit(path, index, &projections);
        size -= 1 + length;
        let reference = Some((index, projections));
        if reference <= std::mem::replace(&mut previous, reference.clone()) {
            return None;
        }
    }
    for (later, label) in (0..3).rev().zip(labels()) {
        let own = choices.between(if later == 0 { size } else { 0 }, size)?;
        size -= own;
        if own > 0 {
            let defined = tree.define(path, label);
            record(tree, choices, defined, depth + 1, own - 1)?;
        }
    }
    Some(())
}

/// Definitions first, and then references that mostly follow labels that are defined.
fn random(choices: &mut Choices, size: usize) -> Option<Tree> {
    let mut tree = Tree::default();
    let mut paths = vec![Path::ROOT];
    for _ in 0..size.div_ceil(2) {
        let defined = tree.define(choices.one_of(&paths)?, choices.one_of(&labels())?);
        paths.push(defined);
    }
    while tree.size() < size {
        let record = choices.one_of(&paths[1..])?;
        let scopes: Vec<Path> = tree.paths.prefixes(record).skip(1).collect();
        let index = choices.below(scopes.len())?;
        let (mut reached, mut projections) = (Some(scopes[index]), Vec::new());
        for _ in 0..choices.weighted(&[(1, 0), (6, 1), (4, 2), (1, 3)])? {
            let definition = |label: Name| tree.definition(reached?, label);
            let label = choices
                .weighted(&labels().map(|label| (definition(label).map_or(1, |_| 5), label)))?;
            reached = definition(label);
            projections.push(label);
        }
        tree.inherit(record, index as u32, &projections);
    }
    Some(tree)
}

/// Defines a label of its own at `path`, which shows wherever that record is inherited.
fn mark(tree: &mut Tree, path: Path) {
    tree.define(path, Name::new(&format!("m{}", path.index())));
}

/// Whether a label is one that [`mark`] made, and so has nothing below it.
pub(crate) fn is_mark(label: Name) -> bool {
    label.as_str().starts_with('m')
}

/// Scopes `a.a.a…`, each with a `b` of its own, and at the bottom some references to those.
fn deep(choices: &mut Choices, size: usize) -> Option<Tree> {
    let (mut tree, [a, b, c]) = (Tree::default(), labels());
    let mut scopes = vec![Path::ROOT];
    for _ in 0..size {
        scopes.push(tree.define(scopes[scopes.len() - 1], a));
    }
    for _ in 0..choices.between(3, 6)? {
        let depth = size - choices.weighted(&[(4, 0), (1, 1), (1, 2)])?;
        let index = choices.below(depth)?;
        let target = tree.define(scopes[depth - 1 - index], b);
        mark(&mut tree, target);
        tree.inherit(scopes[depth], index as u32, &[b]);
    }
    // A second way down, in which `this` is another scope.
    if choices.one_in(4) {
        let heir = tree.define(choices.one_of(&scopes[size / 2..size])?, c);
        tree.inherit(heir, 0, &[a]);
        let target = tree.define(heir, b);
        mark(&mut tree, target);
    }
    Some(tree)
}

/// Records that each inherit the one before, or any other, and now and then look at themselves.
fn wide(choices: &mut Choices, size: usize) -> Option<Tree> {
    let (mut tree, [a, b, _]) = (Tree::default(), labels());
    let names = Vec::from_iter((0..2 * size).map(|number| Name::new(&format!("r{number}"))));
    for (number, &name) in names.iter().enumerate() {
        let record = tree.define(Path::ROOT, name);
        mark(&mut tree, record);
        if number > 0 && !choices.one_in(40) {
            tree.inherit(record, 0, &[names[number - 1]]);
        }
        if choices.one_in(12) {
            tree.inherit(record, 0, &[choices.one_of(&names[..=number])?]);
        }
        if choices.one_in(20) {
            let (inner, target) = (tree.define(record, a), tree.define(record, b));
            let innermost = tree.define(inner, a);
            tree.inherit(innermost, 1, &[b]);
            mark(&mut tree, target);
        }
    }
    Some(tree)
}

impl Domain for Programs {
    type Case = Tree;

    fn calculus(&self) -> &'static str {
        "overlay"
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Tree> {
        let mut tree = Tree::default();
        record(&mut tree, choices, Path::ROOT, 0, size).map(|()| tree)
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Tree> {
        match self {
            Programs::Small => random(choices, size),
            Programs::Large if choices.one_in(3) => wide(choices, size),
            Programs::Large => deep(choices, size),
        }
    }

    fn shrink(&self, tree: &Tree) -> Vec<Tree> {
        parts(tree).map(|part| without(tree, part)).collect()
    }

    fn size(&self, tree: &Tree) -> usize {
        tree.size()
    }

    fn print(&self, tree: &Tree) -> String {
        print(tree).to_string()
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<Tree>, Vec<Diagnostic>> {
        Ok(vec![read(sources)?])
    }
}
