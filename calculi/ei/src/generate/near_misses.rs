//! A well-typed term with one part changed. Most have no type, and a checker that gives one a type
//! that it should not have is caught by what the term then does.

use calculi_core::claims::{Choices, near_miss};
use calculi_core::{Id, TermGraph};

use super::types::{TypeMaker, label};
use crate::types::{HasTypes, Types};
use crate::{Abstraction, Literal, Mode, Operator, Term, Terms, Type};

impl TypeMaker {
    /// Another type to stand in the place of `ty`: larger, smaller or unrelated.
    pub(crate) fn other<N: HasTypes>(
        self,
        types: &mut TermGraph<N>,
        choices: &mut Choices,
        ty: Id,
    ) -> Option<Id> {
        let unrelated = self.small(types, choices)?;
        let other = match (choices.below(4)?, types.ty(ty)) {
            (0, _) => return self.above(types, choices, ty),
            (1, _) => Type::And(ty, unrelated),
            (2, Type::Record(_, field)) => Type::Record(label(choices)?, field),
            (2, Type::Arrow(input, output)) => Type::Arrow(output, input),
            _ => return Some(unrelated),
        };
        Some(types.add_type(other))
    }
}

pub(super) fn of_term(terms: &mut Terms, choices: &mut Choices, root: Id) -> Option<Id> {
    let mut others = terms.subterms(root);
    others.retain(|&other| terms[other].as_type().is_none());
    near_miss(terms, root, choices, |terms, choices, part, _| {
        let node = match terms[part] {
            Term::Type(_) => return TypeMaker::ALL.other(terms, choices, part),
            _ if choices.one_in(3) => return choices.one_of(&others),
            Term::Record(_, field) => Term::Record(label(choices)?, field),
            Term::Project(record, _) => Term::Project(record, label(choices)?),
            Term::Annotate(inner, _) => return Some(inner),
            Term::Merge(left, right) => Term::Merge(right, left),
            Term::Operate(_, left, right) => Term::Operate(
                choices.one_of(&[Operator::Append, Operator::Equal])?,
                left,
                right,
            ),
            Term::Abstraction(code) => {
                let mode = choices.one_of(&[Mode::Plain, Mode::Labelled])?;
                Term::Abstraction(Abstraction { mode, ..code })
            }
            _ => {
                let [number, truth] = [Literal::Int(4), Literal::Bool(true)].map(Term::Literal);
                choices.one_of(&[number, truth, Term::Top, Term::Query])?
            }
        };
        Some(terms.add(node))
    })
}
