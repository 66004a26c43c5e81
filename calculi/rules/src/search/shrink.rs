//! Simpler cases to try in place of one that fails.

use calculi_core::Name;

use super::survey::{measure, ranked};
use crate::grammar::{Grammar, SortId, SortKind};
use crate::phrase::{Kind, Phrase};

/// The smallest term that starts with each production, and each name of the case.
fn simplest(grammar: &Grammar, sort: SortId, names: &[(SortId, Name)]) -> Vec<Phrase> {
    let least = |sort: SortId| least_term(grammar, sort, names);
    match grammar.sorts[sort].kind {
        SortKind::Name => names
            .iter()
            .filter(|(own, _)| *own == sort)
            .map(|&(_, name)| Phrase::leaf(Kind::Name(sort, name)))
            .collect(),
        SortKind::Integer => (0..8)
            .map(|rank| Phrase::leaf(Kind::Integer(ranked(rank))))
            .collect(),
        SortKind::String | SortKind::List(_) => least(sort).into_iter().collect(),
        _ => {
            let of_form = |&form: &usize| match &grammar.productions[form].children[..] {
                [only] if grammar.productions[form].is_transparent() => {
                    simplest(grammar, only.sort, names)
                        .into_iter()
                        .map(|inner| inner.injected(&[form]))
                        .collect()
                }
                children => {
                    let children: Option<Vec<Phrase>> =
                        children.iter().map(|child| least(child.sort)).collect();
                    Vec::from_iter(children.map(|children| Phrase::new(Kind::Form(form), children)))
                }
            };
            grammar.sorts[sort]
                .constructors
                .iter()
                .flat_map(of_form)
                .collect()
        }
    }
}

fn least_term(grammar: &Grammar, sort: SortId, names: &[(SortId, Name)]) -> Option<Phrase> {
    Some(Phrase::leaf(match grammar.sorts[sort].kind {
        SortKind::Name => Kind::Name(
            sort,
            names
                .iter()
                .find(|(own, _)| *own == sort)
                .map_or(grammar.sorts[sort].name, |&(_, name)| name),
        ),
        SortKind::Integer => Kind::Integer(0),
        SortKind::String => Kind::Text(Name::new("")),
        SortKind::List(_) => Kind::Sequence(sort),
        _ if grammar.sorts[sort].least_size > 100 => return None,
        _ => {
            // A constant is likelier than a free variable to keep the premises true.
            let is_variable = |form: usize| {
                grammar.productions[form]
                    .children
                    .iter()
                    .any(|child| grammar.sorts[child.sort].kind == SortKind::Name)
            };
            let form = grammar.sorts[sort]
                .constructors
                .iter()
                .copied()
                .min_by_key(|&form| (grammar.least_size(form), is_variable(form)))?;
            let children = grammar.productions[form]
                .children
                .iter()
                .map(|child| least_term(grammar, child.sort, names));
            return Some(Phrase::new(
                Kind::Form(form),
                children.collect::<Option<_>>()?,
            ));
        }
    }))
}

/// Shows `accept` smaller variants of `terms`, the boldest first, until it takes one.
pub(super) fn try_smaller(
    grammar: &Grammar,
    terms: &[Phrase],
    mut accept: impl FnMut(Vec<Phrase>) -> bool,
) -> bool {
    let parts = || terms.iter().flat_map(Phrase::parts);
    let mut names: Vec<(SortId, Name)> = parts()
        .filter_map(|part| {
            if let Kind::Name(sort, name) = part.kind {
                Some((sort, name))
            } else {
                None
            }
        })
        .collect();
    names.sort_unstable();
    names.dedup();
    let mut largest_first: Vec<(_, &Phrase)> =
        parts().map(|part| (measure(grammar, part), part)).collect();
    largest_first.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
    largest_first.into_iter().any(|(own_size, old)| {
        let sort = old.sort(grammar);
        let inner = old
            .parts()
            .skip(1)
            .filter(|part| part.sort(grammar) == sort)
            .cloned();
        let shorter = (0..old.children.len())
            .filter(|_| matches!(old.kind, Kind::Sequence(_)))
            .map(|dropped| {
                let mut list = old.clone();
                list.children.remove(dropped);
                list
            });
        let mut options: Vec<Phrase> = inner
            .chain(shorter)
            .chain(simplest(grammar, sort, &names))
            .filter(|new| measure(grammar, new) < own_size)
            .collect();
        options.sort_by_cached_key(|new| measure(grammar, new));
        options.dedup();
        // A type that stands twice must change in both places.
        let is_repeated = parts().filter(|part| *part == old).count() > 1;
        options.iter().any(|new| {
            let with = |is_replaced: &dyn Fn(&Phrase) -> bool| {
                terms
                    .iter()
                    .map(|term| term.replacing(&mut |part| is_replaced(part).then(|| new.clone())))
                    .collect()
            };
            accept(with(&|part| std::ptr::eq(part, old)))
                || (is_repeated && accept(with(&|part| part == old)))
        })
    })
}
