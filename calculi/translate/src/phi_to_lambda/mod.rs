//! From the φ-calculus to the λ-calculus with records (Figure 5 of its paper).
//!
//! An object is a function from the record of its arguments to the record of its attributes.

mod claims;
mod observe;

use calculi_core::claims::Claim;
use calculi_core::{Budget, Diagnostic, Doc, Encoding, Id, Name, Sources, limits, name};
use calculi_lambda::{self as lambda, Fields, Lambda, Term, shift};
use calculi_phi::{self as phi, Attribute, Attributes, Phi, decorator};
use rustc_hash::FxHashMap;

use crate::translation::{Translated, check_size, no_such_term, program, same_answers};
use crate::{Options, Route, Translation, Verification};

/// The definitions that an image with integers starts with.
const INTEGERS: &str = include_str!("integers.lam");

/// An integer becomes that many successors, so a larger one is of no use.
const LARGEST_INTEGER: u64 = limits::INDEX as u64;

pub(crate) struct PhiToLambda;

/// `trans(t)`. Each integer is a free variable, which [`integer_definitions`] defines.
pub(crate) fn translate(
    source: &phi::Terms,
    term: Id,
    terms: &mut lambda::Terms,
) -> Result<Id, Diagnostic> {
    if source.loose(term) > 0 {
        return Err(Diagnostic::error(
            "untranslatable",
            "a locator of this term refers to no object",
        ));
    }
    let mut order = source.subterms(term);
    order.sort_unstable();
    let mut images: FxHashMap<Id, Id> = FxHashMap::default();
    for subterm in order {
        let image = match &source[subterm] {
            &phi::Term::Locator(index) => locator(terms, index),
            phi::Term::Access(object, label) => access(terms, images[object], *label),
            phi::Term::Apply(object, label, argument) => {
                application(terms, images[object], *label, images[argument])
            }
            phi::Term::Object(attributes) => object(terms, attributes, &images),
            phi::Term::Integer(value) if value.unsigned_abs() <= LARGEST_INTEGER => {
                terms.add(Term::Free(integer_name(*value)))
            }
            _ => {
                let message = format!(
                    "integers are unary in the λ-calculus, and may be at most {LARGEST_INTEGER}"
                );
                return Err(Diagnostic::error("untranslatable", message));
            }
        };
        check_size(terms.size(image).max(terms.node_count() as u32 / 4))?;
        images.insert(subterm, image);
    }
    Ok(images[&term])
}

fn abstraction(terms: &mut lambda::Terms, binder: Name, body: Term) -> Id {
    let body = terms.add(body);
    terms.add_named(Term::Lambda(body), Some(binder))
}

/// `trans(ρⁿ) = λ (2n+2) ((2n+1) ‖ 0)`
fn locator(terms: &mut lambda::Terms, n: u32) -> Id {
    let [object, attached, given] =
        [2 * n + 2, 2 * n + 1, 0].map(|index| terms.add(Term::Variable(index)));
    let arguments = terms.add(Term::Concat(attached, given));
    abstraction(terms, name!("more"), Term::Apply(object, arguments))
}

/// The record of an object's attributes, given no further arguments.
fn instance(terms: &mut lambda::Terms, object: Id) -> Id {
    let nothing = terms.add(Term::Record(Fields::default()));
    terms.add(Term::Apply(object, nothing))
}

/// `trans(t.a) = (trans(t) {}).a`
fn access(terms: &mut lambda::Terms, object: Id, label: Name) -> Id {
    let attributes = instance(terms, object);
    terms.add(Term::Project(attributes, label))
}

/// `trans(t(a ↦ u)) = λ inc(trans(t)) (0 with {a = inc(trans(u))})`
fn application(terms: &mut lambda::Terms, object: Id, label: Name, argument: Id) -> Id {
    let [object, argument] = [object, argument].map(|term| shift(terms, term, 1));
    let given = terms.add(Term::Variable(0));
    let arguments = terms.add(Term::With(given, Fields::new([(label, argument)])));
    abstraction(terms, name!("more"), Term::Apply(object, arguments))
}

/// ```text
/// trans(⟦a ↦ ∅, b ↦ t⟧)        = fix λλ {a = 0.a, b = trans(t)}
/// trans(⟦a ↦ ∅, b ↦ t, φ ↦ …⟧) = fix λλ ((1 0).φ {}) with {a = 0.a, b = trans(t), φ = …}
/// ```
fn object(terms: &mut lambda::Terms, attributes: &Attributes, images: &FxHashMap<Id, Id>) -> Id {
    let [arguments, this] = [0, 1].map(|index| terms.add(Term::Variable(index)));
    let fields = Fields::new(attributes.as_slice().iter().map(
        |&(label, attribute)| match attribute {
            Attribute::Void => (label, terms.add(Term::Project(arguments, label))),
            Attribute::Attached(term) => (label, images[&term]),
        },
    ));
    let body = if attributes.has(decorator()) {
        let own = terms.add(Term::Apply(this, arguments));
        let decorated = terms.add(Term::Project(own, decorator()));
        Term::With(instance(terms, decorated), fields)
    } else {
        Term::Record(fields)
    };
    let function = abstraction(terms, name!("args"), body);
    let generator = terms.add_named(Term::Lambda(function), Some(name!("self")));
    terms.add(Term::Fix(generator))
}

