//! Typing `if … is`.
//!
//! Each guard and body is typed once, with a variable for each name in scope. The patterns are then
//! walked as a decision tree. Each test asks its subject to be one of the cases, and each way to
//! reach a body sends the types that are known there into that body's variables. So a variable that
//! is tested has, in a default case, only the part of its type that no case took.

mod split;

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name, Rule, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::inference::{Inference, Inferred, Reason};
use super::syntax::{Arm, Expr, Pattern, Ref, Tag, Variance};
use super::types::{Head, Scheme, Type};

pub(super) static T_MATCH: Rule = Rule::new(
    "T-Match",
    &[
        "Γ ⊢ e : T",
        "Γ, x : Cᵢ[αᵢ] ⊢ eᵢ : S",
        "Γ, x : β ⊢ e′ : S",
        "T <: C₁[α₁] | … | β \\ C₁ \\ …",
    ],
    "Γ ⊢ if e is Cᵢ then eᵢ else e′ : S",
);

/// A value that patterns look at: a subject, or a field of one.
#[derive(Clone, Debug)]
struct Occurrence {
    ty: Id,
    /// Its tag, if that tells all there is to know but for the fields.
    exact: Option<Tag>,
    fields: Vec<(Name, usize)>,
}

/// A pattern or a guard of an arm.
struct Stage {
    subject: usize,
    /// The binder, if the subject is a variable.
    variable: Option<usize>,
    pattern: Ref<Pattern>,
    /// The binders whose types are known once it has matched, with their variables.
    flows: Vec<(usize, Id)>,
}

/// An arm on its way down the tree.
#[derive(Clone, Debug)]
struct Row {
    arm: usize,
    stage: usize,
    tests: Vec<(usize, Ref<Pattern>)>,
    bound: Vec<(usize, usize)>,
}

struct Tree<'a> {
    inference: &'a mut Inference,
    span: Span,
    occurrences: Vec<Occurrence>,
    /// The occurrences of the variables from outside that are tested.
    variables: FxHashMap<usize, usize>,
    arms: Vec<Vec<Stage>>,
}

/// The binder of a local variable. A top-level name gets a number that no binder has.
pub(super) fn variable_of(expr: &Expr) -> Option<usize> {
    match *expr {
        Expr::Local(binder, _) | Expr::MixinParameter(binder, _) => Some(binder.number),
        Expr::Global(decl) => Some(usize::MAX - decl),
        _ => None,
    }
}

impl Inference {
    /// ```text
    ///  Γ ⊢ e : T   T <: C₁[ᾱ₁] | … | β \ C₁ \ …   Γ, e : Cᵢ[ᾱᵢ] ⊢ eᵢ : S   Γ, e : β ⊢ e′ : S
    ///  ───────────────────────────────────────────────────────────────────────────────────── T-Match
    ///                         Γ ⊢ if e is Cᵢ then eᵢ else e′ : S
    /// ```
    pub(super) fn check_match(
        &mut self,
        subject: Ref<Expr>,
        arms: &[Arm],
        span: Span,
        result: Id,
    ) -> Inferred<()> {
        self.budget.cover(&T_MATCH);
        let (occurrences, variables) = Default::default();
        let mut tree = Tree {
            inference: self,
            span,
            occurrences,
            variables,
            arms: Vec::new(),
        };
        let subject = tree.subject(subject)?;
        let mut rows = Vec::new();
        for arm in arms {
            let mut shadowed = Vec::new();
            let mut stages = vec![tree.stage(subject, arm.pattern, &mut shadowed)];
            for &(guard, pattern) in &arm.guards {
                let subject = tree.subject(guard)?;
                stages.push(tree.stage(subject, pattern, &mut shadowed));
            }
            tree.inference.check(arm.body, result)?;
            for (binder, outer) in shadowed.into_iter().rev() {
                match outer {
                    Some(scheme) => tree.inference.locals.insert(binder, scheme),
                    None => tree.inference.locals.remove(&binder),
                };
            }
            let mut row = Row {
                arm: rows.len(),
                stage: 0,
                tests: Vec::new(),
                bound: Vec::new(),
            };
            tree.add_test(&mut row, subject.0, arm.pattern);
            rows.push(row);
            tree.arms.push(stages);
        }
        tree.walk(&rows)?;
        Ok(())
    }
}

