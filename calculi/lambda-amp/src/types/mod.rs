//! Pretypes, and what is known about those of one program.
//!
//! ```text
//! V ::= A | V → V | {V → V, …} | V × V
//! ```
//!
//! An overloaded type is a list that grows at its end, as an &-term does, so the indices of all
//! the prefixes of an &-term share their nodes.

mod bounds;
mod formation;
mod order;
pub(crate) mod subtyping;
mod system;
mod work;

use std::rc::Rc;
use std::sync::Arc;

use calculi_core::{Id, Name, Node, TermGraph};
use rustc_hash::FxHashMap;

pub(crate) use formation::{FORMATION, Flaw};
pub(crate) use order::{Atom, Base, Disorder, MOST_ATOMS, Order};
pub(crate) use subtyping::{RULES, Unselected};
pub(crate) use system::System;
use work::Answers;

use crate::conditions::Conditions;

/// A pretype of one [`Types`].
pub(crate) type Ty = Id;

/// `U → V`, as a member of an overloaded type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Branch {
    pub(crate) input: Ty,
    pub(crate) output: Ty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Atom(Atom),
    /// The isolated atomic type of a record's label (Section 4).
    Label(Name),
    Arrow(Ty, Ty),
    Product(Ty, Ty),
    /// `{}`
    Empty,
    /// An overloaded type: all its branches but the last, and the last.
    Overloaded(Ty, Branch),
}

impl Node for Type {
    fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        self.map_children(|child| {
            visit(child);
            child
        });
    }

    fn map_children(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        match *self {
            Type::Atom(_) | Type::Label(_) | Type::Empty => *self,
            Type::Arrow(input, output) => Type::Arrow(map(input), map(output)),
            Type::Product(first, second) => Type::Product(map(first), map(second)),
            Type::Overloaded(prefix, last) => Type::Overloaded(
                map(prefix),
                Branch {
                    input: map(last.input),
                    output: map(last.output),
                },
            ),
        }
    }
}

/// The branches of an overloaded type, with those of labels found by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) branches: Vec<Branch>,
    labelled: FxHashMap<Name, Vec<usize>>,
    unlabelled: Vec<usize>,
}

impl Table {
    fn push(&mut self, input: Type, branch: Branch) {
        match input {
            Type::Label(label) => self
                .labelled
                .entry(label)
                .or_default()
                .push(self.branches.len()),
            _ => self.unlabelled.push(self.branches.len()),
        }
        self.branches.push(branch);
    }

    /// The type of the field whose label has the type `label`.
    pub(crate) fn field(&self, types: &Types, label: Ty) -> Option<Ty> {
        self.near(types[label])
            .next()
            .map(|(_, field)| field.output)
    }

    /// The branches whose inputs may be related to `input`, with their places.
    fn near(&self, input: Type) -> impl Iterator<Item = (usize, Branch)> + Clone {
        let places = match input {
            Type::Label(label) => self.labelled.get(&label).map_or(&[][..], Vec::as_slice),
            _ => &self.unlabelled,
        };
        places.iter().map(|&place| (place, self.branches[place]))
    }
}

/// The types of one program, with its order on atoms and its classes.
#[derive(Clone, Debug)]
pub(crate) struct Types {
    graph: TermGraph<Type>,
    ranks: Vec<u32>,
    pub(crate) order: Arc<Order>,
    /// The representation type of each class.
    pub(crate) representations: FxHashMap<Atom, Ty>,
    conditions: Conditions,
    system: System,
    answers: Answers,
    tables: FxHashMap<Ty, Rc<Table>>,
    tabled_branches: usize,
    inf_rows: FxHashMap<Atom, Vec<Option<Atom>>>,
    bounds: FxHashMap<(bool, Ty, Ty), Option<Ty>>,
    work: u64,
}

impl std::ops::Index<Ty> for Types {
    type Output = Type;

    #[inline]
    fn index(&self, ty: Ty) -> &Type {
        &self.graph[ty]
    }
}

