//! The instructions of one procedure.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name};

use super::modes::Action;
use super::{Compiler, Instruction, Layout, NO_MORE, Site, Slot};
use crate::grammar::{Binder, Form, dots};
use crate::logic::overlap::exclude_each_other;
use crate::logic::{Clause, Condition, Goal, Origin, Pattern, Primitive, Source};
use crate::written::Written;

/// Comparing each clause with each takes too long beyond this, and only saves a little memory.
const MOST_COMPARED: usize = 100;

struct Emitter<'c, 'l> {
    compiler: &'c mut Compiler<'l>,
    clause: &'l Clause,
    slots: Vec<Option<Slot>>,
    next_slot: Slot,
    layout: Layout,
    derivations: Vec<(Origin, Slot)>,
    site: Site,
    /// Whether a failure here is what a negation hopes for.
    is_denied: bool,
}

impl<'l> Compiler<'l> {
    pub(super) fn emit_procedure(
        &mut self,
        procedure: usize,
        written: &Written,
    ) -> Vec<Diagnostic> {
        let (grammar, relation) = (
            self.planner.grammar,
            self.code.procedures[procedure].relation,
        );
        let (clauses, is_input) = (
            &self.planner.logic.relations[relation].clauses,
            self.modes[procedure].clone(),
        );
        let (mut starts, mut errors) = (Vec::new(), Vec::new());
        let mut frame = is_input.len() as u32;
        for (number, clause) in clauses.iter().enumerate() {
            let actions = match self.planner.plan(clause, &is_input) {
                Ok(actions) => actions,
                Err(stuck) => {
                    errors.push(self.planner.mode_error(written, clause, &stuck));
                    continue;
                }
            };
            starts.push(self.code.instructions.len() as u32);
            let later = &clauses[number + 1..];
            let is_only = !later.is_empty()
                && clauses.len() <= MOST_COMPARED
                && later
                    .iter()
                    .all(|other| exclude_each_other(grammar, [clause, other], &is_input));
            let layout = Layout {
                relation,
                clause: number,
                source: clause.source,
                ..Layout::default()
            };
            let site = Site {
                layout: self.code.layouts.len() as u32,
                origin: Origin::Inputs,
                known: 0,
                derivation: None,
            };
            let slots = vec![None; clause.unknowns.len()];
            let emitter = Emitter {
                compiler: self,
                clause,
                slots,
                next_slot: 0,
                layout,
                derivations: Vec::new(),
                site,
                is_denied: false,
            };
            frame = frame.max(emitter.emit(&actions, &is_input, is_only));
        }
        self.code.procedures[procedure].frame = frame;
        if errors.is_empty() {
            self.index(procedure, clauses, &starts);
        }
        errors
    }

    fn candidates(&mut self, starts: impl Iterator<Item = u32>) -> u32 {
        let list = self.code.candidates.len() as u32;
        self.code.candidates.extend(starts.chain([NO_MORE]));
        list
    }

    /// Lists the clauses to try for each production of the input that tells them apart best.
    fn index(&mut self, procedure: usize, clauses: &[Clause], starts: &[u32]) {
        let forms_at = |place: usize| Clause::forms_at(clauses, place);
        let places = self.modes[procedure]
            .iter()
            .enumerate()
            .filter(|(_, is_input)| **is_input)
            .map(|(place, _)| place);
        let best = places
            .enumerate()
            .map(|(input, place)| (input, place, forms_at(place)))
            .max_by_key(|(.., forms)| forms.len());
        let Some((input, place, forms)) = best.filter(|(.., forms)| !forms.is_empty()) else {
            self.code.procedures[procedure].entries = vec![self.candidates(starts.iter().copied())];
            return;
        };
        let fitting = |form: Option<Form>| {
            let fits = move |(clause, _): &(&Clause, &u32)| {
                clause.head[place]
                    .form()
                    .is_none_or(|own| Some(own) == form)
            };
            clauses
                .iter()
                .zip(starts)
                .filter(fits)
                .map(|(_, &start)| start)
        };
        let sort = self.planner.grammar.productions[forms[0]].sort;
        let mut entries = vec![self.candidates(fitting(None)); self.forms[sort]];
        for form in forms {
            entries[usize::from(self.code.ordinals[form])] = self.candidates(fitting(Some(form)));
        }
        let procedure = &mut self.code.procedures[procedure];
        (procedure.switch, procedure.entries) = (Some((input, sort)), entries);
    }
}

