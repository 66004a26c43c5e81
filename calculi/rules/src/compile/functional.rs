//! A second, shorter code for the procedures that have at most one answer.
//!
//! Most typing judgements and all functions are like that. Nothing ever goes back into such a call,
//! so each step knows where a failure leads, and no choice is kept.

use rustc_hash::FxHashMap;

use super::{Code, Instruction, NO_MORE, Procedure, Slot};
use crate::grammar::{Form, Grammar, SortKind};
use crate::logic::Primitive;

/// A slot of a clause that has at most [`WINDOW`], so that it can be used unchecked.
pub(crate) type Near = u8;
pub(crate) const WINDOW: usize = 256;

/// The most inputs, outputs or children in one step.
pub(crate) const MOST_LISTED: usize = 7;

/// Each list of candidates gets a copy of its clauses. A procedure that needs more is left alone.
const MOST_STEPS: usize = 20_000;

/// The step that ends a call with no answer.
const FAIL: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Listed {
    pub(crate) count: u8,
    pub(crate) slots: [Near; MOST_LISTED],
}

/// How a call finds its first step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The input whose production is added to `table`, for a place in [`Code::first_steps`].
    pub(crate) switch: Option<Near>,
    pub(crate) table: u32,
    /// How many inputs there are. The switch is [split](Action::Split) into the slots after them.
    pub(crate) inputs: Near,
    /// Whether the user wrote the relation.
    pub(crate) is_written: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Action {
    Fail,
    /// Goes where a failure would.
    Skip,
    /// A match of a production with no children.
    Is {
        from: Near,
        form: u16,
    },
    /// A match of a production with one or two children, of which none is a name.
    Split {
        from: Near,
        form: u16,
        to: Near,
    },
    Match {
        from: Near,
        form: u16,
        to: Near,
    },
    /// For a production with one binder, which gets a fresh name.
    Open {
        from: Near,
        form: u16,
        to: Near,
    },
    InClass {
        from: Near,
        mask: u64,
    },
    Same(Near, Near),
    Differ(Near, Near),
    Constant {
        form: u16,
        to: Near,
    },
    Build {
        form: u16,
        children: Listed,
        to: Near,
    },
    /// The callee's slots start at `to`, since the clause has used none from there on.
    Call {
        entry: Entry,
        inputs: Listed,
        to: Near,
        /// Whether the clause only hands the callee's answer on.
        is_last: bool,
    },
    Return {
        outputs: Listed,
        clause: u32,
    },
    /// The instruction at this place in the long code.
    Perform(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) action: Action,
    /// The step that follows a failure.
    pub(crate) otherwise: u32,
}

fn listed(slots: &[Slot]) -> Option<Listed> {
    let mut near = [0; MOST_LISTED];
    for (near, &slot) in near.get_mut(..slots.len())?.iter_mut().zip(slots) {
        *near = slot as Near;
    }
    Some(Listed {
        count: slots.len() as u8,
        slots: near,
    })
}

/// The first instructions of the clauses in a list of candidates.
fn starts(code: &Code, list: u32) -> &[u32] {
    let rest = &code.candidates[list as usize..];
    rest.split(|&start| start == NO_MORE).next().unwrap_or(rest)
}

fn clause_at(code: &Code, start: u32) -> &[Instruction] {
    let rest = &code.instructions[start as usize..];
    let is_last = |instruction: &Instruction| matches!(instruction, Instruction::Return { .. });
    rest.split_inclusive(is_last).next().unwrap_or(rest)
}

fn excludes_later_clauses(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Only | Instruction::Commit)
}

/// Whether an instruction has one outcome, if each procedure that it calls has.
fn is_simple(instruction: &Instruction) -> bool {
    match instruction {
        Instruction::Primitive { primitive, .. } => !matches!(primitive, Primitive::Closure(..)),
        Instruction::Call { inputs: slots, .. } | Instruction::Return { outputs: slots, .. } => {
            slots.len() <= MOST_LISTED
        }
        _ => true,
    }
}

