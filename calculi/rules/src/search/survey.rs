//! What the search learns from reading the rules, before it makes any case.

use calculi_core::Name;

use crate::grammar::{Binder, Grammar, Production, RelationId, Role, SortId, SortKind};
use crate::logic::overlap::exclude_each_other;
use crate::logic::{Clause, Goal, Pattern, Source, Statement, Unknown, flattened};
use crate::phrase::{Kind, Phrase};
use crate::system::System;

/// How many names of each sort a case can have.
const NAMES: usize = 64;

/// Comparing each clause with each takes too long beyond this.
const MOST_COMPARED: usize = 200;

/// A piece of a rule's pattern: a relation, one of its clauses, and the pattern.
pub(super) type Fragment = (RelationId, usize, Pattern);

pub(super) struct Survey {
    /// The metavariables that a case gives values to, each with its number among the universals.
    pub(super) roots: Vec<(usize, Unknown)>,
    /// By relation.
    pub(super) relations: Vec<Profile>,
    /// By sort: the shapes that some rule looks for. A random term seldom has them by chance.
    pub(super) fragments: Vec<Vec<Fragment>>,
    /// By sort: the names to give out.
    pub(super) names: Vec<Vec<Name>>,
    pub(super) is_bindable: Vec<bool>,
    /// By production: the nodes of its smallest term.
    pub(super) least_sizes: Vec<usize>,
    /// By production: whether its terms can be as large as one likes.
    pub(super) can_grow: Vec<bool>,
    /// By production: how many it stands for, if it includes another sort.
    pub(super) varieties: Vec<usize>,
    /// The names, integers and strings that the rules mention.
    pub(super) constants: Vec<Kind>,
}

#[derive(Default)]
pub(super) struct Profile {
    /// The input that tells its clauses apart best.
    pub(super) principal: Option<usize>,
    /// Whether at most one clause fits any inputs, so that going through them repeats no case.
    pub(super) is_exclusive: bool,
    /// For each clause, how many of its calls come back to this relation.
    pub(super) branches: Vec<usize>,
    /// The number of its first clause among those of all relations.
    pub(super) first_clause: usize,
}

impl Survey {
    pub(super) fn of(system: &System, statement: &Statement) -> Survey {
        let (grammar, logic) = (&*system.grammar, &system.logic);
        let is_root = logic.inputs(statement.hypothesis).unwrap_or_default();
        let is_reached = logic.reachable(statement.relations());
        let inside = |sort: SortId| {
            grammar.sorts[sort]
                .constructors
                .iter()
                .flat_map(|&form| &grammar.productions[form].children)
                .map(|child| child.sort)
        };
        let is_recursive: Vec<bool> = (0..grammar.sorts.len())
            .map(|sort| grammar.reachable(inside(sort))[sort])
            .collect();
        let holds_recursive = |sort: SortId| {
            grammar
                .reachable([sort])
                .iter()
                .zip(&is_recursive)
                .any(|(is_held, is_recursive)| *is_held && *is_recursive)
        };
        let is_endless: Vec<bool> = (0..grammar.sorts.len()).map(holds_recursive).collect();
        let variety = |production: &Production| match production.role {
            Role::Injection => grammar.sorts[production.children[0].sort]
                .constructors
                .len()
                .div_ceil(2)
                .max(1),
            _ => 1,
        };
        let mut survey = Survey {
            roots: statement
                .universals
                .iter()
                .copied()
                .enumerate()
                .filter(|&(number, _)| is_root[number])
                .collect(),
            relations: Vec::new(),
            fragments: vec![Vec::new(); grammar.sorts.len()],
            names: (0..grammar.sorts.len())
                .map(|sort| names(grammar, sort))
                .collect(),
            is_bindable: (0..grammar.sorts.len())
                .map(|sort| grammar.sorts[sort].kind == SortKind::Name && grammar.is_bindable(sort))
                .collect(),
            least_sizes: (0..grammar.productions.len())
                .map(|form| grammar.least_size(form))
                .collect(),
            can_grow: grammar
                .productions
                .iter()
                .map(|production| {
                    production
                        .children
                        .iter()
                        .any(|child| is_endless[child.sort])
                })
                .collect(),
            varieties: grammar.productions.iter().map(variety).collect(),
            constants: Vec::new(),
        };
        let leads_to: Vec<Vec<bool>> = (0..logic.relations.len())
            .map(|relation| {
                if is_reached[relation] {
                    logic.reachable([relation])
                } else {
                    Vec::new()
                }
            })
            .collect();
        let mut first_clause = 0;
        for (relation, own) in logic.relations.iter().enumerate() {
            let profile = if is_reached[relation] {
                profile(system, relation, &leads_to)
            } else {
                Profile::default()
            };
            survey.relations.push(Profile {
                first_clause,
                ..profile
            });
            first_clause += own.clauses.len();
            for (number, clause) in own
                .clauses
                .iter()
                .enumerate()
                .filter(|_| is_reached[relation])
            {
                survey.read(system, relation, number, clause);
            }
        }
        for (sort, names) in survey.names.iter_mut().enumerate() {
            names.retain(|&name| !survey.constants.contains(&Kind::Name(sort, name)));
        }
        survey
    }

