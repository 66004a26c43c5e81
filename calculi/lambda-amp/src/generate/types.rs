//! Cases that are types. A case names each of its types in a `type T = …` item.

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Diagnostic, Doc, Settings, Sources};

use super::signature::{Signature, atom};
use crate::conditions::Conditions;
use crate::elaborate;
use crate::printer::{declarations, print_type};
use crate::types::{Branch, Ty, Type, Types};

/// `K` pretypes.
#[derive(Clone, Debug)]
pub(crate) struct TypeCase<const K: usize> {
    pub(crate) types: Types,
    pub(crate) roots: [Ty; K],
}

/// `K` pretypes over the diamond. In a random case, they are often related.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeTuples<const K: usize>;

/// A pretype with exactly `size` nodes. `{}` is one, and so is each branch.
fn pretype(
    types: &mut Types,
    choices: &mut Choices,
    size: usize,
    is_overloaded: bool,
) -> Option<Ty> {
    if size == 1 {
        return Some(match choices.below(if is_overloaded { 1 } else { 5 })? {
            0 => types.add(Type::Empty),
            number => atom(types, number - 1),
        });
    }
    let prefix = choices.between(is_overloaded.into(), size.checked_sub(3)?)?;
    let input = choices.between(1, size - prefix - 2)?;
    let [input, output] =
        [input, size - prefix - input - 1].map(|size| pretype(types, choices, size, false));
    let (input, output) = input.zip(output)?;
    let root = match prefix {
        0 => Type::Arrow(input, output),
        _ => Type::Overloaded(
            pretype(types, choices, prefix, true)?,
            Branch { input, output },
        ),
    };
    Some(types.add(root))
}

impl<const K: usize> Domain for TypeTuples<K> {
    type Case = TypeCase<K>;

    fn calculus(&self) -> &'static str {
        "lambda-amp"
    }

    fn enumerate(&self, choices: &mut Choices, mut size: usize) -> Option<TypeCase<K>> {
        let (mut types, mut roots) = (Signature::Diamond.types(Conditions::default()), Vec::new());
        for later in (0..K).rev() {
            let own = if later == 0 {
                size
            } else {
                choices.between(1, size.checked_sub(later)?)?
            };
            size -= own;
            roots.push(pretype(&mut types, choices, own, false)?);
        }
        Some(TypeCase {
            types,
            roots: roots.try_into().ok()?,
        })
    }

    /// The last type comes first, and each other is often above the one that follows it, or nearly.
    fn sample(&self, choices: &mut Choices, size: usize) -> Option<TypeCase<K>> {
        let signature = choices.one_of(&[Signature::Diamond, Signature::Extended])?;
        let mut types = signature.types(Conditions::default());
        let mut roots =
            [signature.random_type(&mut types, choices, if size < 16 { 2 } else { 3 })?; K];
        for place in (0..K - 1).rev() {
            let from = roots[choices.between(place + 1, K - 1)?];
            roots[place] = match choices.below(5)? {
                0 => signature.random_type(&mut types, choices, 2)?,
                _ => signature.related(&mut types, choices, from, false)?,
            };
        }
        if choices.one_in(3) {
            roots[0] = signature.near_type(&mut types, choices, roots[0])?;
        }
        Some(TypeCase { types, roots })
    }

    fn shrink(&self, case: &TypeCase<K>) -> Vec<TypeCase<K>> {
        let mut types = case.types.clone();
        let variants = case.roots.map(|root| types.simpler(root));
        let mut shrunk = Vec::new();
        for (place, variants) in variants.into_iter().enumerate() {
            for variant in variants {
                let mut smaller = TypeCase {
                    types: types.clone(),
                    roots: case.roots,
                };
                smaller.roots[place] = variant;
                shrunk.push(smaller);
            }
        }
        shrunk
    }

    fn size(&self, case: &TypeCase<K>) -> usize {
        case.roots
            .iter()
            .map(|&root| case.types.size(root) as usize)
            .sum()
    }

    fn print(&self, case: &TypeCase<K>) -> String {
        let alias = |(number, &root)| {
            Doc::text(format!(
                "type T{number} = {}",
                print_type(&case.types, root)
            ))
        };
        let items = declarations(&case.types, &[])
            .into_iter()
            .chain((1..).zip(&case.roots).map(alias));
        Doc::join(items, Doc::hard_line()).to_string()
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<TypeCase<K>>, Vec<Diagnostic>> {
        let file = elaborate::read(sources, Conditions::for_pretypes())?;
        let (cases, []) = file.aliases.as_chunks::<K>() else {
            let message = format!(
                "this claim takes {K} types at a time, each as `type T = …`, and the file has {}",
                file.aliases.len()
            );
            return Err(Diagnostic::error("not-a-case", message).into());
        };
        Ok(cases
            .iter()
            .map(|&roots| TypeCase {
                types: file.types.clone(),
                roots,
            })
            .collect())
    }
}
