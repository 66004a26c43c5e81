//! Equations (1) to (6) of Section 3, iterated until nothing more follows.
//!
//! The equations are cyclic and mean their least fixed point. Each round applies every equation
//! at every path that has been asked about, to what earlier rounds found. Each fact keeps the
//! premises that first gave it, which is the derivation that `trace` shows.

use calculi_core::{Budget, Limit, Name, Rule};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::paths::Paths;
use crate::syntax::ReferenceId;
use crate::{Path, Tree};

pub(crate) static PROPERTIES: Rule = Rule::new(
    "properties",
    &["(_, o) ∈ supers(p)", "ℓ ∈ defines(o)"],
    "ℓ ∈ properties(p)",
);
pub(crate) static SUPERS: Rule = Rule::new(
    "supers",
    &["b ∈ bases*(p)", "o ∈ overlays(b)"],
    "(init(b), o) ∈ supers(p)",
);
pub(crate) static OVERLAYS: Rule = Rule::new(
    "overlays",
    &["(_, b) ∈ supers(p)", "ℓ ∈ defines(b)"],
    "b.ℓ ∈ overlays(p.ℓ)",
);
pub(crate) static BASES: Rule = Rule::new(
    "bases",
    &[
        "o ∈ overlays(p)",
        "r ∈ inherits(o)",
        "t ∈ resolve(init(p), o, r)",
    ],
    "t ∈ bases(p)",
);
pub(crate) static CLOSURE: Rule = Rule::new(
    "bases*",
    &["b ∈ bases*(p)", "c ∈ bases(b)"],
    "c ∈ bases*(p)",
);
pub(crate) static RESOLVE: Rule = Rule::new(
    "resolve",
    &["c ∈ this({s}, init(d), n)"],
    "c.ℓ₁…ℓₖ ∈ resolve(s, d, ↑ⁿ.ℓ₁…ℓₖ)",
);
pub(crate) static THIS: Rule = Rule::new(
    "this",
    &["c ∈ this(S, d, n)", "(s, initⁿ(d)) ∈ supers(c)"],
    "s ∈ this(S, d, n + 1)",
);
pub(crate) static SOURCE: Rule = Rule::new(
    "source",
    &[],
    "ℓ ∈ defines(p) and r ∈ inherits(p), as the program says",
);

/// That something is a member of one of the sets of Section 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    /// `last(p) ∈ defines(init(p))`
    Defines(Path),
    Inherits(ReferenceId),
    Property {
        of: Path,
        label: Name,
    },
    Super {
        of: Path,
        site: Path,
        overlay: Path,
    },
    Overlay {
        of: Path,
        overlay: Path,
    },
    Base {
        of: Path,
        base: Path,
    },
    /// `base ∈ bases*(of)`
    Ancestor {
        of: Path,
        base: Path,
    },
    Resolves {
        site: Path,
        reference: ReferenceId,
        target: Path,
    },
    /// `found ∈ this({site}, scope, steps)`
    This {
        site: Path,
        scope: Path,
        steps: u32,
        found: Path,
    },
}

impl Fact {
    pub(crate) fn rule(self) -> &'static Rule {
        match self {
            Fact::Defines(_) | Fact::Inherits(_) => &SOURCE,
            Fact::Property { .. } => &PROPERTIES,
            Fact::Super { .. } => &SUPERS,
            Fact::Overlay { .. } => &OVERLAYS,
            Fact::Base { .. } => &BASES,
            Fact::Ancestor { .. } => &CLOSURE,
            Fact::Resolves { .. } => &RESOLVE,
            Fact::This { .. } => &THIS,
        }
    }

    /// Whether it holds by definition: `p ∈ overlays(p)`, `p ∈ bases*(p)`, and `this` at 0.
    fn is_trivial(self) -> bool {
        match self {
            Fact::Overlay { of, overlay: same } | Fact::Ancestor { of, base: same } => of == same,
            Fact::This { steps, .. } => steps == 0,
            _ => false,
        }
    }
}

type Set<T> = IndexSet<T, FxBuildHasher>;
type Found<T> = Result<Set<T>, Limit>;

/// What is known so far about a program.
pub(crate) struct Equations<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) paths: Paths,
    budget: &'a mut Budget,
    /// The paths that were asked about, each with its `supers` as of the last round.
    asked: IndexMap<Path, Set<(Path, Path)>, FxBuildHasher>,
    pub(crate) premises: FxHashMap<Fact, Vec<Fact>>,
}

impl<'a> Equations<'a> {
    pub(crate) fn new(tree: &'a Tree, budget: &'a mut Budget) -> Self {
        let paths = tree.paths.clone();
        Equations {
            tree,
            paths,
            budget,
            asked: IndexMap::default(),
            premises: FxHashMap::default(),
        }
    }

    /// Iterates to the least fixed point of `supers(path)` and of all that it depends on.
    pub(crate) fn solve(&mut self, path: Path) -> Result<(), Limit> {
        self.asked.entry(path).or_default();
        loop {
            let before = (self.asked.len(), self.premises.len());
            let round: Vec<Path> = self.asked.keys().rev().copied().collect();
            for path in round {
                let supers = self.supers(path)?;
                self.asked.insert(path, supers);
            }
            if before == (self.asked.len(), self.premises.len()) {
                return Ok(());
            }
        }
    }

    /// `supers(path)` as far as it is known. From now on each round works on it.
    pub(crate) fn known_supers(&mut self, path: Path) -> Set<(Path, Path)> {
        self.asked.entry(path).or_default().clone()
    }

