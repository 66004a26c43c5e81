//! Types and declarations as text that parses back.

use calculi_core::stack::deep;
use calculi_core::syntax::symbols::ARROW;
use calculi_core::{Doc, Name, doc, limits};

use crate::parser::symbols::{
    AT_MOST, CONST, DIALECT, ELLIPSIS, HASH, RECORD_TYPE, REPRESENTS, TIMES, TYPE,
};
use crate::types::{Atom, Base, Branch, Ty, Type, Types};

/// A message or a derivation shows a term or a type with more nodes than this as `…`.
pub(super) const LARGEST_BRIEF: u32 = 400;

/// The name of an atomic type, which may start with digits.
pub(crate) fn atom_name(types: &Types, atom: Atom) -> Doc {
    let name = types.order.name(atom);
    let rest = name
        .as_str()
        .trim_start_matches(|first: char| first.is_ascii_digit());
    if DIALECT.name(Name::new(rest)).to_string() == rest
        && rest.starts_with(|first: char| first.is_ascii_alphabetic())
    {
        return Doc::name(name);
    }
    DIALECT.name(name)
}

pub(crate) fn print_type(types: &Types, ty: Ty) -> Doc {
    if types.size(ty) > limits::PRINTED_NODES {
        return doc![&ELLIPSIS];
    }
    deep(|| match types[ty] {
        Type::Atom(atom) => atom_name(types, atom),
        Type::Label(label) => doc![&HASH, DIALECT.name(label)],
        Type::Arrow(input, output) => print_branch(types, Branch { input, output }),
        Type::Product(first, second) => {
            let first = print_type(types, first)
                .parens_if(matches!(types[first], Type::Arrow(..) | Type::Product(..)));
            doc![
                first,
                " ",
                &TIMES,
                " ",
                print_type(types, second).parens_if(matches!(types[second], Type::Arrow(..)))
            ]
        }
        Type::Empty => doc!["{}"],
        Type::Overloaded(..) => print_overloaded(types, &types.branches(ty)),
    })
}

fn print_branch(types: &Types, branch: Branch) -> Doc {
    let input =
        print_type(types, branch.input).parens_if(matches!(types[branch.input], Type::Arrow(..)));
    doc![input, " ", &ARROW, " ", print_type(types, branch.output)]
}

fn print_overloaded(types: &Types, branches: &[Branch]) -> Doc {
    let label = |branch: &Branch| match types[branch.input] {
        Type::Label(label) => Some(label),
        _ => None,
    };
    let Some(labels) = branches.iter().map(label).collect::<Option<Vec<Name>>>() else {
        return Doc::list(
            "{",
            branches.iter().map(|&branch| print_branch(types, branch)),
            "}",
        );
    };
    let field = |(label, branch): (Name, &Branch)| {
        doc![DIALECT.name(label), " : ", print_type(types, branch.output)]
    };
    let fields = Doc::join(
        labels.into_iter().zip(branches).map(field),
        doc![";", Doc::line()],
    );
    doc![&RECORD_TYPE[0], fields, &RECORD_TYPE[1]].block()
}

pub(crate) fn brief_type(types: &Types, ty: Ty) -> Doc {
    match types.size(ty) {
        ..=LARGEST_BRIEF => print_type(types, ty),
        _ => doc![&ELLIPSIS],
    }
}

pub(crate) fn brief_branch(types: &Types, branch: Branch) -> Doc {
    if types.size(branch.input).max(types.size(branch.output)) <= LARGEST_BRIEF {
        return print_branch(types, branch);
    }
    doc![
        brief_type(types, branch.input),
        " ",
        &ARROW,
        " ",
        brief_type(types, branch.output)
    ]
}

/// A type for a message.
pub(crate) fn quote_type(types: &Types, ty: Ty) -> String {
    format!("`{}`", brief_type(types, ty).excerpt(200))
}

/// The declarations of the atomic types and of `constants`, one item each.
pub(crate) fn declarations(types: &Types, constants: &[(Name, Ty)]) -> Vec<Doc> {
    let declare = |atom: Atom| {
        let is_built_in = |parent: Atom| (atom, parent) == (Base::Int.atom(), Base::Real.atom());
        let mut parents: Vec<Doc> = types
            .order
            .parents(atom)
            .filter(|&parent| !is_built_in(parent))
            .map(|parent| atom_name(types, parent))
            .collect();
        parents.reverse();
        if atom.index() < Base::COUNT && parents.is_empty() {
            return None;
        }
        let below = (!parents.is_empty())
            .then(|| doc![" ", &AT_MOST, " ", Doc::join(parents, ", ".into())]);
        let record = types
            .representations
            .get(&atom)
            .map(|&record| doc![" ", &REPRESENTS, " ", print_type(types, record)]);
        Some(doc![
            &TYPE,
            " ",
            atom_name(types, atom),
            below.unwrap_or_default(),
            record.unwrap_or_default()
        ])
    };
    let constant = |&(name, ty): &(Name, Ty)| {
        doc![
            &CONST,
            " ",
            DIALECT.name(name),
            " : ",
            print_type(types, ty)
        ]
    };
    types
        .order
        .atoms()
        .filter_map(declare)
        .chain(constants.iter().map(constant))
        .collect()
}
