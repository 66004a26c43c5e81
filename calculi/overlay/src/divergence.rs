//! A proof that a tree never converges, where the engine would only demand ever longer paths.
//!
//! Take all the paths that end in the same few labels to be one. There are finitely many such
//! classes, so the equations over them have a finite solution, and since the equations are
//! monotone it includes the true one. If even that has no abstraction on the chain of `result`s,
//! there is none. The image of Ω is settled this way.

use calculi_core::{Budget, Limit, Name};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::{Path, Tree};

/// How many labels a class remembers, in each attempt. More tell more apart, and cost more.
const REMEMBERED_LABELS: [usize; 3] = [2, 3, 5];
const STEPS_PER_ATTEMPT: u64 = 30_000;

type Set<T> = IndexSet<T, FxBuildHasher>;

/// What holds of some path of a class. Classes are known by their positions.
#[derive(Default)]
struct Class {
    inits: Set<usize>,
    supers: Set<(usize, Path)>,
}

struct Classes<'a> {
    tree: &'a Tree,
    remembered: usize,
    /// By last labels. A shorter list is a whole path.
    classes: IndexMap<Vec<Name>, Class, FxBuildHasher>,
    has_grown: bool,
}

/// Whether it is proved that no path `labels.followed.….followed` has the property `sought`.
pub(crate) fn never_reaches(
    tree: &Tree,
    labels: &[Name],
    [followed, sought]: [Name; 2],
    budget: &Budget,
) -> bool {
    REMEMBERED_LABELS.into_iter().any(|remembered| {
        let mut root = Class::default();
        root.supers.insert((0, Path::ROOT));
        let classes = IndexMap::from_iter([(Vec::new(), root)]);
        let mut classes = Classes {
            tree,
            remembered,
            classes,
            has_grown: true,
        };
        classes.may_reach(
            labels,
            [followed, sought],
            &mut budget.aside(STEPS_PER_ATTEMPT),
        ) == Ok(false)
    })
}

impl Classes<'_> {
    fn may_reach(
        &mut self,
        labels: &[Name],
        [followed, sought]: [Name; 2],
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let mut chain = Set::default();
        let mut class = self.extend(0, labels);
        while chain.insert(class) {
            class = self.extend(class, &[followed]);
        }
        while std::mem::take(&mut self.has_grown) {
            for class in (1..self.classes.len()).rev() {
                self.apply_equations(class, budget)?;
            }
            let mut supers = chain.iter().flat_map(|&class| &self.classes[class].supers);
            if supers.any(|&(_, overlay)| self.tree.definition(overlay, sought).is_some()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn extend(&mut self, mut class: usize, labels: &[Name]) -> usize {
        for &label in labels {
            let known = self.labels_of(class);
            let kept = &known[(known.len() + 1).saturating_sub(self.remembered)..];
            let entry = self.classes.entry([kept, &[label]].concat());
            let init = std::mem::replace(&mut class, entry.index());
            self.has_grown |= entry.or_default().inits.insert(init);
        }
        class
    }

    fn labels_of(&self, class: usize) -> &[Name] {
        self.classes
            .get_index(class)
            .map_or(&[], |(labels, _)| labels)
    }

    /// Equations (2) to (5), once for each class that `init` of such a path may be in.
    fn apply_equations(&mut self, class: usize, budget: &mut Budget) -> Result<(), Limit> {
        let (tree, label) = (
            self.tree,
            self.labels_of(class)[self.labels_of(class).len() - 1],
        );
        let mut supers = Vec::new();
        for site in self.classes[class].inits.clone() {
            budget.tick()?;
            let branches = self.classes[site].supers.iter();
            let overlays: Set<Path> = branches
                .filter_map(|&(_, branch)| tree.definition(branch, label))
                .collect();
            for overlay in overlays {
                supers.push((site, overlay));
                for &reference in tree.inherits(overlay) {
                    let steps = tree.reference(reference).index;
                    for scope in self.this(site, tree.paths.init(overlay), steps, budget)? {
                        budget.tick()?;
                        let base = self.extend(scope, tree.projections(reference));
                        supers.extend(&self.classes[base].supers);
                    }
                }
            }
        }
        for pair in supers {
            self.has_grown |= self.classes[class].supers.insert(pair);
        }
        Ok(())
    }

    /// Equation (6).
    fn this(
        &self,
        site: usize,
        mut scope: Path,
        steps: u32,
        budget: &mut Budget,
    ) -> Result<Set<usize>, Limit> {
        let mut frontier = Set::from_iter([site]);
        for _ in 0..steps {
            budget.tick()?;
            let supers = frontier
                .iter()
                .flat_map(|&class| &self.classes[class].supers);
            frontier = supers
                .filter(|&&(_, overlay)| overlay == scope)
                .map(|&(site, _)| site)
                .collect();
            scope = self.tree.paths.init(scope);
        }
        Ok(frontier)
    }
}
