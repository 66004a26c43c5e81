//! λ^super as the workbench sees it.

use calculi_core::claims::Claim;
use calculi_core::heap::Ref;
use calculi_core::{
    About, Budget, Calculus, Diagnostic, Doc, Encoding, Equality, Evaluation, Feature, Graph, Id,
    Name, Observer, Outcome, Program, Rule, Settings, Sources, Span, Typing, deadline, doc,
    guarded,
};
use rustc_hash::FxHashMap;

use super::checker::{Checker, Proof};
use super::composition::*;
use super::engine::Engine;
use super::printer::{Printer, print};
use super::rules::*;
use super::subtyping::*;
use super::syntax::{Constant, Module, Term};
use super::types::conjuncts;
use super::typing::*;
use super::value_typing::{VT_CLOSURE, VT_OBJECT};
use super::values::{Reader, Store};
use super::{claims, elaborate, parser};
use crate::conditions::{S_UNNAMED_RULE, SUPER_CHECK, T_AND_RULE, THIS_CHECK};
use crate::inheritance::{self, INHERITANCE};
use crate::outcomes::{Refusal, kill, run_or_prove_divergence};

#[rustfmt::skip]
static RULES: &[&Rule] = &[
    &S_REFL, &S_TRANS, &S_TOP, &S_INTERFACE, &S_INV, &S_AND_L, &S_AND_R, &S_AND, &S_ARROW, &S_FORALL,
    &T_VAR, &T_THIS, &T_ABS, &T_TABS, &T_APP, &T_TAPP, &T_ACCESS, &T_SUPER, &T_NEW, &T_SUB,
    &MIXIN_CHECK, &INTERFACE_CHECK, &CLASS_CHECK, &INHERIT_CHECK,
    &E_VAR, &E_THIS, &E_APP, &E_TAPP, &E_ABS, &E_TABS, &E_NEW, &E_ACCESS,
    &E_ARG_MISS, &E_ARG_HIT, &E_SUPER_MISS, &E_SUPER_HIT, &VT_CLOSURE, &VT_OBJECT,
    &E_ERR_VAR, &E_ERR_THIS, &E_ERR_SUPER, &E_ERR_ACCESS,
    &E_ERR_SUPER_ACCESS_1, &E_ERR_SUPER_ACCESS_2, &E_ERR_SUPER_ACCESS_3,
    &E_ERR_APP, &E_ERR_TAPP, &E_ERR_NEW, &E_ERR_PROP, &E_KILL_PROP, &E_TIMEOUT,
    &S_UNNAMED, &T_AND, &T_CONST, &T_OP, &T_IF, &T_LET, &T_DEF,
    &E_CONST, &E_OP, &E_IF, &E_LET, &E_DEF, &E_ERR_OP,
];

static BIG_STEP: Feature = Feature::new("big-step", "the paper's rules, from left to right");
static ABOUT: About = About::new("lambda-super", "λ^super", &parser::DIALECT)
    .extensions(&["sup"])
    .rules(RULES)
    .strategies(&[&BIG_STEP])
    .graphs(&[&INHERITANCE])
    .conditions(&[&THIS_CHECK, &SUPER_CHECK, &T_AND_RULE, &S_UNNAMED_RULE]);

/// λ^super, the explicitly typed core calculus of SuperOOP.
#[derive(Clone, Copy, Debug)]
pub struct LambdaSuper;

impl Calculus for LambdaSuper {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        Ok(guarded(&ABOUT, Loaded::new(sources, settings)?))
    }

    fn claims(&self) -> Vec<Claim> {
        claims::all()
    }
}

pub(super) struct Loaded {
    pub(super) module: Module,
    known: Subtyping,
    defined: FxHashMap<Name, Id>,
    proofs: FxHashMap<Name, Proof>,
    settings: Settings,
}

impl Loaded {
    pub(super) fn new(sources: &Sources, settings: &Settings) -> Result<Self, Vec<Diagnostic>> {
        settings.validate(&ABOUT)?;
        let mut program = Loaded {
            module: elaborate::read_into(calculi_core::TermGraph::keeping_names(), sources)?,
            known: Subtyping::new(settings),
            defined: FxHashMap::default(),
            proofs: FxHashMap::default(),
            settings: settings.clone(),
        };
        program.proofs = program.checker(&mut deadline::budget()).table(settings)?;
        Ok(program)
    }