impl Types {
    pub(crate) fn new(order: Arc<Order>, conditions: Conditions) -> Self {
        Types {
            graph: TermGraph::default(),
            ranks: Vec::new(),
            order,
            representations: FxHashMap::default(),
            conditions,
            system: System::Full,
            answers: Answers::default(),
            tables: FxHashMap::default(),
            tabled_branches: 0,
            inf_rows: FxHashMap::default(),
            bounds: FxHashMap::default(),
            work: 0,
        }
    }

    pub(crate) fn conditions(&self) -> Conditions {
        self.conditions
    }

    pub(crate) fn system(&self) -> System {
        self.system
    }

    pub(crate) fn configure(&mut self, conditions: Conditions, system: System) {
        if (conditions, system) != (self.conditions, self.system) {
            (self.conditions, self.system) = (conditions, system);
            self.answers = Answers::default();
            self.bounds.clear();
        }
    }

    pub(crate) fn add(&mut self, root: Type) -> Ty {
        let ty = self.graph.add(root);
        if ty.index() == self.ranks.len() {
            let rank = match root {
                Type::Atom(_) | Type::Label(_) | Type::Empty => 0,
                Type::Arrow(input, output) => self.branch_rank(Branch { input, output }),
                Type::Product(first, second) => self.rank(first).max(self.rank(second)),
                Type::Overloaded(prefix, last) => self.rank(prefix).max(self.branch_rank(last)),
            };
            self.ranks.push(rank);
        }
        ty
    }

    pub(crate) fn base(&mut self, base: Base) -> Ty {
        self.add(Type::Atom(base.atom()))
    }

    pub(crate) fn overloaded(&mut self, branches: impl IntoIterator<Item = Branch>) -> Ty {
        let empty = self.add(Type::Empty);
        branches.into_iter().fold(empty, |prefix, last| {
            self.add(Type::Overloaded(prefix, last))
        })
    }

    /// The rank of Example 7.2. That of a product is the greater of its parts'.
    pub(crate) fn rank(&self, ty: Ty) -> u32 {
        self.ranks[ty.index()]
    }

    pub(crate) fn branch_rank(&self, branch: Branch) -> u32 {
        (self.rank(branch.input) + 1).max(self.rank(branch.output))
    }

    pub(crate) fn size(&self, ty: Ty) -> u32 {
        self.graph.size(ty)
    }

    pub(crate) fn children(&self, ty: Ty) -> impl Iterator<Item = Ty> + use<> {
        self.graph.children(ty)
    }

    /// Every type that comes from putting one of a part's own parts in its place.
    pub(crate) fn simpler(&mut self, ty: Ty) -> Vec<Ty> {
        let root = self[ty];
        let mut simpler: Vec<Ty> = self.children(ty).collect();
        for child in self.children(ty) {
            for variant in calculi_core::stack::deep(|| self.simpler(child)) {
                let varied = root.map_children(|own| if own == child { variant } else { own });
                if !matches!(varied, Type::Overloaded(prefix, _) if !self.is_overloaded(prefix)) {
                    simpler.push(self.add(varied));
                }
            }
        }
        simpler
    }

    /// A branch as an ordinary arrow type.
    pub(crate) fn arrow(&mut self, branch: Branch) -> Ty {
        self.add(Type::Arrow(branch.input, branch.output))
    }

    pub(crate) fn is_overloaded(&self, ty: Ty) -> bool {
        matches!(self[ty], Type::Empty | Type::Overloaded(..))
    }

    /// The representation type, if `ty` is a class.
    pub(crate) fn representation(&self, ty: Ty) -> Option<Ty> {
        match self[ty] {
            Type::Atom(atom) => self.representations.get(&atom).copied(),
            _ => None,
        }
    }

    /// The branches of an overloaded type, in order.
    pub(crate) fn branches(&self, mut ty: Ty) -> Vec<Branch> {
        let mut branches = Vec::new();
        while let Type::Overloaded(prefix, last) = self[ty] {
            branches.push(last);
            ty = prefix;
        }
        branches.reverse();
        branches
    }
}
