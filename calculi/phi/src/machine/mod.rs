//! The TAP machine (Figure 4): a term in focus, a stack of actions and a stack of parents.
//!
//! It evaluates by name to the weak head normal form. The transitions keep the paper's numbers;
//! the three for integers are ours.

mod read_back;

use calculi_core::heap::{self, Heap, Ref};
use calculi_core::rewriting::{Halt, Rewriting};
use calculi_core::{Budget, Id, Limit, Name, Observer, Outcome, Rule, Settings};
use rustc_hash::FxHashSet;

use crate::integers::Operator;
use crate::rules::attributes;
use crate::{Attribute, Rules, Strategy, Term, Terms, decorator};

pub(crate) static THIS: Rule = Rule::new("11", &[], "⟨ρ⁰, p, e⟩ → ⟨ε, p, e⟩");
pub(crate) static OUTER: Rule = Rule::new("12", &[], "⟨ρⁿ⁺¹, p, (c, o) : e⟩ → ⟨ρⁿ, p, e⟩");
pub(crate) static PUSH_ACCESS: Rule = Rule::new("13", &[], "⟨t.a, p, e⟩ → ⟨t, .a : p, e⟩");
pub(crate) static PUSH_APPLICATION: Rule =
    Rule::new("14", &[], "⟨t(a ↦ u), p, e⟩ → ⟨t, (a ↦ (u, e)) : p, e⟩");
pub(crate) static PUSH_PARENT: Rule =
    Rule::new("15", &["t ≡ ⟦…⟧"], "⟨t, p, e⟩ → ⟨ε, p, (t, ∅) : e⟩");
pub(crate) static ATTACHED: Rule = Rule::new(
    "16",
    &["t ≡ ⟦a ↦ u, …⟧"],
    "⟨ε, .a : p, (t, o) : e⟩ → ⟨u, p, (t, o) : e⟩",
);
pub(crate) static APPLIED: Rule = Rule::new(
    "17",
    &["t ≡ ⟦a ↦ ∅, …⟧", "o(a) = (u, e′)"],
    "⟨ε, .a : p, (t, o) : e⟩ → ⟨u, p, e′⟩",
);
pub(crate) static DELEGATE: Rule = Rule::new(
    "18",
    &["a ∉ attr(t)", "φ ∈ attr(t)"],
    "⟨ε, .a : p, (t, o) : e⟩ → ⟨ε, .φ : .a : p, (t, o) : e⟩",
);
pub(crate) static ATTACH: Rule = Rule::new(
    "19",
    &["t ≡ ⟦a ↦ ∅, …⟧", "o(a) is undefined"],
    "⟨ε, (a ↦ c) : p, (t, o) : e⟩ → ⟨ε, p, (t, o ∪ {a ↦ c}) : e⟩",
);
pub(crate) static OPERAND: Rule = Rule::new(
    "operand",
    &[],
    "⟨i, .op : (n ↦ (u, e′)) : p, e⟩ → ⟨u, i.op : p, e′⟩",
);
pub(crate) static COMPUTE: Rule =
    Rule::new("compute", &["k = i op j"], "⟨j, i.op : p, e⟩ → ⟨k, p, e⟩");
pub(crate) static UNWRAP: Rule = Rule::new(
    "unwrap",
    &["φ ∈ attr(t)"],
    "⟨ε, i.op : p, (t, o) : e⟩ → ⟨ε, .φ : i.op : p, (t, o) : e⟩",
);

/// An object closure `(t, e)`.
#[derive(Clone, Copy, Debug)]
struct Closure {
    term: Id,
    parents: Ref,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Access(Name),
    Apply(Name, Closure),
    /// `i.op(n ↦ □)`: the receiver, the operator's label and the parameter's.
    Operate(i64, Name, Name),
}

#[derive(Clone, Copy, Debug)]
enum Cell {
    /// A parent `(t, o)`, and the rest of its stack.
    Parent { object: Id, mapping: Ref, rest: Ref },
    /// One entry of an application mapping, and the rest.
    Entry {
        label: Name,
        closure: Closure,
        rest: Ref,
    },
}

impl heap::Cell for Cell {
    fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Ref)) {
        let (Cell::Parent {
            mapping: own, rest, ..
        }
        | Cell::Entry {
            closure: Closure { parents: own, .. },
            rest,
            ..
        }) = self;
        visit(own);
        visit(rest);
    }
}

/// `⟨T, A, P⟩`. The top of the actions is their last.
struct Configuration {
    focus: Option<Id>,
    actions: Vec<Action>,
    parents: Ref,
    heap: Heap<Cell>,
}

impl Configuration {
    fn top_parent(&self, parents: Ref) -> Option<(Id, Ref, Ref)> {
        match (parents != Ref::NIL).then(|| self.heap[parents])? {
            Cell::Parent {
                object,
                mapping,
                rest,
            } => Some((object, mapping, rest)),
            Cell::Entry { .. } => None,
        }
    }

    fn entries(&self, mut mapping: Ref) -> impl Iterator<Item = (Name, Closure)> {
        std::iter::from_fn(
            move || match (mapping != Ref::NIL).then(|| self.heap[mapping])? {
                Cell::Entry {
                    label,
                    closure,
                    rest,
                } => {
                    mapping = rest;
                    Some((label, closure))
                }
                Cell::Parent { .. } => None,
            },
        )
    }

    fn enter(&mut self, closure: Closure) {
        self.focus = Some(closure.term);
        self.parents = closure.parents;
    }

