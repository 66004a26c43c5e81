//! The types that claims are tested on.

use calculi_core::claims::{Choices, Domain, TermCase, TermDomain, Tuples, near_miss};
use calculi_core::{Diagnostic, Id, Name, Settings, Sources, name};

use crate::conditions::Conditions;
use crate::types::Types;
use crate::{Base, Term, Terms, Type, elaborate, print};

/// Makes types with `Int` and `Top`, and with whichever extras it is told to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeMaker {
    pub(crate) has_records: bool,
    pub(crate) has_bool: bool,
}

pub(crate) fn label(choices: &mut Choices) -> Option<Name> {
    choices.one_of(&[name!("a"), name!("b")])
}

impl TypeMaker {
    pub(crate) const ALL: TypeMaker = TypeMaker {
        has_records: true,
        has_bool: true,
    };

    /// A type of exactly `size` nodes.
    pub(crate) fn of_size(
        self,
        types: &mut impl Types,
        choices: &mut Choices,
        size: usize,
    ) -> Option<Id> {
        #[derive(Clone, Copy)]
        enum Form {
            Leaf(Type),
            Record,
            Pair(fn(Id, Id) -> Type),
        }
        let weight = |weight: usize, possible: bool| if possible { weight } else { 0 };
        let ty = match choices.weighted(&[
            (weight(3, size == 1), Form::Leaf(Type::Base(Base::Int))),
            (weight(1, size == 1), Form::Leaf(Type::Top)),
            (
                weight(2, size == 1 && self.has_bool),
                Form::Leaf(Type::Base(Base::Bool)),
            ),
            (weight(2, size > 1 && self.has_records), Form::Record),
            (weight(2, size > 2), Form::Pair(Type::Arrow)),
            (weight(2, size > 2), Form::Pair(Type::And)),
        ])? {
            Form::Leaf(leaf) => leaf,
            Form::Record => Type::Record(label(choices)?, self.of_size(types, choices, size - 1)?),
            Form::Pair(pair) => {
                // With no records, every type has an odd size.
                let left = match self.has_records {
                    true => choices.between(1, size - 2)?,
                    false => 2 * choices.below((size - 1) / 2)? + 1,
                };
                pair(
                    self.of_size(types, choices, left)?,
                    self.of_size(types, choices, size - 1 - left)?,
                )
            }
        };
        Some(types.add_type(ty))
    }

    pub(crate) fn small(self, types: &mut impl Types, choices: &mut Choices) -> Option<Id> {
        let with_records = usize::from(self.has_records);
        let size = choices.weighted(&[
            (4, 1),
            (3 * with_records, 2),
            (3, 3),
            (with_records, 4),
            (1, 5),
        ])?;
        self.of_size(types, choices, size)
    }

    /// A random supertype of `ty`.
    pub(crate) fn above(self, types: &mut impl Types, choices: &mut Choices, ty: Id) -> Option<Id> {
        let above = match (choices.below(12)?, types.ty(ty)) {
            (0, _) => Type::Top,
            (1, _) => Type::And(
                self.above(types, choices, ty)?,
                self.above(types, choices, ty)?,
            ),
            (2..5, Type::And(part, _)) | (5..9, Type::And(_, part)) => {
                return self.above(types, choices, part);
            }
            (_, Type::And(left, right)) => Type::And(
                self.above(types, choices, left)?,
                self.above(types, choices, right)?,
            ),
            (roll, Type::Arrow(mut input, output)) => {
                if roll < 5 {
                    let more = self.small(types, choices)?;
                    input = types.add_type(Type::And(input, more));
                }
                Type::Arrow(input, self.above(types, choices, output)?)
            }
            (_, Type::Record(label, field)) => {
                Type::Record(label, self.above(types, choices, field)?)
            }
            _ => return Some(ty),
        };
        Some(types.add_type(above))
    }
}

/// The paper's types, over two labels. A case names each of its types in a `type` item.
#[derive(Clone, Copy, Debug)]
struct PaperTypes;

const PAPER: TypeMaker = TypeMaker {
    has_records: true,
    has_bool: false,
};

impl TermDomain for PaperTypes {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "ei"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        PAPER.of_size(terms, choices, size)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        TypeMaker::ALL.of_size(terms, choices, size)
    }

    fn print(&self, terms: &Terms, ty: Id) -> String {
        print(terms, ty).to_string()
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        Ok(elaborate::read(terms, sources, Conditions::LENIENT, false)?.types)
    }
}

/// `K` types. In a random case, each is often a supertype of the one before, or nearly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeTuples<const K: usize>;

impl<const K: usize> TypeTuples<K> {
    const ANY: Tuples<PaperTypes, K> = Tuples(PaperTypes);
}

impl<const K: usize> Domain for TypeTuples<K> {
    type Case = TermCase<Term, K>;

    fn calculus(&self) -> &'static str {
        "ei"
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Self::Case> {
        Self::ANY.enumerate(choices, size)
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Self::Case> {
        let mut case = Self::ANY.sample(choices, size)?;
        for place in 1..K {
            if choices.below(3)? > 0 {
                case.roots[place] = PAPER.above(&mut case.terms, choices, case.roots[place - 1])?;
            }
        }
        if choices.one_in(3) {
            let (terms, last) = (&mut case.terms, case.roots[K - 1]);
            let near = near_miss(terms, last, choices, |terms, choices, part, _| {
                TypeMaker::ALL.other(terms, choices, part)
            });
            case.roots[K - 1] = near.unwrap_or(last);
        }
        Some(case)
    }

    fn shrink(&self, case: &Self::Case) -> Vec<Self::Case> {
        Self::ANY.shrink(case)
    }

    fn size(&self, case: &Self::Case) -> usize {
        Self::ANY.size(case)
    }

    fn print(&self, case: &Self::Case) -> String {
        let named = ('A'..).zip(case.roots);
        let items =
            named.map(|(name, ty)| format!("type {name} = {}", PaperTypes.print(&case.terms, ty)));
        Vec::from_iter(items).join("\n")
    }

    fn read(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Vec<Self::Case>, Vec<Diagnostic>> {
        Self::ANY.read(sources, settings)
    }
}
