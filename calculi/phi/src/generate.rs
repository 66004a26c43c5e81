//! The terms that claims are tested on.

use calculi_core::claims::{Choices, TermDomain};
use calculi_core::{Diagnostic, Id, Name, Sources, name};

use crate::integers::Operator;
use crate::rules::attributes;
use crate::{Attribute, Term, Terms, decorator, print, read};

/// The locators that an open term may have beyond its own objects.
const FREE_LOCATORS: u32 = 3;
const INTEGERS: [i64; 5] = [0, 1, 2, -3, i64::MAX];

/// A class of φ-terms over the labels x, y and φ. A locator, an access, an application and an
/// object are one node each, and a void attribute is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhiTerms {
    /// Closed terms of the paper's calculus.
    Closed,
    /// The same, with free locators.
    Open,
    /// Closed terms. The random ones have integers and their operations.
    WithIntegers,
}

#[derive(Clone, Copy)]
enum Form {
    Locator,
    Access,
    Apply,
    Object,
    Instance,
    Integer,
    Operation,
}

struct Generator<'a> {
    terms: &'a mut Terms,
    choices: &'a mut Choices,
    has_integers: bool,
    /// Random terms use labels that make redexes, and up to three attributes an object.
    is_random: bool,
}

fn labels() -> [Name; 3] {
    [name!("x"), name!("y"), decorator()]
}

impl Generator<'_> {
    fn term(&mut self, size: usize, depth: u32) -> Option<Id> {
        let weight = |weight: usize, possible: bool| if possible { weight } else { 0 };
        let form = self.choices.weighted(&[
            (weight(6, size == 1 && depth > 0), Form::Locator),
            (weight(5, size > 1), Form::Access),
            (weight(3, size > 2), Form::Apply),
            (4, Form::Object),
            (weight(2, size > 5 && self.is_random), Form::Instance),
            (weight(4, size == 1 && self.has_integers), Form::Integer),
            (weight(2, size > 3 && self.has_integers), Form::Operation),
        ])?;
        let node = match form {
            Form::Locator => Term::Locator(self.choices.below(depth as usize)? as u32),
            Form::Access => {
                let object = self.term(size - 1, depth)?;
                Term::Access(object, self.label_for(object, false)?)
            }
            Form::Apply => {
                let left = self.choices.between(1, size - 2)?;
                let object = self.term(left, depth)?;
                let label = self.label_for(object, true)?;
                Term::Apply(object, label, self.term(size - 1 - left, depth)?)
            }
            Form::Object => self.object(size - 1, depth + 1)?,
            Form::Instance => self.instance(size, depth)?,
            Form::Integer => Term::Integer(self.choices.one_of(&INTEGERS)?),
            Form::Operation => {
                let (operator, _) = self.choices.one_of(&Operator::all())?;
                let left = self.choices.between(1, size - 3)?;
                let left = if self.choices.flip() { 1 } else { left };
                let receiver = self.operand(left, depth)?;
                let method = self.terms.add(Term::Access(receiver, operator));
                Term::Apply(method, name!("n"), self.operand(size - 2 - left, depth)?)
            }
        };
        Some(self.terms.add(node))
    }

    /// `⟦x ↦ ∅, y ↦ ρ⁰…⟧(x ↦ t)`: an object that reaches itself, before and after it is given its x.
    fn instance(&mut self, size: usize, depth: u32) -> Option<Term> {
        let ([x, y, phi], share) = (labels(), (size - 4) / 2);
        let mut body = self.terms.add(Term::Locator(0));
        if self.choices.flip() {
            let again = Term::Apply(body, x, self.term(share, depth + 1)?);
            body = self.terms.add(again);
        }
        if self.choices.flip() {
            body = self.terms.add(Term::Access(body, x));
        }
        let attributes = [
            (x, Attribute::Void),
            (
                self.choices.one_of(&[y, y, phi])?,
                Attribute::Attached(body),
            ),
        ];
        let object = self
            .terms
            .add(Term::Object(attributes.into_iter().collect()));
        Some(Term::Apply(object, x, self.term(share, depth)?))
    }

    /// Few random terms come to an integer, so half of the operands are one.
    fn operand(&mut self, size: usize, depth: u32) -> Option<Id> {
        if self.choices.flip() {
            return self.term(size, depth);
        }
        let integer = self.choices.one_of(&INTEGERS)?;
        Some(self.terms.add(Term::Integer(integer)))
    }

    /// A label to access or apply. A random one is mostly one that the head object can take.
    fn label_for(&mut self, mut object: Id, wants_void: bool) -> Option<Name> {
        while let Term::Apply(inner, ..) = self.terms[object] {
            object = inner;
        }
        let attributes = attributes(self.terms, object).unwrap_or_default();
        let weight = |label: Name| match attributes.get(label) {
            Some(attribute) if (attribute == Attribute::Void) == wants_void => (10, label),
            _ => (1, label),
        };
        self.choices.weighted(&labels().map(weight))
    }

    /// An object whose attached terms have `size` nodes in all.
    fn object(&mut self, mut size: usize, depth: u32) -> Option<Term> {
        let most = if self.is_random { 3 } else { 2 };
        let mut attributes = Vec::new();
        for (later, label) in (0..3).rev().zip(labels()) {
            let has_room = attributes.len() < most;
            let is_last_chance = later == 0 || attributes.len() + 1 == most;
            let may_be_void = has_room && !(is_last_chance && size > 0);
            let attribute = self.choices.weighted(&[
                (2 * usize::from(size == 0 || later > 0), None),
                (usize::from(may_be_void), Some(false)),
                (3 * usize::from(has_room && size > 0), Some(true)),
            ])?;
            match attribute {
                None => {}
                Some(false) => attributes.push((label, Attribute::Void)),
                Some(true) => {
                    let own = self
                        .choices
                        .between(if is_last_chance { size } else { 1 }, size)?;
                    attributes.push((label, Attribute::Attached(self.term(own, depth)?)));
                    size -= own;
                }
            }
        }
        Some(Term::Object(attributes.into_iter().collect()))
    }
}

