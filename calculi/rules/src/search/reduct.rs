//! A case one step on. That often fails as the case did, and shrinks where the case does not.

use calculi_core::Budget;

use crate::engine::{Engine, Memory};
use crate::phrase::Phrase;
use crate::system::System;
use crate::terms::phrases::{Builder, phrase_of};

const MOST_WORK: u64 = 20_000;

/// A result shares its parts, so it may be far larger than the work that made it.
const LARGEST: u32 = 1_000;

/// What a case that is one program becomes by a step of the default strategy.
pub(super) fn reduct(system: &System, terms: &[Phrase]) -> Option<Vec<Phrase>> {
    let [term] = terms else { return None };
    let (grammar, queries) = (&*system.grammar, &system.logic.queries);
    let sort = term.sort(grammar);
    let programs = system.written.programs.as_ref()?.term.sort(grammar);
    let program = term.clone().injected(&grammar.injections(sort, programs)?);
    let (mut memory, mut budget) = (Memory::new(system), Budget::of_steps(MOST_WORK));
    let mut builder = Builder {
        grammar,
        classes: &system.logic.classes,
        store: &mut memory.store,
        program: None,
        bound: Vec::new(),
    };
    let mut state = builder.term(&program).ok()?;
    let mut engine = Engine::new(system, &mut memory, &mut budget);
    engine.limit_work(MOST_WORK);
    for query in queries.start.iter().chain(queries.strategies.first()) {
        state = *engine.first(query.relation, &[state]).ok()??.first()?;
    }
    if memory.store[state].size > LARGEST {
        return None;
    }
    let mut states = [state];
    memory.store.settle(&mut states);
    let state = phrase_of(grammar, &memory.store, states[0]);
    let next = state.parts().find(|part| part.sort(grammar) == sort)?;
    Some(vec![next.clone()])
}