/// The procedures that one calls, unless its own clauses can give it two answers.
fn callees(code: &Code, procedure: &Procedure) -> Option<Vec<usize>> {
    // A call with no inputs would not move the window, whose place is what bounds the depth.
    let has_inputs = procedure.inputs > 0;
    if procedure.is_tabled || !has_inputs || procedure.frame as usize + MOST_LISTED > WINDOW {
        return None;
    }
    let mut lists = procedure.entries.clone();
    lists.sort_unstable();
    lists.dedup();
    let (mut callees, mut steps) = (Vec::new(), 0);
    for starts in lists.iter().map(|&list| starts(code, list)) {
        for (place, &start) in starts.iter().enumerate() {
            let clause = clause_at(code, start);
            let is_alone = place + 1 == starts.len() || clause.iter().any(excludes_later_clauses);
            steps += clause.len();
            if !is_alone || steps > MOST_STEPS || !clause.iter().all(is_simple) {
                return None;
            }
            callees.extend(clause.iter().filter_map(|instruction| match instruction {
                Instruction::Call { procedure, .. } => Some(*procedure as usize),
                _ => None,
            }));
        }
    }
    Some(callees)
}

/// Which procedures have at most one answer.
fn functional(code: &Code) -> Vec<bool> {
    let mut callers = vec![Vec::new(); code.procedures.len()];
    let mut spoilt = Vec::new();
    for (number, procedure) in code.procedures.iter().enumerate() {
        match callees(code, procedure) {
            Some(callees) => callees
                .into_iter()
                .for_each(|callee| callers[callee].push(number)),
            None => spoilt.push(number),
        }
    }
    let mut is_functional = vec![true; callers.len()];
    while let Some(number) = spoilt.pop() {
        if std::mem::replace(&mut is_functional[number], false) {
            spoilt.append(&mut callers[number]);
        }
    }
    is_functional
}

fn matching(grammar: &Grammar, from: Near, form: u16, to: Near) -> Action {
    let children = &grammar.productions[usize::from(form)].children;
    let has_name = children
        .iter()
        .any(|child| grammar.sorts[child.sort].kind == SortKind::Name);
    match children.len() {
        0 => Action::Is { from, form },
        1 | 2 if !has_name => Action::Split { from, form, to },
        _ => Action::Match { from, form, to },
    }
}

fn action(grammar: &Grammar, code: &Code, place: usize) -> Option<Action> {
    let near = |slot: &Slot| *slot as Near;
    let perform = Action::Perform(place as u32);
    Some(match &code.instructions[place] {
        Instruction::Only | Instruction::Commit | Instruction::Unless { .. } => return None,
        Instruction::Refute { .. } => Action::Skip,
        Instruction::Match { from, form, to } => matching(grammar, near(from), *form, near(to)),
        Instruction::Open {
            from,
            form,
            to,
            names,
        } if matches!(names[..], [None]) => Action::Open {
            from: near(from),
            form: *form,
            to: near(to),
        },
        Instruction::InClass { from, mask } => Action::InClass {
            from: near(from),
            mask: *mask,
        },
        Instruction::Same(left, right) => Action::Same(near(left), near(right)),
        Instruction::Differ(left, right) => Action::Differ(near(left), near(right)),
        Instruction::Build { form, children, to } if children.is_empty() => Action::Constant {
            form: *form,
            to: near(to),
        },
        Instruction::Build { form, children, to } => {
            listed(children).map_or(perform, |children| Action::Build {
                form: *form,
                children,
                to: near(to),
            })
        }
        Instruction::Call {
            procedure,
            inputs,
            to,
        } => Action::Call {
            entry: code.procedures[*procedure as usize].entry?,
            inputs: listed(inputs)?,
            to: near(to),
            is_last: false,
        },
        Instruction::Return { outputs, clause } => Action::Return {
            outputs: listed(outputs)?,
            clause: *clause,
        },
        _ => perform,
    })
}

/// Where a failure leads, before the clauses are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    NextClause,
    NoAnswer,
    /// Past the negation that ends before this instruction.
    Negation(usize),
}

/// A step, with its place in the long code.
type Planned = (usize, Action, Exit);

fn steps_of(grammar: &Grammar, code: &Code, start: u32) -> Vec<Planned> {
    let (mut steps, mut exits) = (Vec::new(), vec![Exit::NextClause]);
    for (place, instruction) in (start as usize..).zip(clause_at(code, start)) {
        match instruction {
            Instruction::Unless { after, .. } => exits.push(Exit::Negation(*after as usize)),
            Instruction::Refute { .. } => drop(exits.pop()),
            _ if excludes_later_clauses(instruction) => exits[0] = Exit::NoAnswer,
            _ => {}
        }
        let exit = exits[exits.len() - 1];
        steps.extend(action(grammar, code, place).map(|action| (place, action, exit)));
    }
    steps
}

/// Marks a call whose outputs the clause returns as they are.
fn mark_last_call(steps: &mut [Step]) {
    if let [.., call, last] = steps
        && let Action::Return { outputs, .. } = last.action
        && let Action::Call { to, is_last, .. } = &mut call.action
    {
        let mut returned = outputs.slots[..usize::from(outputs.count)]
            .iter()
            .zip(*to..);
        *is_last = call.otherwise == FAIL && returned.all(|(&own, given)| own == given);
    }
}

