//! A loaded program, and the questions that it answers.

use calculi_core::heap::Ref as Address;
use calculi_core::{
    Budget, Diagnostic, Doc, Encoding, Equality, Evaluation, Feature, Graph, Id, Observer, Outcome,
    Program, Settings, Sources, Span, Typing, deadline, doc,
};

use super::annotations::TypeScope;
use super::composition::T_COMPOSE;
use super::composition::mixins::T_MIXIN;
use super::derivation::{Recorder, Step, T_SOLVE};
use super::elaborate;
use super::engine::Engine;
use super::equals;
use super::hierarchy::Hierarchy;
use super::inference::Inference;
use super::parser::DIALECT;
use super::printer::{TermPrinter, TypePrinter, derivation};
use super::rules::Rules;
use super::signatures::signature_of;
use super::simplify::simplify;
use super::syntax::{Declaration, Kind, Literal};
use super::table::Table;
use super::values::{Cell, Code, Evaluated, Store};
use crate::inheritance;
use crate::outcomes::{Refusal, kill, run_or_prove_divergence};

pub(super) static BIG_STEP: Feature = Feature::new("big-step", "the rules, from left to right");

const QUOTED_CHARACTERS: usize = 200;

pub(super) struct Loaded {
    pub(super) table: Table,
    settings: Settings,
}

impl Loaded {
    /// A program whose declarations are yet to be checked.
    pub(super) fn unchecked(
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Self, Vec<Diagnostic>> {
        let module = elaborate::read(sources)?;
        let hierarchy = Hierarchy::new(&module)?;
        Ok(Loaded {
            table: Table::new(
                module,
                hierarchy,
                deadline::budget(),
                Recorder::new(settings.derivation),
            ),
            settings: settings.clone(),
        })
    }

    pub(super) fn code(&self) -> Code<'_> {
        Code {
            module: &self.table.module,
            hierarchy: &self.table.hierarchy,
        }
    }

    /// Lets inference spend from `budget`.
    pub(super) fn spending<T>(
        &mut self,
        budget: &mut Budget,
        work: impl FnOnce(&mut Table) -> T,
    ) -> T {
        std::mem::swap(&mut self.table.budget, budget);
        let done = work(&mut self.table);
        std::mem::swap(&mut self.table.budget, budget);
        done
    }

    /// The simplified type of a term, and the premises of its derivation.
    pub(super) fn check(&mut self, term: usize, budget: &mut Budget) -> Evaluated<(Id, Vec<Step>)> {
        let expr = self.table.module.entries[term].expr;
        let infer = |table: &mut Table| {
            let mark = table.recorder.mark();
            let ty = Inference::new(table, TypeScope::default()).infer(expr)?;
            Ok((
                simplify(table, vec![(ty, true)], 0)?[0],
                table.recorder.premises(mark),
            ))
        };
        self.spending(budget, |table| table.attempt(infer))
            .map_err(|refusal| match refusal {
                Refusal::Error(error) => Box::new((*error).into()),
                Refusal::Limit(limit) => kill(limit),
            })
    }

    fn evaluate(
        &self,
        term: usize,
        budget: &mut Budget,
        observer: Option<&mut Observer>,
    ) -> Evaluated<(Store, Address)> {
        let code = self.code();
        let expr = code.module.entries[term].expr;
        if observer.is_some() || self.settings.follows(&BIG_STEP) {
            let mut rules = Rules::new(code, budget, observer);
            let value = rules.evaluate(Address::NIL, expr)?;
            return Ok((rules.store, value));
        }
        let mut engine = Engine::new(code, expr);
        let by_rules = |_: &mut Engine, budget: &mut Budget| {
            Rules::new(code, budget, None).evaluate(Address::NIL, expr)
        };
        let value = run_or_prove_divergence(&mut engine, budget, Engine::run, by_rules)?;
        Ok((engine.store, value))
    }

    fn present(
        &mut self,
        term: usize,
        budget: &mut Budget,
        observer: Option<&mut Observer>,
    ) -> Evaluated<Evaluation> {
        let (ty, _) = self.check(term, budget)?;
        let (store, value) = self.evaluate(term, budget, observer)?;
        let outcome = Outcome::Value("value");
        let mut evaluation = match self.settings.decode {
            None => Evaluation::new(outcome)
                .showing(TermPrinter::value(&self.table.module, &store, value).map_err(kill)?),
            Some(encoding) => {
                let answer = match (encoding, store.heap[value]) {
                    (_, Cell::Literal(Literal::Int(n))) => encoding.of_integer(n),
                    (_, Cell::Literal(Literal::Str(s))) => encoding.of_string(s.as_str()),
                    (Encoding::Bool, Cell::Literal(Literal::Bool(b))) => Some(b.to_string()),
                    _ => None,
                };
                Evaluation::decoded(outcome, encoding, answer)
            }
        };
        if self.settings.finds_equals && self.settings.decode.is_none() {
            let result = TermPrinter::canonical(&self.table.module, &store, value).ok();
            let expr = self.table.module.entries[term].expr;
            evaluation.equals = result.map_or_else(Vec::new, |result| {
                equals::definitions_with(self.code(), expr, &result, budget)
            });
        }
        evaluation.ty = TypePrinter::for_term(&self.table).scheme(ty).ok();
        Ok(evaluation)
    }

