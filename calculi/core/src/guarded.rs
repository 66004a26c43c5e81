//! What holds of every program, whatever its calculus.

use crate::rewriting::{Justification, Move, Relation, Stop};
use crate::{
    About, Budget, Diagnostic, Equality, Evaluation, Graph, Observer, Outcome, Program, Span,
    Typing,
};

/// `program`, with an error for a term or a graph that it lacks. Terms that differ only in their
/// bound names are equal in it, even if they have no result.
pub fn guarded(about: &'static About, program: impl Program + 'static) -> Box<dyn Program> {
    let count = program.terms().len();
    Box::new(Guarded {
        about,
        program,
        count,
    })
}

struct Guarded<P> {
    about: &'static About,
    program: P,
    count: usize,
}

impl<P> Guarded<P> {
    fn require(&self, term: usize) -> Result<(), Diagnostic> {
        if term < self.count {
            return Ok(());
        }
        Err(Diagnostic::no_such_term(term, self.count))
    }
}

impl<P: Program> Program for Guarded<P> {
    fn terms(&self) -> Vec<Span> {
        self.program.terms()
    }

    fn size(&self, term: usize) -> u64 {
        self.require(term).map_or(0, |()| self.program.size(term))
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        self.require(term)
            .map_or_else(Evaluation::new, |()| self.program.run(term, budget))
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        match self.require(term) {
            Ok(()) => self.program.trace(term, budget, observer),
            Err(error) => Evaluation::new(error),
        }
    }

    fn stop(
        &mut self,
        term: usize,
        moves: &[Move],
        budget: &mut Budget,
    ) -> Result<Option<Stop>, Outcome> {
        self.require(term)?;
        self.program.stop(term, moves, budget)
    }

    fn relate(
        &mut self,
        pair: [usize; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<Justification, Outcome> {
        self.require(pair[0].max(pair[1]))?;
        self.program.relate(pair, relation, budget)
    }

    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic> {
        self.require(term)?;
        self.about.require("graph", kind, self.about.graphs)?;
        self.program.graph(term, kind, budget)
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        if let Err(error) = self.require(left.max(right)) {
            return Equality::Unknown(error.into());
        }
        match self.program.equal(left, right, budget) {
            Equality::Unknown(Outcome::Diverges(_) | Outcome::Limit(_) | Outcome::Stuck(_))
                if self.program.identical(left, right) =>
            {
                Equality::Equal
            }
            equality => equality,
        }
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        self.require(left.max(right)).is_ok() && self.program.identical(left, right)
    }

    fn typing(&mut self, term: usize, budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        self.require(term)?;
        self.program.typing(term, budget)
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        self.program.signatures()
    }

    fn warnings(&mut self, budget: &mut Budget) -> Vec<Diagnostic> {
        self.program.warnings(budget)
    }
}