    fn conclude<const N: usize>(&mut self, fact: Fact, premises: [Fact; N]) -> Result<(), Limit> {
        if fact.is_trivial() || self.premises.contains_key(&fact) {
            return self.budget.poll();
        }
        let premises = premises.into_iter().filter(|premise| !premise.is_trivial());
        self.premises.insert(fact, premises.collect());
        self.budget
            .hold(8 * self.premises.len() + self.paths.count())?;
        self.budget.fire(fact.rule())
    }

    /// (1) `properties(p) = {ℓ | (_, o) ∈ supers(p), ℓ ∈ defines(o)}`
    ///
    /// It takes no step, so that what was found can be read after the budget has ended.
    pub(crate) fn properties(&mut self, of: Path) -> Vec<Name> {
        let mut properties = Vec::new();
        for (site, overlay) in self.known_supers(of) {
            for definition in self.tree.defines(overlay) {
                let label = self.paths.last(definition);
                let premises =
                    || vec![Fact::Super { of, site, overlay }, Fact::Defines(definition)];
                self.premises
                    .entry(Fact::Property { of, label })
                    .or_insert_with(premises);
                properties.push(label);
            }
        }
        properties.sort_unstable();
        properties.dedup();
        properties
    }

    /// (2) `supers(p) = {(init(b), o) | b ∈ bases*(p), o ∈ overlays(b)}`
    fn supers(&mut self, of: Path) -> Found<(Path, Path)> {
        let mut supers = Set::default();
        for base in self.ancestors(of)? {
            let site = self.paths.init(base);
            for overlay in self.overlays(base)? {
                let premises = [
                    Fact::Ancestor { of, base },
                    Fact::Overlay { of: base, overlay },
                ];
                self.conclude(Fact::Super { of, site, overlay }, premises)?;
                supers.insert((site, overlay));
            }
        }
        Ok(supers)
    }

    /// `bases*(p)`: the reflexive and transitive closure of `bases`.
    fn ancestors(&mut self, of: Path) -> Found<Path> {
        let mut ancestors = Set::from_iter([of]);
        let mut next = 0;
        while let Some(&nearer) = ancestors.get_index(next) {
            for base in self.bases(nearer)? {
                let premises = [
                    Fact::Ancestor { of, base: nearer },
                    Fact::Base { of: nearer, base },
                ];
                self.conclude(Fact::Ancestor { of, base }, premises)?;
                ancestors.insert(base);
            }
            next += 1;
        }
        Ok(ancestors)
    }

    /// (3) `overlays(p) = {p} ∪ {b ▹ last(p) | (_, b) ∈ supers(init(p)), last(p) ∈ defines(b)}`
    pub(crate) fn overlays(&mut self, of: Path) -> Found<Path> {
        let mut overlays = Set::from_iter([of]);
        if of == Path::ROOT {
            return Ok(overlays);
        }
        let (parent, label) = (self.paths.init(of), self.paths.last(of));
        for (site, branch) in self.known_supers(parent) {
            if let Some(overlay) = self.tree.definition(branch, label) {
                let premises = [
                    Fact::Super {
                        of: parent,
                        site,
                        overlay: branch,
                    },
                    Fact::Defines(overlay),
                ];
                self.conclude(Fact::Overlay { of, overlay }, premises)?;
                overlays.insert(overlay);
            }
        }
        Ok(overlays)
    }

    /// (4) `bases(p) = {t | o ∈ overlays(p), r ∈ inherits(o), t ∈ resolve(init(p), o, r)}`
    pub(crate) fn bases(&mut self, of: Path) -> Found<Path> {
        let (mut bases, site) = (Set::default(), self.paths.init(of));
        for overlay in self.overlays(of)? {
            for &reference in self.tree.inherits(overlay) {
                for target in self.resolve(site, reference)? {
                    let premises = [
                        Fact::Overlay { of, overlay },
                        Fact::Inherits(reference),
                        Fact::Resolves {
                            site,
                            reference,
                            target,
                        },
                    ];
                    self.conclude(Fact::Base { of, base: target }, premises)?;
                    bases.insert(target);
                }
            }
        }
        Ok(bases)
    }

    /// (5) `resolve(s, d, n, ℓ₁ … ℓₖ) = {c ▹ ℓ₁ ▹ … ▹ ℓₖ | c ∈ this({s}, init(d), n)}`
    pub(crate) fn resolve(&mut self, site: Path, reference: ReferenceId) -> Found<Path> {
        let written = self.tree.reference(reference);
        let (scope, steps) = (self.paths.init(written.record), written.index);
        let mut targets = Set::default();
        for found in self.this(site, scope, steps)? {
            let target = self
                .paths
                .extend_all(found, self.tree.projections(reference));
            let premise = Fact::This {
                site,
                scope,
                steps,
                found,
            };
            self.conclude(
                Fact::Resolves {
                    site,
                    reference,
                    target,
                },
                [premise],
            )?;
            targets.insert(target);
        }
        Ok(targets)
    }

    /// (6) `this(S, d, 0) = S`, and
    /// `this(S, d, n) = this({s | c ∈ S, (s, d) ∈ supers(c)}, init(d), n − 1)`
    pub(crate) fn this(&mut self, site: Path, scope: Path, steps: u32) -> Found<Path> {
        let (mut frontier, mut overlay) = (Set::from_iter([site]), scope);
        for taken in 0..steps {
            let this = |steps: u32, found: Path| Fact::This {
                site,
                scope,
                steps,
                found,
            };
            for of in std::mem::take(&mut frontier) {
                for (found, _) in self
                    .known_supers(of)
                    .into_iter()
                    .filter(|&(_, own)| own == overlay)
                {
                    let premises = [
                        this(taken, of),
                        Fact::Super {
                            of,
                            site: found,
                            overlay,
                        },
                    ];
                    self.conclude(this(taken + 1, found), premises)?;
                    frontier.insert(found);
                }
            }
            overlay = self.paths.init(overlay);
        }
        Ok(frontier)
    }
}
