//! The three forms of reference (Section 2), to and from the pair `(n, ℓ₁ … ℓₖ)`.

use calculi_core::Name;
use calculi_core::stack::deep;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Path, Tree};

/// Where a reference starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Qualifier {
    /// `a.b`: at the nearest scope that defines `a`.
    Lexical,
    /// The same, but if `a` is the label being defined, that definition is passed over.
    LexicalBeyondSelf,
    /// `Name.this.a.b`
    Named(Name),
    /// `↑ⁿ.a.b`
    Indexed(u32),
}

/// Most names stand at just one level.
type Levels = SmallVec<[u32; 4]>;

/// The scopes around one record: its parent is index 0.
#[derive(Debug, Default)]
pub(crate) struct Scopes {
    /// The label of each scope, the root first.
    names: Vec<Name>,
    defining: FxHashMap<Name, Levels>,
    called: FxHashMap<Name, Levels>,
}

impl Scopes {
    /// Runs `work` with the record at `path` as the innermost scope, and gives it the definitions.
    pub(crate) fn inside<T>(
        &mut self,
        tree: &Tree,
        path: Path,
        work: impl FnOnce(&mut Self, &[Path]) -> T,
    ) -> T {
        let (definitions, name) = (tree.defines(path), tree.paths.last(path));
        if definitions.is_empty() {
            return work(self, &[]);
        }
        let level = self.depth();
        self.called.entry(name).or_default().push(level);
        for &definition in &definitions {
            self.defining
                .entry(tree.paths.last(definition))
                .or_default()
                .push(level);
        }
        self.names.push(name);
        let result = deep(|| work(self, &definitions));
        self.names.pop();
        for &definition in &definitions {
            self.defining
                .entry(tree.paths.last(definition))
                .or_default()
                .pop();
        }
        self.called.entry(name).or_default().pop();
        result
    }

    pub(crate) fn depth(&self) -> u32 {
        self.names.len() as u32
    }

    /// The n of a reference in the record labelled `own`, whose projections start with `first`.
    pub(crate) fn index_of(
        &self,
        qualifier: Qualifier,
        own: Name,
        first: Option<Name>,
    ) -> Option<u32> {
        let level = match qualifier {
            Qualifier::Indexed(index) => return (index < self.depth()).then_some(index),
            Qualifier::Named(name) => self.called.get(&name)?.last()?,
            Qualifier::Lexical => self.defining.get(&first?)?.last()?,
            Qualifier::LexicalBeyondSelf => {
                let passed_over = usize::from(first == Some(own));
                self.defining.get(&first?)?.iter().nth_back(passed_over)?
            }
        };
        Some(self.depth() - 1 - level)
    }

    /// The names that a reference with this qualifier could have started with.
    pub(crate) fn candidates(&self, qualifier: Qualifier) -> impl Iterator<Item = Name> {
        let names = if matches!(qualifier, Qualifier::Named(_)) {
            &self.called
        } else {
            &self.defining
        };
        names
            .iter()
            .filter(|(_, levels)| !levels.is_empty())
            .map(|(&name, _)| name)
    }

    /// The plainest way to write a reference of the record at `path`. `lexical` is the notation's
    /// own form of lexical reference.
    pub(crate) fn plainest(
        &self,
        tree: &Tree,
        path: Path,
        index: u32,
        first: Option<Name>,
        lexical: Qualifier,
    ) -> Qualifier {
        let own = tree.paths.last(path);
        let means_it = |qualifier: &Qualifier| self.index_of(*qualifier, own, first) == Some(index);
        let named = || {
            let name = self.names[1..].iter().nth_back(index as usize)?;
            Some(Qualifier::Named(*name))
        };
        Some(lexical)
            .filter(means_it)
            .or_else(|| named().filter(means_it))
            .unwrap_or(Qualifier::Indexed(index))
    }
}