    fn checker<'a>(&'a mut self, budget: &'a mut Budget) -> Checker<'a> {
        let (module, known) = (&mut self.module, &mut self.known);
        let mut checker = Checker::new(
            Order {
                module,
                known,
                budget,
            },
            &mut self.defined,
        );
        checker.derives = self.settings.derivation;
        checker
    }

    pub(super) fn check(
        &mut self,
        term: usize,
        budget: &mut Budget,
    ) -> Result<(Id, Proof), Box<Outcome>> {
        let body = self.module.entries[term].clone();
        match self
            .checker(budget)
            .for_some_choices(|checker| checker.infer_body(&body))
        {
            Ok(typed) => Ok((typed.ty, typed.proof)),
            Err(Refusal::Error(error)) => Err(Box::new((*error).into())),
            Err(Refusal::Limit(limit)) => Err(kill(limit)),
        }
    }

    fn by_engine(&mut self, term: Id, budget: &mut Budget) -> (Store, Evaluated) {
        let mut engine = Engine::new(term);
        let result = run_or_prove_divergence(
            &mut (&mut engine, &mut self.module),
            budget,
            |(engine, module), budget| engine.run(module, budget),
            |(_, module), budget| {
                Rules::new(module, budget, None).evaluate(Ref::NIL, term, TALLEST)
            },
        );
        (engine.store, result)
    }

    /// Checks and evaluates a term, and gives its type and its value as a term.
    pub(super) fn evaluate(
        &mut self,
        term: usize,
        budget: &mut Budget,
        observer: Option<&mut Observer>,
    ) -> Result<(Id, Id), Box<Outcome>> {
        let (ty, _) = self.check(term, budget)?;
        let body = self.module.entries[term].clone();
        let (store, result) = if observer.is_some() || self.settings.follows(&BIG_STEP) {
            let mut rules = Rules::new(&mut self.module, budget, observer);
            let result = rules.evaluate(Ref::NIL, body.term, TALLEST);
            (rules.store, result)
        } else {
            self.by_engine(body.term, budget)
        };
        let value = result.map_err(|outcome| match *outcome {
            Outcome::Error(error) => Box::new(error.at(body.span()).into()),
            _ => outcome,
        })?;
        let value = Reader::new(&mut self.module, &store, budget).value(value);
        Ok((ty, value.map_err(kill)?))
    }

    /// The definitions that soon evaluate to `value`, but for the one that `term` just names.
    fn definitions_with(&mut self, value: Id, term: Id, budget: &Budget) -> Vec<Name> {
        const STEPS_EACH: u64 = 2_000;
        const MOST_COMPARED: usize = 200;
        let definitions = self
            .module
            .table
            .definitions
            .iter()
            .rev()
            .take(MOST_COMPARED)
            .rev();
        let definitions: Vec<(Name, Id)> =
            definitions.map(|(&name, body)| (name, body.term)).collect();
        let has_value = |&(name, body): &(Name, Id)| {
            let (mut engine, mut budget) = (Engine::new(body), budget.aside(STEPS_EACH));
            let own = engine.run(&mut self.module, &mut budget).ok();
            let own = own.and_then(|own| {
                Reader::new(&mut self.module, &engine.store, &mut budget)
                    .value(own)
                    .ok()
            });
            self.module.terms[term] != Term::Defined(name)
                && own.is_some_and(|own| self.module.terms.are_alike(own, value))
        };
        definitions
            .into_iter()
            .filter(has_value)
            .map(|(name, _)| name)
            .collect()
    }

    fn present(
        &mut self,
        term: usize,
        budget: &mut Budget,
        observer: Option<&mut Observer>,
    ) -> Evaluation {
        let (ty, value) = match self.evaluate(term, budget, observer) {
            Ok(result) => result,
            Err(outcome) => return Evaluation::new(*outcome).after(budget.steps()),
        };
        let outcome = Outcome::Value("value");
        let mut evaluation = match (self.settings.decode, print(&self.module, value)) {
            (Some(encoding), _) => {
                let answer = match (encoding, &self.module.terms[value]) {
                    (_, &Term::Constant(Constant::Int(n))) => encoding.of_integer(n),
                    (_, Term::Constant(Constant::Str(s))) => encoding.of_string(s.as_str()),
                    (Encoding::Bool, Term::Constant(Constant::Bool(b))) => Some(b.to_string()),
                    _ => None,
                };
                Evaluation::decoded(outcome, encoding, answer)
            }
            (None, Ok(value)) => Evaluation::new(outcome).showing(value),
            (None, Err(limit)) => Evaluation::new(limit),
        };
        if self.settings.finds_equals && self.settings.decode.is_none() {
            evaluation.equals =
                self.definitions_with(value, self.module.entries[term].term, budget);
        }
        evaluation.ty = print(&self.module, ty).ok();
        evaluation.after(budget.steps())
    }
}