    fn read(&mut self, system: &System, relation: RelationId, number: usize, clause: &Clause) {
        let conditions = || flattened(&clause.body);
        for part in clause
            .head
            .iter()
            .chain(conditions().flat_map(|condition| condition.goal.patterns()))
            .flat_map(Pattern::parts)
        {
            let constant = match *part {
                Pattern::Name(sort, name) => Kind::Name(sort, name),
                Pattern::Integer(value) => Kind::Integer(value),
                Pattern::Text(text) => Kind::Text(text),
                _ => continue,
            };
            self.constants
                .extend((!self.constants.contains(&constant)).then_some(constant));
        }
        let Source::Rule(_) = clause.source else {
            return;
        };
        let is_input = system.logic.inputs(relation).unwrap_or_default();
        let inputs = clause
            .head
            .iter()
            .zip(is_input)
            .filter(|(_, is_input)| **is_input)
            .map(|(pattern, _)| pattern);
        let is_filler = |goal: &&Goal| matches!(goal, Goal::Equal([inside, _]) if inside.unknown() == clause.redex && clause.redex.is_some());
        let fillers = conditions()
            .map(|condition| &condition.goal)
            .filter(is_filler)
            .map(|goal| &goal.patterns()[1]);
        // A pattern of states may hold one of terms.
        let sort_of = |pattern: &Pattern| {
            pattern
                .form()
                .map(|form| system.grammar.productions[form].sort)
        };
        let with_inner = |whole| {
            Pattern::parts(whole).filter(move |part| {
                std::ptr::eq(*part, whole)
                    || (sort_of(part) != sort_of(whole) && whole.children().contains(part))
            })
        };
        for pattern in inputs.chain(fillers).flat_map(with_inner) {
            let is_telling = |part: &Pattern| {
                part.form().is_some()
                    || part
                        .unknown()
                        .is_some_and(|unknown| clause.unknowns[unknown].class.is_some())
            };
            let is_plain = |part: &Pattern| {
                part.form().zip(sort_of(part)).is_none_or(|(form, sort)| {
                    system.grammar.sorts[sort].constructors.contains(&form)
                })
            };
            if let Some(sort) = sort_of(pattern).filter(|_| {
                pattern.children().iter().any(is_telling) && pattern.parts().all(is_plain)
            }) {
                self.fragments[sort].push((relation, number, pattern.clone()));
            }
        }
    }
}

/// `x, y, x1, y1, …`, from the metavariables of a sort of names.
fn names(grammar: &Grammar, sort: SortId) -> Vec<Name> {
    if grammar.sorts[sort].kind != SortKind::Name {
        return Vec::new();
    }
    let own = grammar
        .metavariables
        .iter()
        .filter(|(_, meaning)| meaning.sort == sort);
    let mut roots: Vec<Name> = own
        .map(|(&(_, root), _)| root)
        .chain([grammar.sorts[sort].name])
        .collect();
    roots.sort_by_key(|&root| (root != grammar.sorts[sort].name, root));
    roots.dedup();
    let numbered = (1..).flat_map(|number| {
        roots
            .iter()
            .map(move |root| Name::new(&format!("{root}{number}")))
    });
    roots.iter().copied().chain(numbered).take(NAMES).collect()
}

