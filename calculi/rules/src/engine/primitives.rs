//! The instructions that call no procedure and leave no choice: binders, arithmetic, substitution
//! and maps.

use calculi_core::Budget;
use smallvec::SmallVec;

use super::{Answer, Stop};
use crate::compile::{Instruction, Slot};
use crate::grammar::{Grammar, Operation, Overflow, Role};
use crate::logic::Primitive;
use crate::system::System;
use crate::terms::{Replacement, Store, Term, Value, View};

/// Tells whether the instruction holds. `slots` are its clause's.
#[inline(never)]
pub(super) fn perform(
    system: &System,
    store: &mut Store,
    budget: &Budget,
    instruction: &Instruction,
    slots: &mut [Value],
) -> Result<bool, Stop> {
    let slot = |slot: &Slot| *slot as usize;
    let values = |listed: &[Slot]| -> SmallVec<[Value; 4]> {
        listed.iter().map(|own| slots[slot(own)]).collect()
    };
    let (to, term) = match instruction {
        Instruction::Open {
            from,
            form,
            to,
            names,
        } => {
            let whole = slots[slot(from)];
            let given: SmallVec<[Option<Term>; 2]> = names
                .iter()
                .map(|name| name.map(|name| slots[slot(&name)].term()))
                .collect();
            return Ok(store[whole.term()].form == *form
                && store.open(&system.shapes, whole, &given, &mut slots[slot(to)..]));
        }
        Instruction::MatchSealed { from, form, to } => {
            if store[slots[slot(from)].term()].form != *form {
                return Ok(false);
            }
            let whole = store.force(slots[slot(from)]);
            return Ok(store.unpack(whole.into(), *form, &mut slots[slot(to)..]));
        }
        Instruction::IsFresh { name, term } => {
            let term = store.force(slots[slot(term)]);
            return Ok(!store.occurs(slots[slot(name)].term(), term));
        }
        Instruction::Standardise { inputs, outputs } => {
            let inputs = values(inputs);
            let outputs = &mut slots[slot(&outputs.start)..slot(&outputs.end)];
            store.standardise(&inputs, outputs, |sort| system.grammar.sorts[sort].name);
            return Ok(true);
        }
        Instruction::Build { form, children, to } => {
            let child = |number: usize| slots[slot(&children[number])];
            (to, store.pack(*form, children.len(), child))
        }
        Instruction::Close { form, children, to } => {
            (to, store.close(&system.shapes, *form, &values(children)))
        }
        Instruction::Integer { value, to } => (to, store.integer(*value)),
        Instruction::Text { text, to } => (to, store.text(text.as_str())),
        Instruction::Name { sort, name, to } => (to, store.name(*sort, *name)),
        Instruction::Invent { sort, hint, to } => (to, store.fresh(*sort, *hint)),
        Instruction::Primitive {
            primitive,
            inputs,
            to,
        } => match self::primitive(&system.grammar, store, budget, *primitive, &values(inputs))? {
            Some(term) => (to, term),
            None => return Ok(false),
        },
        _ => unreachable!("the loops run the other instructions"),
    };
    slots[slot(to)] = term.into();
    Ok(true)
}

/// The result, or any term if a test holds.
fn primitive(
    grammar: &Grammar,
    store: &mut Store,
    budget: &Budget,
    primitive: Primitive,
    inputs: &[Value],
) -> Result<Option<Term>, Stop> {
    store.work += 1;
    if let Primitive::Replace(injection) = primitive {
        let replacement =
            Replacement::Term(store.force(inputs[2]), injection.map(|form| form as u16));
        return Ok(Some(
            store.replace(inputs[0], &[(inputs[1].term(), replacement)]),
        ));
    }
    let terms: Answer = inputs.iter().map(|&input| store.force(input)).collect();
    Ok(match primitive {
        Primitive::Operation(operation) => {
            self::operation(store, budget, operation, terms[0], terms[1])?
        }
        Primitive::Less => match (store.view(terms[0]), store.view(terms[1])) {
            (View::Integer(left), View::Integer(right)) if left < right => Some(terms[0]),
            _ => None,
        },
        Primitive::Replace(_) | Primitive::ReplaceAll => {
            let replacement = |pair: Term| match (
                store.view(pair),
                grammar.productions[usize::from(store[pair].form)].role,
            ) {
                (View::Node(_, &[name, term]), Role::Replacement(injection)) => Some((
                    name,
                    Replacement::Term(term, injection.map(|form| form as u16)),
                )),
                _ => None,
            };
            let replacements: Vec<_> = store.elements(terms[1]).filter_map(replacement).collect();
            Some(store.replace(terms[0].into(), &replacements))
        }
        Primitive::Length => {
            let length = store.elements(terms[0]).count();
            store.work += length as u64;
            Some(store.integer(length as i64))
        }
        Primitive::Update(form) => {
            let entries = grammar.list(grammar.productions[form].children[0].sort);
            let entry = entries.map(|list| {
                store.node(
                    grammar.sorts[list.element].constructors[0] as u16,
                    &terms[1..],
                )
            });
            entry.map(|entry| store.update(terms[0], entry))
        }
        Primitive::Entries(form) => Some(store.map(form as u16, terms[0])),
        Primitive::Closure(..) => unreachable!("the machine runs a closure"),
    })
}

fn operation(
    store: &mut Store,
    budget: &Budget,
    operation: Operation,
    left: Term,
    right: Term,
) -> Result<Option<Term>, Stop> {
    let (left, right) = match (store.view(left), store.view(right)) {
        (View::Integer(left), View::Integer(right)) => (left, right),
        (View::Text(left), View::Text(right)) => {
            budget.hold(store.weight() + (left.len() + right.len()) / 20)?;
            let joined = [left, right].concat();
            return Ok(Some(store.text(&joined)));
        }
        _ => return Ok(None),
    };
    let result = operation
        .apply(left, right)
        .map_err(|Overflow| Stop::Overflow)?;
    Ok(result.map(|value| store.integer(value)))
}