impl<'l> Emitter<'_, 'l> {
    /// Emits the clause, and returns the size of its frame.
    fn emit(mut self, actions: &[Action<'l>], is_input: &[bool], is_only: bool) -> u32 {
        let places = || self.clause.head.iter().zip(is_input);
        let inputs: Vec<&Pattern> = places()
            .filter(|(_, is_input)| **is_input)
            .map(|(pattern, _)| pattern)
            .collect();
        let outputs: Vec<&Pattern> = places()
            .filter(|(_, is_input)| !**is_input)
            .map(|(pattern, _)| pattern)
            .collect();
        let first = self.reserve(inputs.len());
        self.match_all(first, inputs);
        let is_comparison = |action: &&Action| {
            matches!(
                action,
                Action::Run(Condition {
                    goal: Goal::Differ(_),
                    ..
                })
            )
        };
        let (comparisons, others) =
            actions.split_at(actions.iter().take_while(is_comparison).count());
        self.actions(comparisons);
        if is_only
            && !matches!(
                others.first(),
                Some(Action::Run(Condition {
                    goal: Goal::Commit,
                    ..
                }))
            )
        {
            self.push(Instruction::Only);
        }
        self.actions(others);
        let outputs: Box<[Slot]> = outputs
            .into_iter()
            .map(|pattern| self.build(pattern))
            .collect();
        // With no outputs, one derivation is as good as another.
        if outputs.is_empty() {
            self.push(Instruction::Commit);
        }
        let (mut given, mut built) = (0.., outputs.iter().copied());
        self.layout.arguments = is_input
            .iter()
            .filter_map(|&is_input| if is_input { given.next() } else { built.next() })
            .collect();
        self.push(Instruction::Return {
            outputs,
            clause: self.site.layout,
        });
        self.derivations.sort_by_key(|&(origin, _)| origin);
        self.layout.derivations = self.derivations.iter().map(|&(_, slot)| slot).collect();
        self.layout.redex = self.clause.redex.and_then(|redex| self.slots[redex]);
        self.compiler.code.layouts.push(self.layout);
        self.next_slot
    }

    fn push(&mut self, instruction: Instruction) {
        self.compiler.code.instructions.push(instruction);
        self.compiler.code.sites.push(self.site);
    }

    fn reserve(&mut self, count: usize) -> Slot {
        self.next_slot += count as Slot;
        self.next_slot - count as Slot
    }

    /// Emits an instruction that fills one new slot.
    fn fill(&mut self, instruction: impl FnOnce(Slot) -> Instruction) -> Slot {
        let to = self.reserve(1);
        self.push(instruction(to));
        to
    }

    fn bind(&mut self, unknown: usize, slot: Slot) {
        self.slots[unknown] = Some(slot);
        if !self.is_denied {
            self.layout.unknowns.push((unknown, slot));
        }
    }

    fn is_ground(&self, pattern: &Pattern) -> bool {
        pattern
            .unknowns()
            .all(|unknown| self.slots[unknown].is_some())
    }

    fn binders(&self, form: Form) -> Option<&'l [Binder]> {
        Some(
            &self.compiler.planner.grammar.productions[form]
                .binding
                .as_ref()?
                .binders,
        )
    }

    /// Matches the slots from `first` on. Binders come last, when their names may be known.
    fn match_all(&mut self, first: Slot, patterns: Vec<&Pattern>) {
        let mut pending: std::collections::VecDeque<(Slot, &Pattern)> =
            (first..).zip(patterns).collect();
        let mut binding = std::collections::VecDeque::new();
        while let Some((is_due, (from, pattern))) = pending
            .pop_front()
            .map(|next| (false, next))
            .or_else(|| Some((true, binding.pop_front()?)))
        {
            let Some(form) = pattern.form() else {
                self.match_leaf(from, pattern);
                continue;
            };
            let binders = self
                .binders(form)
                .filter(|_| matches!(pattern, Pattern::Node(..)));
            if binders.is_some() && !is_due {
                binding.push_back((from, pattern));
                continue;
            }
            let names = binders.map(|binders| {
                binders
                    .iter()
                    .map(|binder| self.known_name(*binder, pattern))
                    .collect()
            });
            let (form, to) = (form as u16, self.reserve(pattern.children().len()));
            self.push(match (pattern, names) {
                (Pattern::Sealed(..), _) => Instruction::MatchSealed { from, form, to },
                (_, Some(names)) => Instruction::Open {
                    from,
                    form,
                    to,
                    names,
                },
                (_, None) => Instruction::Match { from, form, to },
            });
            pending.extend((to..).zip(pattern.children()));
        }
    }

    fn known_name(&mut self, binder: Binder, pattern: &Pattern) -> Option<Slot> {
        let name = &pattern.children()[binder.child()];
        (matches!(binder, Binder::One(_)) && self.is_ground(name)).then(|| self.build(name))
    }

    fn match_leaf(&mut self, from: Slot, pattern: &Pattern) {
        match pattern
            .unknown()
            .filter(|&unknown| self.slots[unknown].is_none())
        {
            Some(unknown) => {
                if let class @ Some(_) = self.clause.unknowns[unknown].class {
                    self.push(Instruction::InClass {
                        from,
                        mask: self.compiler.planner.logic.classes.mask(class),
                    });
                }
                self.bind(unknown, from);
            }
            None => {
                let known = self.build(pattern);
                self.push(Instruction::Same(from, known));
            }
        }
    }

    fn build_all<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) -> Box<[Slot]> {
        patterns
            .into_iter()
            .map(|pattern| deep(|| self.build(pattern)))
            .collect()
    }

    fn build(&mut self, pattern: &Pattern) -> Slot {
        let children = self.build_all(pattern.children());
        match *pattern {
            Pattern::Unknown(unknown) => self.slots[unknown].expect("the modes are checked"),
            Pattern::Node(form, _) if self.binders(form).is_some() => {
                self.fill(|to| Instruction::Close {
                    form: form as u16,
                    children,
                    to,
                })
            }
            Pattern::Node(form, _) | Pattern::Sealed(form, _) => {
                self.fill(|to| Instruction::Build {
                    form: form as u16,
                    children,
                    to,
                })
            }
            Pattern::Integer(value) => self.fill(|to| Instruction::Integer { value, to }),
            Pattern::Text(text) => self.fill(|to| Instruction::Text { text, to }),
            Pattern::Name(sort, name) => self.fill(|to| Instruction::Name { sort, name, to }),
        }
    }

    fn actions(&mut self, actions: &[Action<'l>]) {
        for action in actions {
            if let Action::Run(condition) | Action::Unless(condition, _) = action {
                let origin = if self.is_denied {
                    Origin::Inputs
                } else {
                    condition.origin
                };
                self.site = Site {
                    origin,
                    known: self.layout.unknowns.len() as u32,
                    derivation: None,
                    ..self.site
                };
            }
            match action {
                Action::Run(condition) => self.goal(condition),
                Action::Unless(_, denied) => deep(|| self.unless(denied)),
                &Action::Invent(unknown) => {
                    let crate::logic::Unknown { written, sort, .. } = self.clause.unknowns[unknown];
                    let name = written
                        .map_or(self.compiler.planner.grammar.sorts[sort].name, |variable| {
                            variable.name
                        });
                    let hint = Name::new(dots::root(
                        name.as_str().split('#').next().unwrap_or_default(),
                    ));
                    let slot = self.fill(|to| Instruction::Invent { sort, hint, to });
                    self.bind(unknown, slot);
                }
            }
        }
    }

    fn unless(&mut self, denied: &[Action<'l>]) {
        let (start, site, slots) = (
            self.compiler.code.instructions.len(),
            self.site,
            self.slots.clone(),
        );
        let mark = self.fill(|mark| Instruction::Unless { mark, after: 0 });
        let was_denied = std::mem::replace(&mut self.is_denied, true);
        self.actions(denied);
        self.site = Site {
            derivation: self.site.derivation,
            ..site
        };
        (self.is_denied, self.slots) = (was_denied, slots);
        self.push(Instruction::Refute { mark });
        let instructions = &mut self.compiler.code.instructions;
        instructions[start] = Instruction::Unless {
            mark,
            after: instructions.len() as u32,
        };
    }

    fn goal(&mut self, condition: &'l Condition) {
        match &condition.goal {
            Goal::Call(relation, arguments) => self.call(*relation, arguments, condition.origin),
            Goal::Primitive(Primitive::Entries(form), pair) if !self.is_ground(&pair[0]) => {
                let from = self.build(&pair[1]);
                let to = self.fill(|to| Instruction::Match {
                    from,
                    form: *form as u16,
                    to,
                });
                self.match_all(to, vec![&pair[0]]);
            }
            &Goal::Primitive(primitive, ref arguments) => {
                let (inputs, output) =
                    arguments.split_at(arguments.len() - usize::from(!primitive.is_test()));
                let inputs = self.build_all(inputs);
                let to = self.fill(|to| Instruction::Primitive {
                    primitive,
                    inputs: inputs.clone(),
                    to,
                });
                if matches!(primitive, Primitive::Closure(..)) {
                    self.standardise(inputs, to..to + output.len() as Slot);
                }
                self.match_all(to, output.iter().collect());
            }
            Goal::Equal([left, right]) => {
                // Of two known sides, the one that is at hand is matched against the other.
                let is_left_built =
                    self.is_ground(left) && (right.unknown().is_none() || !self.is_ground(right));
                let (known, other) = if is_left_built {
                    (left, right)
                } else {
                    (right, left)
                };
                let from = self.build(known);
                self.match_all(from, vec![other]);
            }
            Goal::Differ(pair) => {
                let slots = self.build_all(pair);
                self.push(Instruction::Differ(slots[0], slots[1]));
            }
            Goal::Fresh(pair) => {
                let slots = self.build_all(pair);
                self.push(Instruction::IsFresh {
                    name: slots[0],
                    term: slots[1],
                });
            }
            Goal::Commit | Goal::Not(_) => self.push(Instruction::Commit),
        }
    }

    fn standardise(&mut self, inputs: Box<[Slot]>, outputs: std::ops::Range<Slot>) {
        if matches!(
            self.clause.source,
            Source::Hypothesis | Source::Conclusion(..)
        ) && !outputs.is_empty()
        {
            self.push(Instruction::Standardise { inputs, outputs });
        }
    }

    fn call(&mut self, relation: usize, arguments: &[Pattern], origin: Origin) {
        let given = || {
            arguments
                .iter()
                .map(|argument| self.is_ground(argument))
                .collect()
        };
        let is_input: Vec<bool> = self
            .compiler
            .planner
            .logic
            .inputs(relation)
            .map_or_else(given, <[bool]>::to_vec);
        let (inputs, outputs): (Vec<_>, Vec<_>) = arguments
            .iter()
            .zip(&is_input)
            .partition(|(_, is_input)| **is_input);
        let inputs = self.build_all(inputs.into_iter().map(|(pattern, _)| pattern));
        let (procedure, to) = (
            self.compiler.procedure(relation, &is_input),
            self.reserve(outputs.len() + 1),
        );
        self.push(Instruction::Call {
            procedure,
            inputs: inputs.clone(),
            to,
        });
        let derivation = to + outputs.len() as Slot;
        if relation < self.compiler.planner.grammar.signatures.len() {
            self.standardise(inputs, to..derivation);
        }
        self.site.derivation = Some(derivation);
        self.derivations
            .extend((!self.is_denied).then_some((origin, derivation)));
        self.match_all(
            to,
            outputs.into_iter().map(|(pattern, _)| pattern).collect(),
        );
    }
}
