//! Reading a list back from its normal form, in any of the usual encodings.

use calculi_core::deadline::checkpoint;
use calculi_core::stack::deep;
use calculi_core::{Encoding, Id};

use crate::church::decode;
use crate::{Term, Terms, print};

/// `[1, 2, 3]`. An element that encodes nothing is shown as a term.
pub(crate) fn text(terms: &Terms, term: Id) -> Option<String> {
    let elements = as_fold(terms, term).or_else(|| as_cells(terms, term))?;
    if !terms.is_printable(term) || elements.iter().any(|&element| terms.loose(element) > 0) {
        return None;
    }
    // Zero, false and the empty list are one term, so the other elements say which is meant.
    let all_as = |read: &dyn Fn(Id) -> Option<String>| -> Option<Vec<String>> {
        elements.iter().map(|&element| read(element)).collect()
    };
    let number = |element| decode(terms, element, Encoding::Nat);
    let truth = |element| decode(terms, element, Encoding::Bool);
    let list = |element| deep(|| text(terms, element));
    let any = |element| {
        let data = number(element).or_else(|| truth(element));
        data.or_else(|| Some(print(terms, element).to_string()))
    };
    let shown = all_as(&number).or_else(|| all_as(&truth));
    let shown = shown.or_else(|| all_as(&list)).or_else(|| all_as(&any))?;
    Some(format!("[{}]", shown.join(", ")))
}

fn body_of(terms: &Terms, term: Id) -> Option<Id> {
    match terms[term] {
        Term::Lambda(body) => Some(body),
        _ => None,
    }
}

/// The `head` and `tail` of `x head tail`, where `x` has this index.
fn cell(terms: &Terms, term: Id, index: u32) -> Option<(Id, Id)> {
    let Term::Apply(function, tail) = terms[term] else {
        return None;
    };
    match terms[function] {
        Term::Apply(variable, head) if terms[variable] == Term::Variable(index) => {
            Some((head, tail))
        }
        _ => None,
    }
}

/// Church's `λc n. c a (c b n)`, and the `λc. c a` that η makes of a list of one.
fn as_fold(terms: &Terms, term: Id) -> Option<Vec<Id>> {
    let inner = body_of(terms, term)?;
    if let Term::Apply(function, only) = terms[inner] {
        return (terms[function] == Term::Variable(0)).then(|| vec![only]);
    }
    let (mut elements, mut rest) = (Vec::new(), body_of(terms, inner)?);
    while let Some((head, tail)) = cell(terms, rest, 1) {
        checkpoint();
        elements.push(head);
        rest = tail;
    }
    (terms[rest] == Term::Variable(0)).then_some(elements)
}

/// Pairs `λp. p a rest`, or Scott's `λc n. c a rest` and `λn c. c a rest`. The end is either
/// boolean, or `λx. true`.
fn as_cells(terms: &Terms, mut term: Id) -> Option<Vec<Id>> {
    let mut elements = Vec::new();
    loop {
        checkpoint();
        let once = body_of(terms, term)?;
        let twice = body_of(terms, once);
        let scott = || cell(terms, twice?, 1).or_else(|| cell(terms, twice?, 0));
        let Some((head, tail)) = cell(terms, once, 0).or_else(scott) else {
            let truth = |term| decode(terms, term, Encoding::Bool);
            let is_end = truth(term).is_some() || truth(once).is_some_and(|truth| truth == "true");
            return is_end.then_some(elements);
        };
        elements.push(head);
        term = tail;
    }
}