    fn outcome(
        &mut self,
        term: usize,
        budget: &mut Budget,
        observer: Option<&mut Observer>,
    ) -> Evaluation {
        let evaluation = self.present(term, budget, observer);
        evaluation
            .unwrap_or_else(|outcome| Evaluation::new(*outcome))
            .after(budget.steps())
    }
}

impl Program for Loaded {
    fn terms(&self) -> Vec<Span> {
        self.table
            .module
            .entries
            .iter()
            .map(|entry| entry.span)
            .collect()
    }

    fn size(&self, term: usize) -> u64 {
        self.table.module.entries[term].size as u64
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        self.outcome(term, budget, None)
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        self.outcome(term, budget, Some(observer))
    }

    fn graph(&mut self, _: usize, _: &str, _: &mut Budget) -> Result<Graph, Diagnostic> {
        let declarations = &self.table.module.declarations;
        let (mut vertices, mut edges) = (Vec::new(), Vec::new());
        for (decl, declaration) in declarations.iter().enumerate() {
            if matches!(
                declaration.kind,
                Kind::Class | Kind::Module | Kind::Mixin | Kind::Interface
            ) {
                let kind = format!("{:?} ", declaration.kind).to_lowercase();
                vertices.push((decl, doc![kind, DIALECT.name(declaration.name)]));
            }
            let mut mixins = 0;
            for parent in declaration.parent_declarations().rev() {
                let label = match declarations[parent].kind {
                    Kind::Mixin => {
                        mixins += 1;
                        format!("mixin {mixins}")
                    }
                    Kind::Interface if declaration.kind != Kind::Interface => {
                        "implements".to_owned()
                    }
                    _ => "extends".to_owned(),
                };
                edges.push((decl, parent, label));
            }
        }
        Ok(inheritance::graph(vertices, edges))
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        let value = |term| -> Evaluated<Doc> {
            self.check(term, budget)?;
            let (store, value) = self.evaluate(term, budget, None)?;
            TermPrinter::canonical(&self.table.module, &store, value).map_err(kill)
        };
        match [left, right].map(value) {
            [Ok(left), Ok(right)] if left.to_string() == right.to_string() => Equality::Equal,
            [Ok(left), Ok(right)] => {
                let [left, right] = [left, right].map(|value| value.excerpt(QUOTED_CHARACTERS));
                Equality::Different(format!("one gives {left}, and the other {right}"))
            }
            [Err(outcome), _] | [_, Err(outcome)] => Equality::Unknown(*outcome),
        }
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        let module = &self.table.module;
        let text = |term: usize| {
            TermPrinter::nameless(module, module.entries[term].expr).map(|doc| doc.to_string())
        };
        text(left).is_ok_and(|left| Ok(left) == text(right))
    }

    fn typing(&mut self, term: usize, budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        let (ty, premises) = self.check(term, budget).map_err(|outcome| *outcome)?;
        let (table, module) = (&self.table, &self.table.module);
        let printed = TypePrinter::for_term(table).scheme(ty)?;
        let derive = || {
            let term = TermPrinter::expression(module, module.entries[term].expr)?;
            derivation(table, &T_SOLVE, [term, printed.clone()], &premises)
        };
        let derivation = table.recorder.is_on().then(derive).transpose()?;
        let mut typing = Typing::new(printed, derivation);
        typing.earlier_form = TypePrinter::for_term(table).part(ty).ok();
        Ok(Some(typing))
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        let module = self.table.module.clone();
        let signature = |(decl, declaration): (usize, &Declaration)| {
            let ty = signature_of(&mut self.table, decl)
                .unwrap_or_else(|limit| limit.to_string().into());
            let rule = match declaration.kind {
                Kind::Function | Kind::Let => Some(&T_SOLVE),
                Kind::Class | Kind::Module => Some(&T_COMPOSE),
                Kind::Mixin => Some(&T_MIXIN),
                Kind::Interface | Kind::Alias => None,
            };
            let derived = rule.filter(|_| self.table.recorder.is_on()).map(|rule| {
                let conclusion = [DIALECT.name(declaration.name), ty.clone()];
                derivation(
                    &self.table,
                    rule,
                    conclusion,
                    &self.table.known[decl].premises,
                )
            });
            let typing = match derived.transpose() {
                Ok(derivation) => Typing::new(ty, derivation),
                Err(limit) => {
                    Typing::new(doc![ty, " // its derivation: ", limit.to_string()], None)
                }
            };
            (declaration.name.to_string(), typing)
        };
        module
            .declarations
            .iter()
            .enumerate()
            .map(signature)
            .collect()
    }

    fn warnings(&mut self, _: &mut Budget) -> Vec<Diagnostic> {
        self.table.module.warnings.clone()
    }
}
