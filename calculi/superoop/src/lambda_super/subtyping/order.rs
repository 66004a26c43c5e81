//! What keeps subtyping fast, and finite: remembered answers, and the questions that are open.

use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Name, Settings};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Premises, Reason};
use crate::conditions::{S_UNNAMED_RULE, T_AND_RULE};
use crate::lambda_super::syntax::Module;

/// Expansive inheritance can ask ever larger questions, so only so many may be open at once.
const MOST_OPEN_QUESTIONS: usize = 500_000;

/// Decides subtyping, and remembers why each answer holds.
#[derive(Debug, Default)]
pub(in crate::lambda_super) struct Subtyping {
    /// Whether each of our two rules is on. With neither, the system is the paper's.
    pub(in crate::lambda_super) has_t_and: bool,
    pub(in crate::lambda_super) has_s_unnamed: bool,
    answers: FxHashMap<(Id, Id), Option<Reason>>,
    open: FxHashSet<(Id, Id)>,
    /// How often a question led back to itself. A failure that met one is not final.
    cycles: u64,
    member_types: FxHashMap<(Name, Id), Option<Id>>,
}

impl Subtyping {
    pub(in crate::lambda_super) fn new(settings: &Settings) -> Self {
        Subtyping {
            has_t_and: settings.keeps(&T_AND_RULE),
            has_s_unnamed: settings.keeps(&S_UNNAMED_RULE),
            ..Subtyping::default()
        }
    }
}

/// [`Subtyping`] at work on one program.
pub(in crate::lambda_super) struct Order<'a> {
    pub(in crate::lambda_super) module: &'a mut Module,
    pub(in crate::lambda_super) known: &'a mut Subtyping,
    pub(in crate::lambda_super) budget: &'a mut Budget,
}

impl Order<'_> {
    /// `lower <: upper`
    pub(in crate::lambda_super) fn holds(&mut self, lower: Id, upper: Id) -> Result<bool, Limit> {
        if let Some(axiom) = self.axiom(lower, upper) {
            self.budget.cover(axiom);
            return Ok(true);
        }
        if let Some(answer) = self.known.answers.get(&(lower, upper)) {
            return Ok(answer.is_some());
        }
        self.spend()?;
        if !self.known.open.insert((lower, upper)) {
            self.known.cycles += 1;
            return Ok(false);
        }
        let cycles = self.known.cycles;
        let reason = deep(|| self.by_rules(lower, upper));
        self.known.open.remove(&(lower, upper));
        let reason = reason?;
        reason.iter().for_each(|(rule, _)| self.budget.cover(rule));
        let holds = reason.is_some();
        if holds || cycles == self.known.cycles {
            self.known.answers.insert((lower, upper), reason);
        }
        Ok(holds)
    }

    pub(super) fn spend(&mut self) -> Result<(), Limit> {
        if self.known.open.len() > MOST_OPEN_QUESTIONS {
            return Err(Limit::Nodes(MOST_OPEN_QUESTIONS));
        }
        let remembered = self.known.answers.len() + self.known.member_types.len();
        self.budget
            .hold(4 * (remembered + self.module.terms.node_count()))?;
        self.budget.poll()
    }

    /// The last rule and the premises of a subtyping that [`Order::holds`] has confirmed.
    pub(in crate::lambda_super) fn reason(&mut self, lower: Id, upper: Id) -> Option<Reason> {
        match self.axiom(lower, upper) {
            Some(axiom) => Some((axiom, Premises::new())),
            None => self.known.answers.get(&(lower, upper))?.clone(),
        }
    }

    /// `mtype(m, T)`
    pub(in crate::lambda_super) fn mtype(
        &mut self,
        name: Name,
        ty: Id,
    ) -> Result<Option<Id>, Limit> {
        if let Some(&known) = self.known.member_types.get(&(name, ty)) {
            return Ok(known);
        }
        self.spend()?;
        let found = deep(|| self.mtype_by_rules(name, ty))?;
        self.known.member_types.insert((name, ty), found);
        Ok(found)
    }
}