/// How many steps of the `next` clause need not be taken when step `failed` of this one fails.
fn already_done(clause: &[Planned], failed: usize, next: &[Planned]) -> usize {
    let is_shared = |&(&(_, own, exit), &(_, other, _)): &(&Planned, &Planned)| {
        let is_match = matches!(
            own,
            Action::Is { .. }
                | Action::Split { .. }
                | Action::Match { .. }
                | Action::InClass { .. }
        );
        own == other && is_match && exit == Exit::NextClause
    };
    let shared = clause[..failed]
        .iter()
        .zip(next)
        .take_while(is_shared)
        .count();
    let is_opposite = match (clause[failed].1, next.get(shared)) {
        (Action::Same(left, right), Some(&(_, Action::Differ(first, second), _))) => {
            [left, right] == [first, second] || [left, right] == [second, first]
        }
        _ => false,
    };
    shared + usize::from(shared == failed && is_opposite)
}

/// Lays out a list of candidates, and returns its first step.
fn lay_out(grammar: &Grammar, code: &Code, list: u32, all: &mut Vec<Step>) -> u32 {
    // The last clause comes first, so that each knows where the next one starts.
    let (mut next_start, mut next_clause) = (FAIL, Vec::new());
    for &start in starts(code, list).iter().rev() {
        let (first, clause) = (all.len() as u32, steps_of(grammar, code, start));
        for (number, &(_, action, exit)) in clause.iter().enumerate() {
            let otherwise = match exit {
                Exit::NoAnswer => FAIL,
                Exit::NextClause => next_start + already_done(&clause, number, &next_clause) as u32,
                Exit::Negation(after) => {
                    first + clause.partition_point(|&(place, ..)| place < after) as u32
                }
            };
            all.push(Step { action, otherwise });
        }
        mark_last_call(&mut all[first as usize..]);
        (next_start, next_clause) = (first, clause);
    }
    next_start
}

/// Gives a procedure its places in [`Code::first_steps`], and returns the list that each stands for.
fn reserve(
    grammar: &Grammar,
    ordinals: &[u16],
    procedure: &mut Procedure,
    first: usize,
) -> Vec<(u32, Entry, Form)> {
    let is_own = |form: &usize| {
        procedure
            .switch
            .is_some_and(|(_, sort)| grammar.productions[*form].sort == sort)
    };
    let forms: Vec<usize> = (0..grammar.productions.len()).filter(is_own).collect();
    let (least, most) = (*forms.first().unwrap_or(&0), *forms.last().unwrap_or(&0));
    let mut lists = vec![procedure.entries[0]; most - least + 1];
    for form in forms {
        lists[form - least] = procedure.entries[usize::from(ordinals[form])];
    }
    let entry = *procedure.entry.insert(Entry {
        switch: procedure.switch.map(|(input, _)| input as Near),
        inputs: procedure.inputs as Near,
        table: (first as u32).wrapping_sub(least as u32),
        is_written: procedure.relation < grammar.signatures.len(),
    });
    lists
        .into_iter()
        .zip(least..)
        .map(|(list, form)| (list, entry, form))
        .collect()
}

/// Whether finding that the switch has production `seen` does all that the first step would.
fn is_done_by(entry: Entry, seen: Form, first: Action) -> bool {
    let is_seen = |from: Near, form: u16| entry.switch == Some(from) && Form::from(form) == seen;
    match first {
        Action::Is { from, form } => is_seen(from, form),
        Action::Split { from, form, to } => is_seen(from, form) && to == entry.inputs,
        _ => false,
    }
}

pub(super) fn compile(grammar: &Grammar, code: &mut Code) {
    let mut lists = Vec::new();
    for (is_functional, procedure) in functional(code).into_iter().zip(&mut code.procedures) {
        if is_functional {
            lists.extend(reserve(grammar, &code.ordinals, procedure, lists.len()));
        }
    }
    let mut steps = vec![Step {
        action: Action::Fail,
        otherwise: FAIL,
    }];
    let mut firsts = FxHashMap::default();
    let first_step = |(list, entry, form): (u32, Entry, Form)| {
        let first = *firsts
            .entry(list)
            .or_insert_with(|| lay_out(grammar, code, list, &mut steps));
        first + u32::from(is_done_by(entry, form, steps[first as usize].action))
    };
    code.first_steps = lists.into_iter().map(first_step).collect();
    code.steps = steps;
}