fn profile(system: &System, relation: RelationId, leads_to: &[Vec<bool>]) -> Profile {
    let (grammar, clauses) = (&*system.grammar, &system.logic.relations[relation].clauses);
    let is_input = system.logic.inputs(relation);
    let places = 0..clauses.first().map_or(0, |clause| clause.head.len());
    let principal = places
        .filter(|&place| is_input.is_none_or(|is_input| is_input[place]))
        .max_by_key(|&place| Clause::forms_at(clauses, place).len());
    let branches = |clause: &Clause| {
        clause.body.iter().filter(|condition| matches!(condition.goal, Goal::Call(callee, _) if leads_to[callee][relation])).count()
    };
    let is_exclusive = is_input
        .filter(|_| clauses.len() <= MOST_COMPARED)
        .is_some_and(|is_input| {
            let is_apart = |second: usize| {
                (0..second).all(|first| {
                    exclude_each_other(grammar, [&clauses[first], &clauses[second]], is_input)
                })
            };
            (0..clauses.len()).all(is_apart)
                && !clauses
                    .iter()
                    .any(|clause| shares_binder(grammar, clause, is_input))
        });
    Profile {
        principal,
        is_exclusive,
        branches: clauses.iter().map(branches).collect(),
        first_clause: 0,
    }
}

/// Whether the inputs of a clause have a bound name twice, which only renaming can bring about.
fn shares_binder(grammar: &Grammar, clause: &Clause, is_input: &[bool]) -> bool {
    let parts = || {
        clause
            .head
            .iter()
            .zip(is_input)
            .filter(|(_, is_input)| **is_input)
            .flat_map(|(pattern, _)| pattern.parts())
    };
    parts().any(|part| {
        let binding = part
            .form()
            .and_then(|form| grammar.productions[form].binding.as_ref());
        binding
            .into_iter()
            .flat_map(|binding| &binding.binders)
            .any(|&binder| {
                let name = &part.children()[binder.child()];
                !matches!(binder, Binder::One(_))
                    || name.unknown().is_none()
                    || parts().filter(|other| *other == name).count() > 1
            })
    })
}

/// An integer's place in the order 0, 1, 2, -1, 3, -2, …
fn rank(value: i64) -> u64 {
    match value {
        0 | 1 => value.unsigned_abs(),
        2.. => value.unsigned_abs().saturating_mul(2) - 2,
        _ => value.unsigned_abs().saturating_mul(2).saturating_add(1),
    }
}

/// The integer at a place of that order.
pub(super) fn ranked(rank: u64) -> i64 {
    match rank {
        0 | 1 => rank as i64,
        _ if rank.is_multiple_of(2) => (rank / 2 + 1) as i64,
        _ => -((rank / 2) as i64),
    }
}

/// 0 and 1 count as one node and each further bit as one more, so each size has finitely many cases.
pub(super) fn integer_size(value: i64) -> usize {
    1 + rank(value).max(1).ilog2() as usize
}

/// What shrinking makes smaller: the nodes of a term, and then its symbols.
pub(super) fn measure(grammar: &Grammar, phrase: &Phrase) -> (usize, usize) {
    let forms = phrase.parts().filter_map(Phrase::form);
    let symbols = forms.map(|form| grammar.productions[form].items.len());
    (size(grammar, phrase), symbols.sum())
}

/// The nodes of a term.
pub(super) fn size(grammar: &Grammar, phrase: &Phrase) -> usize {
    let own = |part: &Phrase| match part.kind {
        Kind::Form(form) => grammar.productions[form].weight(),
        Kind::Sequence(_) => 0,
        Kind::Integer(value) => integer_size(value),
        _ => 1,
    };
    phrase.parts().map(own).sum()
}
