//! The cases that claims are tested on. Each has its own declarations, and prints with them.
//!
//! A generator does not know which conditions the user dropped. So some random terms break (b) or
//! (c), some are near misses, and a claim discards those that the rules in force reject.

mod answers;
mod builder;
mod near_misses;
mod signature;
mod types;

use calculi_core::claims::{Choices, Domain};
use calculi_core::doc::Focus;
use calculi_core::rewriting::Rewriting;
use calculi_core::{Diagnostic, Doc, Id, Name, Settings, Sources};

pub use answers::programs;
pub(crate) use signature::Signature;
pub(crate) use types::{TypeCase, TypeTuples};

use crate::conditions::Conditions;
use crate::elaborate::{self, Typed};
use crate::printer::declarations;
use crate::strategy::{Rules, Strategy};
use crate::substitution::strengthen;
use crate::syntax::{Term, Terms};
use crate::types::{System, Ty, Types};
use crate::typing::{Typer, inferred_index};
use builder::Builder;

/// A closed term, with the types that it is about.
#[derive(Debug)]
pub(crate) struct Case {
    pub(crate) rules: Rules,
    pub(crate) terms: Terms,
    pub(crate) root: Id,
}

impl Case {
    fn new(types: Types, terms: Terms, root: Id) -> Self {
        Case {
            rules: Rules::new(types, Strategy::Normal),
            terms,
            root,
        }
    }

    /// Puts the conditions of `settings` in force, and gives the term's type if it has one then.
    pub(crate) fn type_under(&mut self, settings: &Settings) -> Option<Ty> {
        let types = self.rules.types.get_mut();
        types.configure(Conditions::new(settings), System::Full);
        Typer::checking()
            .type_of(types, &self.terms, self.root)
            .ok()
    }

    /// The `M` and the `N` of each `(λx. M) · N` in the term, open or closed.
    pub(crate) fn redexes(&self) -> Vec<[Id; 2]> {
        let parts = |subterm: Id| match self.terms[subterm] {
            Term::Apply(function, argument) if let Term::Lambda(_, body) = self.terms[function] => {
                Some([body, argument])
            }
            _ => None,
        };
        self.terms
            .subterms(self.root)
            .into_iter()
            .filter_map(parts)
            .collect()
    }

    pub(crate) fn program(&self) -> Doc {
        let constant = |subterm: Id| match self.terms[subterm] {
            Term::Constant(name, ty) => Some((name, ty)),
            _ => None,
        };
        let mut constants: Vec<(Name, Ty)> = self
            .terms
            .subterms(self.root)
            .into_iter()
            .filter_map(constant)
            .collect();
        constants.sort_unstable();
        let mut items = declarations(&self.rules.types.borrow(), &constants);
        items.push(self.rules.print(&self.terms, self.root, &Focus::default()));
        Doc::join(items.into_iter().map(Doc::nest), Doc::hard_line())
    }
}

impl Signature {
    fn build(
        self,
        choices: &mut Choices,
        conditions: Conditions,
        make: impl FnOnce(&mut Builder) -> Option<Typed>,
    ) -> Option<Case> {
        let (mut types, mut terms) = (self.types(conditions), Terms::default());
        let (root, _) = make(&mut Builder {
            types: &mut types,
            terms: &mut terms,
            choices,
            signature: self,
            typer: Typer::checking(),
            context: Vec::new(),
        })?;
        Some(Case::new(types, terms, root))
    }
}

/// What may stand in for `subterm` when a case shrinks.
fn simpler(types: &mut Types, terms: &mut Terms, subterm: Id, leaves: &[Id]) -> Vec<Id> {
    let mut simpler = leaves.to_vec();
    match terms[subterm] {
        Term::Lambda(_, body) | Term::Fix(_, body) => simpler.extend(strengthen(terms, body)),
        _ => simpler.extend(terms.children(subterm)),
    }
    match terms[subterm] {
        Term::Apply(function, argument) if let Term::Lambda(_, body) = terms[function] => {
            simpler.push(terms.substitute(body, argument));
        }
        // The same last branch, with the one before it left out.
        Term::Overload(earlier, _, last) if let Term::Overload(start, ..) = terms[earlier] => {
            simpler.extend(reindexed(
                &mut Typer::default(),
                types,
                terms,
                [start, last],
            ));
        }
        _ => {}
    }
    simpler
}

/// A simpler branch may have another type, which the old indices would refuse.
fn with_inferred_indices(types: &mut Types, terms: &mut Terms, term: Id) -> Id {
    let mut typer = Typer::default();
    terms.rewrite_upwards(term, |terms, subterm| {
        let Term::Overload(earlier, _, last) = terms[subterm] else {
            return subterm;
        };
        reindexed(&mut typer, types, terms, [earlier, last]).unwrap_or(subterm)
    })
}

fn reindexed(
    typer: &mut Typer,
    types: &mut Types,
    terms: &mut Terms,
    parts: [Id; 2],
) -> Option<Id> {
    let [prefix, arrow] = parts.map(|part| typer.type_of(types, terms, part).ok());
    let index = inferred_index(types, prefix?, arrow?).ok()?;
    Some(terms.add(Term::Overload(parts[0], index, parts[1])))
}

impl Domain for Signature {
    type Case = Case;

    fn calculus(&self) -> &'static str {
        "lambda-amp"
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        self.build(choices, Conditions::for_pretypes(), |builder| {
            builder.enumerate(size)
        })
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        let roll = choices.below(8)?;
        let conditions = Conditions {
            covariance: roll != 0,
            inf: roll != 1,
            ..Conditions::default()
        };
        let mut case = self.build(choices, conditions, |builder| builder.sample(size))?;
        if roll > 4 {
            let near = self.near_miss(
                case.rules.types.get_mut(),
                &mut case.terms,
                choices,
                case.root,
            );
            case.root = near.unwrap_or(case.root);
        }
        Some(case)
    }

    fn shrink(&self, case: &Case) -> Vec<Case> {
        let (mut types, mut terms) = (case.rules.types.borrow().clone(), case.terms.clone());
        let root = terms.collect(0, case.root);
        let mut leaves = terms.subterms(root);
        leaves.retain(|&leaf| terms.size(leaf) == 1 && terms.loose(leaf) == 0);
        let mut variants = terms.vary(root, &mut |terms, subterm| {
            simpler(&mut types, terms, subterm, &leaves)
        });
        for variant in variants.clone() {
            variants.push(with_inferred_indices(&mut types, &mut terms, variant));
        }
        let mut typer = Typer::checking();
        let mut shrunk = Vec::new();
        for variant in variants {
            if terms.size(variant) < terms.size(root)
                && typer.type_of(&mut types, &terms, variant).is_ok()
            {
                let mut own = terms.clone();
                let root = own.collect(0, variant);
                shrunk.push(Case::new(types.clone(), own, root));
            }
        }
        shrunk
    }

    fn size(&self, case: &Case) -> usize {
        case.terms.size(case.root) as usize
    }

    fn print(&self, case: &Case) -> String {
        case.program().to_string()
    }

    fn read(&self, sources: &Sources, settings: &Settings) -> Result<Vec<Case>, Vec<Diagnostic>> {
        let file = elaborate::read(sources, Conditions::new(settings))?;
        let case = |(_, typed): &(_, Result<Typed, Diagnostic>)| {
            Ok(Case::new(
                file.types.clone(),
                file.terms.clone(),
                typed.clone()?.0,
            ))
        };
        file.entries.iter().map(case).collect()
    }
}