impl Tree<'_> {
    fn occurrence(&mut self, ty: Id) -> usize {
        self.occurrences.push(Occurrence {
            ty,
            exact: None,
            fields: Vec::new(),
        });
        self.occurrences.len() - 1
    }

    /// The occurrence of a tested expression, and its binder if it is a variable.
    fn subject(&mut self, expr: Ref<Expr>) -> Inferred<(usize, Option<usize>)> {
        let variable = variable_of(&self.inference.module.exprs[expr]);
        if let Some(&known) = variable.and_then(|binder| self.variables.get(&binder)) {
            return Ok((known, variable));
        }
        let ty = self.inference.infer(expr)?;
        let occurrence = self.occurrence(ty);
        self.variables
            .extend(variable.map(|binder| (binder, occurrence)));
        Ok((occurrence, variable))
    }

    /// Brings a pattern's variables into scope, and the tested variable again.
    fn stage(
        &mut self,
        (subject, variable): (usize, Option<usize>),
        pattern: Ref<Pattern>,
        shadowed: &mut Vec<(usize, Option<Scheme>)>,
    ) -> Stage {
        let mut binders = Vec::from_iter(variable);
        let mut pending = vec![pattern];
        while let Some(part) = pending.pop() {
            match &self.inference.module.patterns[part] {
                Pattern::Bind(binder) => binders.push(binder.number),
                Pattern::Tagged(_, fields) => {
                    pending.extend(fields.iter().map(|&(_, field)| field))
                }
                Pattern::Holds => binders.clear(),
                _ => {}
            }
        }
        let flow = |binder| {
            let ty = self.inference.fresh();
            shadowed.push((
                binder,
                self.inference
                    .locals
                    .insert(binder, Scheme::monomorphic(ty)),
            ));
            (binder, ty)
        };
        Stage {
            subject,
            variable,
            pattern,
            flows: binders.into_iter().map(flow).collect(),
        }
    }

    fn add_test(&self, row: &mut Row, occurrence: usize, pattern: Ref<Pattern>) {
        match self.inference.module.patterns[pattern] {
            Pattern::Any => {}
            Pattern::Bind(binder) => row.bound.push((binder.number, occurrence)),
            _ => row.tests.push((occurrence, pattern)),
        }
    }

    fn occurrence_of(&self, row: &Row, binder: usize) -> usize {
        let bound = row.bound.iter().rfind(|&&(own, _)| own == binder);
        bound.map_or_else(|| self.variables[&binder], |&(_, occurrence)| occurrence)
    }

    /// Follows every value that gets as far as `rows`.
    fn walk(&mut self, mut rows: &[Row]) -> Inferred<()> {
        while let Some((first, rest)) = rows.split_first() {
            let mut first = first.clone();
            let mut failing = None;
            loop {
                self.inference.spend()?;
                if let Some((occurrence, pattern)) = first.tests.pop() {
                    let span = self.inference.module.patterns.span(pattern);
                    if let Pattern::Holds = self.inference.module.patterns[pattern] {
                        let bool = self.inference.types.bool();
                        let bool = self.inference.types.at(span, bool);
                        self.inference.require(
                            self.occurrences[occurrence].ty,
                            bool,
                            Reason::of(&T_MATCH, span),
                        )?;
                        failing = Some(span);
                        continue;
                    }
                    first.tests.push((occurrence, pattern));
                    deep(|| self.split(occurrence, &[&[first], rest].concat()))?;
                    break;
                }
                if !self.pass(&mut first)? {
                    break;
                }
            }
            match failing {
                None => break,
                Some(span) if rest.is_empty() => {
                    let error = Diagnostic::error(
                        "missing-else",
                        "there is no case for when this is false",
                    );
                    return Err(error.at(span).hint("add an `else`").into());
                }
                Some(_) => rows = rest,
            }
        }
        Ok(())
    }

    /// Ends a row's stage, and starts the next if there is one.
    fn pass(&mut self, row: &mut Row) -> Inferred<bool> {
        for (binder, variable) in self.arms[row.arm][row.stage].flows.clone() {
            let ty = self.refined(self.occurrence_of(row, binder))?;
            self.inference
                .require(ty, variable, Reason::of(&T_MATCH, self.span))?;
        }
        row.stage += 1;
        let Some(next) = self.arms[row.arm].get(row.stage) else {
            return Ok(false);
        };
        let subject = next
            .variable
            .map_or(next.subject, |binder| self.occurrence_of(row, binder));
        self.add_test(row, subject, next.pattern);
        Ok(true)
    }

    /// The type of an occurrence, rebuilt from what is now known of its fields.
    fn refined(&mut self, occurrence: usize) -> Inferred<Id> {
        self.inference.spend()?;
        let Occurrence { ty, exact, fields } = self.occurrences[occurrence].clone();
        let Some(tag) = exact.filter(|_| !fields.is_empty()) else {
            return Ok(ty);
        };
        let parts = fields
            .iter()
            .map(|&(_, field)| deep(|| self.refined(field)))
            .collect::<Inferred<Vec<Id>>>()?;
        let inference = &mut *self.inference;
        let Tag::Class(decl) = tag else {
            return Ok(inference.types.shape(Head::Tuple(parts.len()), parts));
        };
        let constructor = inference.known[decl]
            .scheme
            .map(|scheme| inference.instantiate(scheme));
        let Some(Type::Shape(_, slots)) = constructor.map(|ty| inference.types.bare(ty).clone())
        else {
            return Ok(ty);
        };
        for (part, &field) in parts.into_iter().zip(&slots) {
            inference.require(part, field, Reason::of(&T_MATCH, self.span))?;
        }
        Ok(slots[slots.len() - 1])
    }
}
