//! From clauses to the instructions of the engine.
//!
//! Modes are known, so there is no unification: inputs are matched and outputs are built. Each
//! unknown gets a slot of its clause's frame, which is written once.

mod emit;
mod errors;
pub(crate) mod functional;
mod modes;
pub(crate) mod refocusing;
mod tabling;

use calculi_core::{Diagnostic, Name};
use rustc_hash::FxHashMap;

use crate::grammar::{Form, Grammar, RelationId, SortId};
use crate::logic::{Direction, Logic, Origin, Primitive, Source};
use crate::written::Written;
use modes::Planner;

/// A place in a frame.
pub(crate) type Slot = u32;

/// The end of a list of candidates. The first list is empty.
pub(crate) const NO_MORE: u32 = u32::MAX;

/// The instruction that a whole query returns to.
pub(crate) const HALT: usize = 0;

#[derive(Debug)]
pub(crate) enum Instruction {
    Halt,
    /// Fails unless the term has this production. Its children go to the slots from `to` on.
    Match {
        from: Slot,
        form: u16,
        to: Slot,
    },
    /// The same for a production that binds, with the names to open it with where they are known.
    Open {
        from: Slot,
        form: u16,
        to: Slot,
        names: Box<[Option<Slot>]>,
    },
    MatchSealed {
        from: Slot,
        form: u16,
        to: Slot,
    },
    InClass {
        from: Slot,
        mask: u64,
    },
    Same(Slot, Slot),
    Differ(Slot, Slot),
    Build {
        form: u16,
        children: Box<[Slot]>,
        to: Slot,
    },
    /// Builds a production that binds.
    Close {
        form: u16,
        children: Box<[Slot]>,
        to: Slot,
    },
    Integer {
        value: i64,
        to: Slot,
    },
    Text {
        text: Name,
        to: Slot,
    },
    Name {
        sort: SortId,
        name: Name,
        to: Slot,
    },
    Invent {
        sort: SortId,
        hint: Name,
        to: Slot,
    },
    IsFresh {
        name: Slot,
        term: Slot,
    },
    /// The outputs go to the slots from `to` on, and after them the derivation if one is kept.
    Call {
        procedure: u32,
        inputs: Box<[Slot]>,
        to: Slot,
    },
    Primitive {
        primitive: Primitive,
        inputs: Box<[Slot]>,
        to: Slot,
    },
    /// Gives the names that a call invented their standard spellings. So in a theorem, two uses of
    /// one rule on one term have equal results.
    Standardise {
        inputs: Box<[Slot]>,
        outputs: std::ops::Range<Slot>,
    },
    /// Starts a negation. If what follows fails, the clause goes on at `after`.
    Unless {
        mark: Slot,
        after: u32,
    },
    /// What a negation denies was derived.
    Refute {
        mark: Slot,
    },
    /// No later clause can fit.
    Only,
    /// Forgets every other way to derive this call.
    Commit,
    Return {
        outputs: Box<[Slot]>,
        clause: u32,
    },
}

/// A relation, for one choice of inputs.
#[derive(Debug, Default)]
pub(crate) struct Procedure {
    pub(crate) relation: RelationId,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    pub(crate) frame: u32,
    pub(crate) is_tabled: bool,
    /// The input whose production picks the clauses to try, and its sort.
    pub(crate) switch: Option<(usize, SortId)>,
    /// By the production's number in its sort, or else alone: a place in [`Code::candidates`].
    pub(crate) entries: Vec<u32>,
    /// Its start in [`Code::steps`], if it has at most one answer.
    pub(crate) entry: Option<functional::Entry>,
}

/// What a derivation needs to know of a clause.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) relation: RelationId,
    /// Its number in its relation.
    pub(crate) clause: usize,
    pub(crate) source: Source,
    pub(crate) arguments: Vec<Slot>,
    /// Each unknown with its slot, in the order in which they become known.
    pub(crate) unknowns: Vec<(usize, Slot)>,
    /// The derivations of the premises, in the order of the rule.
    pub(crate) derivations: Vec<Slot>,
    pub(crate) redex: Option<Slot>,
}

