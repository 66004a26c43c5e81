//! A loaded program: a [`TermProgram`], with the questions that only λ& can answer.

use calculi_core::doc::Focus;
use calculi_core::rewriting::{Entry, Justification, Move, Relation, Rewriting, Stop, TermProgram};
use calculi_core::{
    Budget, Diagnostic, Doc, Equality, Evaluation, Feature, Graph, Id, Limit, Name, Observer,
    Outcome, Program, Settings, Span, Typing, VertexKind, doc,
};
use rustc_hash::FxHashSet;

use crate::derivation::derive;
use crate::elaborate::{File, Typed};
use crate::evaluator::Evaluator;
use crate::parser::symbols::DIALECT;
use crate::printer::{atom_name, declarations, print_type};
use crate::strata;
use crate::types::{Atom, Base, Ty};

pub(crate) static COMPILED: Feature = Feature::new(
    "compiled",
    "the program with its classes compiled to overloaded functions, not evaluated",
);
pub(crate) static ORDER_GRAPH: Feature =
    Feature::new("order", "the declared order on atomic types");

pub(crate) struct AmpProgram {
    inner: TermProgram<Evaluator>,
    typed: Vec<Result<Typed, Diagnostic>>,
    constants: Vec<(Name, Ty)>,
    messages: Vec<(Name, Typed)>,
    definitions: Vec<(Name, Typed)>,
    reordered: Vec<(Id, Diagnostic)>,
}

impl AmpProgram {
    pub(crate) fn new(file: File, settings: &Settings) -> Self {
        let entry = |(span, typed): &(Span, Result<Typed, Diagnostic>)| {
            let shown = |(term, ty)| (term, Typing::new(print_type(&file.types, ty), None));
            Entry::checked(*span, typed.clone().map(shown))
        };
        let entries = file.entries.iter().map(entry).collect();
        AmpProgram {
            inner: TermProgram::new(Evaluator::new(file.types, settings), file.terms, entries),
            typed: file.entries.into_iter().map(|(_, typed)| typed).collect(),
            constants: file.constants,
            messages: file.messages,
            definitions: file.definitions,
            reordered: file.reordered.into_values().collect(),
        }
    }

    fn describe(&self, (term, ty): Typed, has_notes: bool, judgements: &mut usize) -> Typing {
        let (evaluator, terms) = (&self.inner.rules, &self.inner.terms);
        let types = &mut evaluator.rules.types.borrow_mut();
        let derivation = evaluator
            .settings
            .derivation
            .then(|| derive(types, terms, term, judgements));
        let mut typing = Typing::new(print_type(types, ty), derivation.flatten());
        if has_notes {
            typing.notes = strata::notes(types, terms, term, ty);
        }
        typing
    }

    /// Adds the warnings about the &-terms that term number `term` holds.
    fn with_warnings(&self, term: usize, mut evaluation: Evaluation) -> Evaluation {
        if let (&Ok((term, _)), [_, ..]) = (&self.typed[term], &self.reordered[..]) {
            let subterms = FxHashSet::from_iter(self.inner.terms.subterms(term));
            let own = self
                .reordered
                .iter()
                .filter(|(id, _)| subterms.contains(id));
            let notes = own.map(|(_, warning)| ("warning", warning.message.clone().into()));
            evaluation
                .notes
                .extend(notes.take(Diagnostic::MOST_REPORTED));
        }
        evaluation
    }

    /// A program with no class: the declarations, each message as a definition, and the term.
    fn compiled(&self, term: Id) -> Result<Doc, Limit> {
        let print = |term: Id| {
            self.inner
                .rules
                .try_print(&self.inner.terms, term, &Focus::default())
                .map(|printed| printed.unfolded())
        };
        let nodes = self
            .messages
            .iter()
            .map(|&(_, (message, _))| u64::from(self.inner.terms.size(message)));
        if nodes.sum::<u64>() > calculi_core::limits::PRINTED_NODES.into() {
            return Err(Limit::Output);
        }
        let mut items = declarations(&self.inner.rules.rules.types.borrow(), &self.constants);
        for &(name, (message, _)) in &self.messages {
            items.push(doc![DIALECT.name(name), " :=", Doc::line(), print(message)?].block());
        }
        items.push(print(term)?.nest());
        Ok(Doc::join(items, Doc::hard_line()))
    }