impl Program for Loaded {
    fn terms(&self) -> Vec<Span> {
        self.module
            .entries
            .iter()
            .map(|entry| entry.span())
            .collect()
    }

    fn size(&self, term: usize) -> u64 {
        self.module
            .terms
            .size(self.module.entries[term].term)
            .into()
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        self.present(term, budget, None)
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        self.present(term, budget, Some(observer))
    }

    fn graph(&mut self, _: usize, _: &str, _: &mut Budget) -> Result<Graph, Diagnostic> {
        let (module, table) = (&self.module, &self.module.table);
        let mut edges: Vec<(Name, Id, String)> = Vec::new();
        for (&name, class) in &table.classes {
            let interfaces = conjuncts(&module.terms, class.interface.ty).into_iter();
            edges.extend(interfaces.map(|ty| (name, ty, "implements".to_owned())));
            edges.extend(
                (1..)
                    .zip(&class.mixins)
                    .map(|(i, mixin)| (name, mixin.ty, format!("mixin {i}"))),
            );
        }
        for (&name, interface) in &table.interfaces {
            edges.extend(
                interface
                    .parents
                    .iter()
                    .map(|&ty| (name, ty, "extends".to_owned())),
            );
        }
        let names = (table.classes.keys().map(|name| ("class", name)))
            .chain(table.mixins.keys().map(|name| ("mixin", name)))
            .chain(table.interfaces.keys().map(|name| ("interface", name)));
        let declarations =
            names.map(|(kind, &name)| (name, doc![kind, " ", parser::DIALECT.name(name)]));
        let edges =
            edges
                .into_iter()
                .filter_map(|(child, parent, label)| match module.terms[parent] {
                    Term::Applied(parent, _) => Some((child, parent, label)),
                    _ => None,
                });
        Ok(inheritance::graph(declarations, edges))
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        match [left, right].map(|term| self.evaluate(term, budget, None)) {
            [Ok((_, left)), Ok((_, right))] if self.module.terms.are_alike(left, right) => {
                Equality::Equal
            }
            [Ok((_, left)), Ok((_, right))] => {
                let [left, right] =
                    [left, right].map(|value| Printer::new(&self.module).quote(value));
                Equality::Different(format!("one gives {left}, and the other {right}"))
            }
            [Err(outcome), _] | [_, Err(outcome)] => Equality::Unknown(*outcome),
        }
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        let [left, right] = [left, right].map(|entry| self.module.entries[entry].term);
        self.module.terms.are_alike(left, right)
    }

    fn typing(&mut self, term: usize, budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        let (ty, proof) = self.check(term, budget).map_err(|outcome| *outcome)?;
        Ok(Some(Typing::new(print(&self.module, ty)?, proof)))
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        let table = &self.module.table;
        let mut printer = Printer::new(&self.module);
        let mut all: Vec<(Span, Name, Doc)> = Vec::new();
        all.extend(
            table
                .interfaces
                .iter()
                .map(|(&name, it)| (it.span, name, printer.interface(name, it))),
        );
        all.extend(
            table
                .mixins
                .iter()
                .map(|(&name, it)| (it.span, name, printer.mixin(name, it, false))),
        );
        all.extend(
            table
                .classes
                .iter()
                .map(|(&name, it)| (it.span, name, printer.class(name, it))),
        );
        for (&name, body) in &table.definitions {
            let ty = print(&self.module, self.defined[&name]);
            all.push((
                body.span(),
                name,
                ty.unwrap_or_else(|limit| limit.to_string().into()),
            ));
        }
        all.sort_by_key(|&(span, ..)| span);
        let signature = |(_, name, ty)| {
            (
                Name::to_string(&name),
                Typing::new(ty, self.proofs[&name].clone()),
            )
        };
        all.into_iter().map(signature).collect()
    }
}
