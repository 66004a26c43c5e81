//! Church's encodings of numbers and booleans, and strings of bits in the same manner.

use calculi_core::deadline::checkpoint;
use calculi_core::{Encoding, Id, Name, limits, name};

use crate::{Term, Terms};

/// `λf x. fⁿ x`
pub fn numeral(terms: &mut Terms, number: u32) -> Id {
    let successor = terms.add(Term::Variable(1));
    let mut body = terms.add(Term::Variable(0));
    for _ in 0..number {
        checkpoint();
        body = terms.add(Term::Apply(successor, body));
    }
    let inner = terms.add_named(Term::Lambda(body), Some(name!("x")));
    terms.add_named(Term::Lambda(inner), Some(name!("f")))
}

/// The data that a normal form encodes, as text. True is `λt f. t`, and an integer is a numeral or
/// has [bits](Encoding::of_bits), as a string does.
pub fn decode(terms: &Terms, term: Id, encoding: Encoding) -> Option<String> {
    let Term::Lambda(inner) = terms[term] else {
        return None;
    };
    match (encoding, &terms[inner]) {
        // `λf. f` is the numeral 1 after η, and is what n⁰ gives.
        (_, Term::Variable(0)) => encoding.of_integer(1),
        (Encoding::Bool, &Term::Lambda(body)) => match terms[body] {
            Term::Variable(index @ (0 | 1)) => Some((index == 1).to_string()),
            _ => None,
        },
        (_, &Term::Lambda(body)) => match terms[body] {
            Term::Lambda(body) => encoding.of_bits(&bits(terms, body)?),
            _ => encoding.of_integer(count(terms, body)?),
        },
        _ => None,
    }
}

/// The number to show for a term. Zero and one have other uses, so they need the usual bound names.
pub(crate) fn shown_number(terms: &Terms, term: Id) -> Option<u64> {
    let Term::Lambda(inner) = terms[term] else {
        return None;
    };
    let Term::Lambda(body) = terms[inner] else {
        return None;
    };
    let names = [term, inner].map(|lambda| terms.hint(lambda).map_or("", Name::as_str));
    let is_usual = matches!(names, ["f", "x"] | ["s", "z"]);
    count(terms, body).filter(|&number| (number > 1 || is_usual) && number <= limits::INDEX.into())
}

fn count(terms: &Terms, mut body: Id) -> Option<u64> {
    let mut count = 0;
    while let Term::Apply(function, argument) = terms[body]
        && terms[function] == Term::Variable(1)
    {
        count += 1;
        body = argument;
    }
    (terms[body] == Term::Variable(0)).then_some(count)
}

fn bits(terms: &Terms, mut body: Id) -> Option<Vec<bool>> {
    let mut bits = Vec::new();
    while let Term::Apply(function, argument) = terms[body]
        && let Term::Variable(index @ (1 | 2)) = terms[function]
    {
        bits.push(index == 1);
        body = argument;
    }
    (terms[body] == Term::Variable(0)).then_some(bits)
}
