//! From configurations back to terms (Section 4.1).

use calculi_core::doc::Focus;
use calculi_core::heap::Ref;
use calculi_core::rewriting::Rewriting;
use calculi_core::stack::deep;
use calculi_core::{Budget, Doc, Id, Limit, TraceStep, doc};
use rustc_hash::FxHashMap;

use super::{Action, Closure, Configuration, THIS};
use crate::printer::{label, maps_to};
use crate::rules::attributes;
use crate::{Rules, Term, Terms};

/// A stack is shown from its top, this far down.
const SHOWN_PER_STACK: usize = 50;

struct Reader<'a> {
    machine: &'a Configuration,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    parents: FxHashMap<Ref, Id>,
    /// Once this is an error, the terms that are read mean nothing.
    within_budget: Result<(), Limit>,
}

impl Reader<'_> {
    /// `(t, e)`: the term with each locator that leaves it replaced by that parent.
    fn closure(&mut self, Closure { term, parents }: Closure) -> Id {
        let mut replacements = FxHashMap::default();
        self.terms.map_loose(term, 0, |terms, index, depth| {
            replacements.insert(index - depth, term);
            terms.add(Term::Locator(index))
        });
        for (&index, replacement) in &mut replacements {
            *replacement = deep(|| self.locator(index, parents));
        }
        self.terms.map_loose(term, 0, |terms, index, depth| {
            terms.shift(replacements[&(index - depth)], depth)
        })
    }

    fn locator(&mut self, index: u32, mut parents: Ref) -> Id {
        for remaining in (0..=index).rev() {
            match self.machine.top_parent(parents) {
                None => return self.terms.add(Term::Locator(remaining)),
                Some((_, _, rest)) if remaining > 0 => parents = rest,
                Some(_) => {}
            }
        }
        self.parent(parents)
    }

    /// `(t, o)`: the object, with the closures of its application mapping attached.
    fn parent(&mut self, parent: Ref) -> Id {
        if let Some(&known) = self.parents.get(&parent) {
            return known;
        }
        self.within_budget = self
            .within_budget
            .and_then(|()| self.budget.poll())
            .and_then(|()| self.budget.hold(self.terms.node_count()));
        let top = self.machine.top_parent(parent);
        let Some((term, mapping, parents)) = top.filter(|_| self.within_budget.is_ok()) else {
            return self.terms.add(Term::Locator(0));
        };
        let object = self.closure(Closure { term, parents });
        let mut attributes = attributes(self.terms, object).unwrap_or_default();
        for (label, closure) in self.machine.entries(mapping) {
            let argument = self.closure(closure);
            attributes = attributes.attaching(label, self.terms.shift(argument, 1));
        }
        let object = self.terms.add(Term::Object(attributes));
        self.parents.insert(parent, object);
        object
    }

    fn configuration(&mut self) -> Result<Id, Limit> {
        let parents = self.machine.parents;
        let mut term = match self.machine.focus {
            Some(term) => self.closure(Closure { term, parents }),
            None => self.parent(parents),
        };
        for &action in self.machine.actions.iter().rev() {
            let node = match action {
                Action::Access(label) => Term::Access(term, label),
                Action::Apply(label, closure) => Term::Apply(term, label, self.closure(closure)),
                Action::Operate(left, operator, parameter) => {
                    let receiver = self.terms.add(Term::Integer(left));
                    let method = self.terms.add(Term::Access(receiver, operator));
                    Term::Apply(method, parameter, term)
                }
            };
            term = self.terms.add(node);
        }
        self.within_budget.map(|()| term)
    }
}

impl Configuration {
    pub(super) fn read_back(&self, terms: &mut Terms, budget: &mut Budget) -> Result<Id, Limit> {
        let mut reader = Reader {
            machine: self,
            terms,
            budget,
            parents: FxHashMap::default(),
            within_budget: Ok(()),
        };
        reader.configuration()
    }

    /// The term that this stands for, and a step that shows it with the three parts as notes.
    pub(super) fn show(
        &self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(Id, TraceStep), Limit> {
        let term = self.read_back(terms, budget)?;
        let print = |term: Id| Rules::default().try_print(terms, term, &Focus::default());
        let closure = |Closure { term, parents }: Closure| {
            let height = self.stack(parents).count();
            Ok(doc![
                "(",
                print(term)?,
                ", e",
                Doc::subscript(height as u32),
                ")"
            ])
        };
        let action = |action: &Action| {
            Ok(match *action {
                Action::Access(name) => doc![".", label(name)],
                Action::Apply(name, argument) => doc!["(", maps_to(name, closure(argument)?), ")"],
                Action::Operate(left, operator, _) => {
                    doc![Doc::literal(left), ".", label(operator)]
                }
            })
        };
        let parent = |(object, mapping): (Id, Ref)| {
            let entry = |(name, argument)| Ok(maps_to(name, closure(argument)?));
            let entries: Result<Vec<Doc>, Limit> = self.entries(mapping).map(entry).collect();
            Ok(doc![
                "(",
                print(object)?,
                ", ",
                Doc::list("{", entries?, "}"),
                ")"
            ])
        };
        let mut step = TraceStep::new(&THIS, print(term)?);
        step.notes = vec![
            ("term", stack(self.focus.into_iter().map(print))?),
            ("actions", stack(self.actions.iter().rev().map(action))?),
            ("parents", stack(self.stack(self.parents).map(parent))?),
        ];
        Ok((term, step))
    }

    fn stack(&self, mut parents: Ref) -> impl Iterator<Item = (Id, Ref)> {
        std::iter::from_fn(move || {
            let (object, mapping, rest) = self.top_parent(parents)?;
            parents = rest;
            Some((object, mapping))
        })
    }
}

/// `top : … : bottom`, or ε.
fn stack(mut entries: impl Iterator<Item = Result<Doc, Limit>>) -> Result<Doc, Limit> {
    let mut shown: Vec<Doc> = entries
        .by_ref()
        .take(SHOWN_PER_STACK)
        .collect::<Result<_, _>>()?;
    shown.extend(entries.next().map(|_| "…".into()));
    if shown.is_empty() {
        return Ok("ε".into());
    }
    Ok(Doc::join(shown, " : ".into()))
}