fn integer_name(value: i64) -> Name {
    let sign = if value < 0 { "minus_" } else { "" };
    Name::new(&format!("int_{sign}{}", value.unsigned_abs()))
}

fn integers_in(source: &phi::Terms, term: Id) -> impl Iterator<Item = i64> {
    source
        .subterms(term)
        .into_iter()
        .filter_map(|subterm| match source[subterm] {
            phi::Term::Integer(value) => Some(value),
            _ => None,
        })
}

/// The library of integers with the booleans that it needs, and then each of `values`.
fn integer_definitions(mut values: Vec<i64>) -> Result<Vec<Doc>, Diagnostic> {
    let (mut source, mut terms, mut items) =
        (phi::Terms::default(), lambda::Terms::default(), Vec::new());
    for (name, truth) in [("yes", true), ("no", false)] {
        let boolean = phi::integers::boolean(&mut source, truth);
        let boolean = source.add(boolean);
        let image = translate(&source, boolean, &mut terms)?;
        items.push(calculi_core::doc![
            name,
            " := ",
            lambda::print(&terms, image)
        ]);
    }
    items.extend(INTEGERS.lines().map(Doc::text));
    values.sort_unstable();
    values.dedup();
    for value in values {
        let unary = format!("({} succ zero)", value.unsigned_abs());
        let (plus, minus) = if value < 0 {
            ("zero", &*unary)
        } else {
            (&*unary, "zero")
        };
        items.push(format!("{} := integer {plus} {minus}", integer_name(value)).into());
    }
    Ok(items)
}

/// A function that takes an image to the Church numeral or boolean that it stands for. The images
/// themselves hold `fix`, and seldom have normal forms.
fn observer(encoding: Encoding, has_integers: bool) -> &'static str {
    match (encoding, has_integers) {
        (Encoding::Nat, true) => {
            r"observe := \n f x. (n {}).minus (fix (\count m. m x (\p. f (count p))) (n {}).plus) (\_. negative)"
        }
        (_, true) => {
            r"observe := \b t f. (b {then = \_. {answer = t}, else = \_. {answer = f}}).answer"
        }
        (Encoding::Nat, false) => concat!(
            r"observe := \n f x. (((n {arg = \a. {body = \_. {answer = f (a.arg {}).answer}}}).body",
            r" {arg = \_. {answer = x}}).body {}).answer",
        ),
        (_, false) => {
            r"observe := \b t f. (((b {arg = \_. {answer = t}}).body {arg = \_. {answer = f}}).body {}).answer"
        }
    }
}

impl Translation for PhiToLambda {
    fn route(&self) -> Route {
        let summary = "an object is a function from arguments to a record (φ-calculus, Figure 5)";
        Route {
            ends_chain: true,
            ..Route::new(&Phi, &Lambda, summary)
        }
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Translated<Doc> {
        options.require_church(self.route())?;
        let (mut source, mut terms) = (phi::Terms::default(), lambda::Terms::default());
        let (mut items, mut integers) = (Vec::new(), Vec::new());
        for (span, term) in options.select(phi::read(&mut source, sources)?) {
            let mut image = translate(&source, term, &mut terms).map_err(|error| error.at(span))?;
            let before = integers.len();
            integers.extend(integers_in(&source, term));
            if let Some(encoding) = options.decode {
                items.push(observer(encoding, integers.len() > before).into());
                let observe = terms.add(Term::Free(name!("observe")));
                image = terms.add(Term::Apply(observe, image));
            }
            items.push(lambda::print(&terms, image));
        }
        let definitions = if integers.is_empty() {
            Vec::new()
        } else {
            integer_definitions(integers)?
        };
        Ok(program(definitions.into_iter().chain(items)))
    }

    /// Compares integers if the term gives one, and otherwise its attributes to a depth.
    fn verify(
        &self,
        sources: &Sources,
        term: usize,
        options: &Options,
        budget: &Budget,
    ) -> Translated<Verification> {
        if options.decode.is_some() {
            return same_answers(self, sources, term, options, budget);
        }
        let (mut source, mut terms) = (phi::Terms::default(), lambda::Terms::default());
        let &(_, root) = phi::read(&mut source, sources)?
            .get(term)
            .ok_or_else(no_such_term)?;
        let printed = self
            .route()
            .sources_of(&self.translate(sources, &options.only(term))?);
        let &(_, image) = lambda::read(&mut terms, &printed)?
            .first()
            .ok_or_else(no_such_term)?;
        Ok(observe::compare(
            &mut source,
            root,
            &mut terms,
            image,
            &options.settings(),
            &mut budget.renewed(),
        ))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}