    /// An edge leads from each type to one that it is declared below. A built-in type is shown if
    /// a declared one is related to it.
    fn order_graph(&self) -> Graph {
        let types = self.inner.rules.rules.types.borrow();
        let order = &types.order;
        let declared = order.atoms().skip(Base::COUNT);
        let is_related = |base: Atom| {
            declared
                .clone()
                .any(|own| order.is_below(own, base) || order.is_below(base, own))
        };
        let built_in = order
            .atoms()
            .take(Base::COUNT)
            .filter(|&base| declared.len() == 0 || is_related(base));
        let shown = declared.clone().chain(built_in).take(Graph::MOST_VERTICES);
        let mut graph = Graph::default();
        let vertices: indexmap::IndexMap<Atom, _> = shown
            .map(|atom| (atom, graph.add(atom_name(&types, atom), VertexKind::Final)))
            .collect();
        for (&atom, &vertex) in &vertices {
            let parents: Vec<_> = order
                .parents(atom)
                .map(|parent| vertices.get(&parent))
                .collect();
            for &parent in parents.iter().rev().flatten() {
                graph.edges.add_edge(vertex, *parent, "≤".to_owned());
                graph.edges[vertex].kind = VertexKind::Plain;
            }
            if parents.contains(&None)
                || (order.atoms().len() > Graph::MOST_VERTICES + Base::COUNT
                    && vertex.index() + 1 == vertices.len())
            {
                graph.edges[vertex].kind = VertexKind::Unexplored;
            }
        }
        graph
    }
}

impl Program for AmpProgram {
    fn terms(&self) -> Vec<Span> {
        self.inner.terms()
    }

    fn size(&self, term: usize) -> u64 {
        self.inner.size(term)
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        let evaluation = match self.typed[term] {
            Ok((term, _)) if self.inner.rules.settings.shows(&COMPILED) => {
                match self.compiled(term) {
                    Ok(program) => {
                        Evaluation::new(Outcome::Value("compiled program")).showing(program)
                    }
                    Err(limit) => Evaluation::new(limit),
                }
            }
            _ => self.inner.run(term, budget),
        };
        self.with_warnings(term, evaluation)
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        let evaluation = self.inner.trace(term, budget, observer);
        self.with_warnings(term, evaluation)
    }

    fn stop(
        &mut self,
        term: usize,
        moves: &[Move],
        budget: &mut Budget,
    ) -> Result<Option<Stop>, Outcome> {
        self.inner.stop(term, moves, budget)
    }

    fn relate(
        &mut self,
        pair: [usize; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<Justification, Outcome> {
        self.inner.relate(pair, relation, budget)
    }

    fn warnings(&mut self, _: &mut Budget) -> Vec<Diagnostic> {
        let warnings = self.reordered.iter().map(|(_, warning)| warning.clone());
        warnings.take(Diagnostic::MOST_REPORTED).collect()
    }

    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic> {
        match kind == ORDER_GRAPH.name {
            true => Ok(self.order_graph()),
            false => self.inner.graph(term, kind, budget),
        }
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        self.inner.equal(left, right, budget)
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        self.inner.identical(left, right)
    }

    fn typing(&mut self, term: usize, _: &mut Budget) -> Result<Option<Typing>, Outcome> {
        Ok(Some(self.describe(self.typed[term].clone()?, true, &mut 0)))
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        let mut judgements = 0;
        let named = self.messages.iter().chain(&self.definitions);
        named
            .map(|&(name, typed)| {
                (
                    name.to_string(),
                    self.describe(typed, false, &mut judgements),
                )
            })
            .collect()
    }
}