    /// Takes one transition, unless the machine has stopped.
    fn step(&mut self, terms: &mut Terms) -> Option<&'static Rule> {
        match self.focus {
            Some(term) => self.take_apart(terms, term),
            None => self.act(terms),
        }
    }

    fn take_apart(&mut self, terms: &mut Terms, term: Id) -> Option<&'static Rule> {
        let parents = self.parents;
        let (rule, focus) = match terms[term] {
            Term::Locator(0) => self.top_parent(parents).map(|_| (&THIS, None))?,
            Term::Locator(index) => {
                (_, _, self.parents) = self.top_parent(parents)?;
                (&OUTER, Some(terms.add(Term::Locator(index - 1))))
            }
            Term::Access(object, label) => {
                self.actions.push(Action::Access(label));
                (&PUSH_ACCESS, Some(object))
            }
            Term::Apply(object, label, term) => {
                self.actions
                    .push(Action::Apply(label, Closure { term, parents }));
                (&PUSH_APPLICATION, Some(object))
            }
            Term::Object(_) => {
                self.push_parent(term, Ref::NIL, parents);
                (&PUSH_PARENT, None)
            }
            Term::Integer(value) => return self.operate(terms, value),
        };
        self.focus = focus;
        Some(rule)
    }

    fn push_parent(&mut self, object: Id, mapping: Ref, rest: Ref) {
        self.parents = self.heap.alloc(Cell::Parent {
            object,
            mapping,
            rest,
        });
    }

    fn act(&mut self, terms: &Terms) -> Option<&'static Rule> {
        let (object, mapping, rest) = self.top_parent(self.parents)?;
        let attributes = attributes(terms, object)?;
        let applied = |sought: Name| self.entries(mapping).find(|&(label, _)| label == sought);
        match *self.actions.last()? {
            Action::Access(label) if let Some(attribute) = attributes.get(label) => {
                let (rule, closure) = match attribute {
                    Attribute::Attached(term) => (
                        &ATTACHED,
                        Closure {
                            term,
                            parents: self.parents,
                        },
                    ),
                    Attribute::Void => (&APPLIED, applied(label)?.1),
                };
                self.actions.pop();
                self.enter(closure);
                Some(rule)
            }
            Action::Apply(label, closure) => {
                if attributes.get(label)? != Attribute::Void || applied(label).is_some() {
                    return None;
                }
                let mapping = self.heap.alloc(Cell::Entry {
                    label,
                    closure,
                    rest: mapping,
                });
                self.actions.pop();
                self.push_parent(object, mapping, rest);
                Some(&ATTACH)
            }
            action => {
                attributes.get(decorator())?;
                self.actions.push(Action::Access(decorator()));
                Some(if matches!(action, Action::Access(_)) {
                    &DELEGATE
                } else {
                    &UNWRAP
                })
            }
        }
    }

    fn operate(&mut self, terms: &mut Terms, value: i64) -> Option<&'static Rule> {
        match self.actions[..] {
            [.., Action::Operate(left, operator, _)] => {
                let result = Operator::named(operator)?.compute(terms, left, value)?;
                self.actions.pop();
                self.focus = Some(terms.add(result));
                Some(&COMPUTE)
            }
            [
                ..,
                Action::Apply(parameter, operand),
                Action::Access(operator),
            ] => {
                Operator::applied(operator, parameter)?;
                self.actions.truncate(self.actions.len() - 2);
                self.actions
                    .push(Action::Operate(value, operator, parameter));
                self.enter(operand);
                Some(&OPERAND)
            }
            _ => None,
        }
    }

    fn collect(&mut self, budget: &Budget) -> Result<(), Limit> {
        let live = self.heap.collect(|visit| {
            visit(&mut self.parents);
            for action in &mut self.actions {
                if let Action::Apply(_, closure) = action {
                    visit(&mut closure.parents);
                }
            }
        });
        budget.hold(live)
    }
}

/// Runs the machine from `⟨t, ε, ε⟩` until it stops, and reads the last configuration back.
///
/// With an observer, each configuration is read back too, so a term that returns is noticed.
pub(crate) fn run(
    terms: &mut Terms,
    term: Id,
    budget: &mut Budget,
    mut observer: Option<&mut Observer>,
) -> Halt {
    let rules = Rules::new(Strategy::Head, &Settings::default());
    let mut machine = Configuration {
        focus: Some(term),
        actions: Vec::new(),
        parents: Ref::NIL,
        heap: Heap::default(),
    };
    let mut reduced = FxHashSet::default();
    let mut run = || loop {
        let shown = observer
            .is_some()
            .then(|| machine.show(terms, budget))
            .transpose()?;
        let Some(rule) = machine.step(terms) else {
            let result = machine.read_back(terms, budget)?;
            return Ok(Halt::new(rules.halted(terms, result), result));
        };
        if let (Some(observer), Some((term, mut shown))) = (&mut observer, shown) {
            let is_head_step = [&ATTACHED, &APPLIED, &DELEGATE, &ATTACH].contains(&rule);
            if is_head_step && !reduced.insert(term) {
                let proof = format!("a cycle: {} comes back", rules.quote(terms, term));
                return Ok(Halt::new(Outcome::Diverges(proof), term));
            }
            shown.rule = rule;
            observer(shown)?;
        }
        budget.fire(rule)?;
        budget.hold(machine.actions.len().max(terms.node_count()))?;
        if machine.heap.is_full() {
            machine.collect(budget)?;
        }
    };
    run().unwrap_or_else(|limit: Limit| Halt::new(limit, term))
}
