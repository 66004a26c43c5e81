//! The atomic types and constants of generated cases, and random types over them.
//!
//! ```text
//! type A    type B ≤ A    type C ≤ A    type D ≤ B, C    const a : A    …    const d : D
//! ```

use std::sync::{Arc, LazyLock};

use calculi_core::claims::Choices;
use calculi_core::{Name, name};

use crate::conditions::Conditions;
use crate::types::{Atom, Base, Branch, Order, Ty, Type, Types};

/// What a class of cases is built from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    /// The paper's calculus over the diamond of four atoms.
    Diamond,
    /// The paper's calculus with `{}` as its only leaf, where ranks are compared most freely.
    NoAtoms,
    /// The diamond, with numbers, products, records, the class `P`, and `fix`.
    Extended,
}

fn order(names: &[&str], edges: &[(usize, usize)]) -> Arc<Order> {
    let mut order = Order::default();
    let atoms: Vec<Atom> = names
        .iter()
        .map(|name| order.declare(Name::new(name)))
        .collect();
    edges
        .iter()
        .for_each(|&(sub, sup)| order.relate(atoms[sub], atoms[sup]));
    order.close().expect("a diamond is a lattice");
    Arc::new(order)
}

const DIAMOND: [(usize, usize); 4] = [(1, 0), (2, 0), (3, 1), (3, 2)];

/// Atom number `number` of the diamond, or `P` for 4.
pub(super) fn atom(types: &mut Types, number: usize) -> Ty {
    types.add(Type::Atom(Atom::new(Base::COUNT + number)))
}

/// The constant of atom number `number`.
pub(super) fn constant_name(number: usize) -> Name {
    [name!("a"), name!("b"), name!("c"), name!("d")][number]
}

impl Signature {
    pub(super) fn types(self, conditions: Conditions) -> Types {
        static ORDERS: LazyLock<[Arc<Order>; 3]> = LazyLock::new(|| {
            [
                order(&["A", "B", "C", "D"], &DIAMOND),
                order(&[], &[]),
                order(&["A", "B", "C", "D", "P"], &DIAMOND),
            ]
        });
        let mut types = Types::new(ORDERS[self as usize].clone(), conditions);
        if self == Signature::Extended {
            let record = field_type(&mut types);
            types
                .representations
                .insert(Atom::new(Base::COUNT + 4), record);
        }
        types
    }

    /// The types of parameters in enumerated terms.
    pub(super) fn basic_types(self, types: &mut Types) -> [Ty; 2] {
        if self != Signature::NoAtoms {
            return [0, 1].map(|number| atom(types, number));
        }
        let empty = types.add(Type::Empty);
        [
            empty,
            types.overloaded([Branch {
                input: empty,
                output: empty,
            }]),
        ]
    }

    /// A random type, which is well formed and nests `depth` deep at most.
    pub(super) fn random_type(
        self,
        types: &mut Types,
        choices: &mut Choices,
        depth: usize,
    ) -> Option<Ty> {
        let part =
            |types: &mut Types, choices: &mut Choices| self.random_type(types, choices, depth - 1);
        let root = match choices.below(if depth == 0 { 6 } else { 11 })? {
            0..6 if self == Signature::NoAtoms => return choices.one_of(&self.basic_types(types)),
            0 if self == Signature::Extended => {
                Type::Atom(choices.one_of(&[Base::Int, Base::Real, Base::Bool])?.atom())
            }
            1 if self == Signature::Extended => {
                return choices.one_of(&[field_type(types), atom(types, 4)]);
            }
            0..6 => {
                return Some(atom(
                    types,
                    choices.weighted(&[(3, 0), (2, 1), (2, 2), (1, 3)])?,
                ));
            }
            6 if self == Signature::Extended => {
                Type::Product(part(types, choices)?, part(types, choices)?)
            }
            6 | 7 => Type::Arrow(part(types, choices)?, part(types, choices)?),
            _ => {
                let mut branches = Vec::new();
                for _ in 0..choices.weighted(&[(1, 0), (3, 1), (3, 2), (1, 3)])? {
                    branches.push(Branch {
                        input: part(types, choices)?,
                        output: part(types, choices)?,
                    });
                }
                return types
                    .complete(branches)
                    .or_else(|| Some(types.add(Type::Empty)));
            }
        };
        Some(types.add(root))
    }

    /// A random subtype of `ty` if `is_below`, and otherwise a supertype. It may be `ty` itself.
    pub(super) fn related(
        self,
        types: &mut Types,
        choices: &mut Choices,
        ty: Ty,
        is_below: bool,
    ) -> Option<Ty> {
        if let Type::Product(first, second) = types[ty] {
            let [first, second] =
                [first, second].map(|part| self.related(types, choices, part, is_below));
            return Some(types.add(Type::Product(first?, second?)));
        }
        let depth = types.size(ty).ilog2().min(2) as usize;
        for _ in 0..4 {
            let other = self.random_type(types, choices, depth)?;
            if let Some(bound) = if is_below {
                types.inf(ty, other)
            } else {
                types.sup(ty, other)
            } {
                return Some(bound);
            }
        }
        Some(ty)
    }
}

/// `⟨⟨l : A⟩⟩`
fn field_type(types: &mut Types) -> Ty {
    let field = Branch {
        input: types.add(Type::Label(name!("l"))),
        output: atom(types, 0),
    };
    types.overloaded([field])
}