impl PhiTerms {
    fn free_locators(self) -> u32 {
        if self == PhiTerms::Open {
            FREE_LOCATORS
        } else {
            0
        }
    }

    fn generate(
        self,
        terms: &mut Terms,
        choices: &mut Choices,
        size: usize,
        is_random: bool,
    ) -> Option<Id> {
        let has_integers = is_random && self == PhiTerms::WithIntegers;
        let mut generator = Generator {
            terms,
            choices,
            has_integers,
            is_random,
        };
        generator.term(size, self.free_locators())
    }
}

impl TermDomain for PhiTerms {
    type Node = Term;

    fn calculus(&self) -> &'static str {
        "phi"
    }

    fn enumerate(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        self.generate(terms, choices, size, false)
    }

    fn sample(&self, terms: &mut Terms, choices: &mut Choices, size: usize) -> Option<Id> {
        self.generate(terms, choices, size, true)
    }

    fn simpler(&self, terms: &mut Terms, subterm: Id) -> Vec<Id> {
        let leaves = [Term::Locator(0), Term::Object(Default::default())];
        let mut simpler = Vec::from(leaves.map(|leaf| terms.add(leaf)));
        simpler.extend(terms.children(subterm));
        let attributes = attributes(terms, subterm).unwrap_or_default();
        for dropped in attributes.labels() {
            let kept = attributes
                .as_slice()
                .iter()
                .filter(|(label, _)| *label != dropped);
            simpler.push(terms.add(Term::Object(kept.copied().collect())));
        }
        simpler
    }

    fn admits(&self, terms: &Terms, term: Id) -> bool {
        *self == PhiTerms::Open || terms.loose(term) == 0
    }

    fn print(&self, terms: &Terms, term: Id) -> String {
        print(terms, term).to_string()
    }

    fn read(&self, terms: &mut Terms, sources: &Sources) -> Result<Vec<Id>, Vec<Diagnostic>> {
        let entries = read(terms, sources)?;
        Ok(entries.into_iter().map(|(_, term)| term).collect())
    }
}