/// What a failure at one instruction means.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) layout: u32,
    pub(crate) origin: Origin,
    /// How many of [`Layout::unknowns`] are known.
    pub(crate) known: u32,
    /// The derivation whose outputs are being matched.
    pub(crate) derivation: Option<Slot>,
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) sites: Vec<Site>,
    pub(crate) steps: Vec<functional::Step>,
    pub(crate) first_steps: Vec<u32>,
    /// Lists of the first instructions of clauses.
    pub(crate) candidates: Vec<u32>,
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) layouts: Vec<Layout>,
    /// For each production, its number in its sort.
    pub(crate) ordinals: Vec<u16>,
    /// The procedure of each relation whose direction is fixed.
    fixed: Vec<Option<u32>>,
}

impl Code {
    pub(crate) fn procedure_of(&self, relation: RelationId) -> u32 {
        self.fixed[relation].expect("only helpers run in several directions")
    }
}

struct Compiler<'l> {
    planner: Planner<'l>,
    code: Code,
    /// How many productions each sort has.
    forms: Vec<usize>,
    known: FxHashMap<(RelationId, Vec<bool>), u32>,
    /// The inputs of each procedure.
    modes: Vec<Vec<bool>>,
}

impl Compiler<'_> {
    fn procedure(&mut self, relation: RelationId, is_input: &[bool]) -> u32 {
        *self
            .known
            .entry((relation, is_input.to_vec()))
            .or_insert_with(|| {
                let outputs = is_input.iter().filter(|is_input| !**is_input).count();
                self.code.procedures.push(Procedure {
                    relation,
                    inputs: is_input.len() - outputs,
                    outputs,
                    ..Procedure::default()
                });
                self.modes.push(is_input.to_vec());
                self.modes.len() as u32 - 1
            })
    }
}

/// Settles the inputs of each theorem, checks the modes of every clause, and compiles them.
pub(crate) fn compile(
    grammar: &Grammar,
    written: &Written,
    logic: &mut Logic,
) -> Result<Code, Vec<Diagnostic>> {
    for number in 0..logic.statements.len() {
        let hypothesis = logic.statements[number].hypothesis;
        let roots = Planner::new(grammar, logic).roots(&logic.relations[hypothesis].clauses[0]);
        logic.relations[hypothesis].direction = Direction::Fixed(roots);
    }
    let mut forms = vec![0; grammar.sorts.len()];
    let mut ordinal = |form: Form| {
        forms[grammar.productions[form].sort] += 1;
        forms[grammar.productions[form].sort] as u16 - 1
    };
    let code = Code {
        instructions: vec![Instruction::Halt],
        sites: vec![Site {
            layout: 0,
            origin: Origin::Inputs,
            known: 0,
            derivation: None,
        }],
        candidates: vec![NO_MORE],
        ordinals: (0..grammar.productions.len()).map(&mut ordinal).collect(),
        ..Code::default()
    };
    let mut compiler = Compiler {
        planner: Planner::new(grammar, logic),
        code,
        forms,
        known: FxHashMap::default(),
        modes: Vec::new(),
    };
    let fixed = (0..logic.relations.len())
        .map(|relation| Some(compiler.procedure(relation, logic.inputs(relation)?)));
    compiler.code.fixed = fixed.collect();
    let mut errors = Vec::new();
    let mut next = 0;
    while next < compiler.modes.len() {
        errors.extend(compiler.emit_procedure(next, written));
        next += 1;
    }
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    let mut code = Diagnostic::unless_any(errors, compiler.code)?;
    for (relation, is_tabled) in tabling::tabled(grammar, logic).into_iter().enumerate() {
        let procedure = code.procedure_of(relation) as usize;
        code.procedures[procedure].is_tabled = is_tabled;
    }
    functional::compile(grammar, &mut code);
    Ok(code)
}
