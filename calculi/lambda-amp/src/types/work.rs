//! What keeps questions about types fast, and finite: remembered answers, and a count of work.

use std::rc::Rc;

use calculi_core::{Budget, Limit, Memo, deadline, limits};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Branch, Table, Ty, Type, Types, Unselected};

/// The work on types that checking a program, or one step, may take. Comparing two atoms is 1.
const MOST_WORK: u64 = 600_000_000;

/// Comparing atoms does not recurse, so the deadline is minded by the work that is done.
const WORK_PER_CHECKPOINT: u64 = 1 << 10;

/// The branches in all the tables that are kept.
const MOST_TABLED_BRANCHES: usize = 1 << 20;

/// The work that a remembered answer counts as. It bounds their memory too.
pub(super) const REMEMBERING: u64 = 60;
const SMALLEST_REMEMBERED: u32 = 24;

/// Answers that depend on the conditions in force, or on the subsystem.
#[derive(Clone, Debug, Default)]
pub(super) struct Answers {
    subtypes: Memo<(Ty, Ty), bool, SMALLEST_REMEMBERED>,
    selections: FxHashMap<(Ty, Ty), Result<usize, Unselected>>,
    pub(super) well_formed: FxHashSet<Ty>,
}

impl Types {
    /// `sub ≤ sup`
    #[inline]
    pub(crate) fn is_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        match (self[sub], self[sup]) {
            (Type::Atom(_), Type::Atom(_)) => self.spend(1) && self.by_rules(sub, sup),
            _ => sub == sup || self.is_compound_subtype(sub, sup),
        }
    }

    fn is_compound_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        let size = self.size(sub).min(self.size(sup));
        let decide = |types: &mut Self| {
            (size < SMALLEST_REMEMBERED || types.spend(REMEMBERING)) && types.by_rules(sub, sup)
        };
        self.spend(2)
            && self.system.allows(self, sub, sup)
            && Memo::recall(
                self,
                |types| &mut types.answers.subtypes,
                ((sub, sup), size),
                decide,
            )
    }

    /// The place of the least branch of `ty` that takes `argument`.
    pub(crate) fn select(&mut self, ty: Ty, argument: Ty) -> Result<usize, Unselected> {
        if let Some(&known) = self.answers.selections.get(&(ty, argument)) {
            return known;
        }
        self.spend(REMEMBERING);
        let selected = self.least_applicable(ty, argument);
        self.answers.selections.insert((ty, argument), selected);
        selected
    }

    /// The branch that [`Types::select`] picks.
    pub(crate) fn selected(&mut self, ty: Ty, argument: Ty) -> Result<Branch, Unselected> {
        let place = self.select(ty, argument)?;
        Ok(self.table(ty).branches[place])
    }

    /// A type takes over the table of its prefix, which is seldom needed again.
    pub(crate) fn table(&mut self, ty: Ty) -> Rc<Table> {
        if let Some(known) = self.tables.get(&ty) {
            return known.clone();
        }
        let (mut table, added) = match self.graph[ty] {
            Type::Overloaded(prefix, last) if let Some(table) = self.tables.remove(&prefix) => {
                (table, vec![last])
            }
            _ => (Rc::default(), self.branches(ty)),
        };
        self.spend(4 * added.len() as u64);
        self.tabled_branches += added.len();
        if self.tabled_branches > MOST_TABLED_BRANCHES {
            self.tables.clear();
            self.tabled_branches = 0;
        }
        for branch in added {
            Rc::make_mut(&mut table).push(self[branch.input], branch);
        }
        self.tables.insert(ty, table.clone());
        table
    }

    /// Counts some work, and says whether it was allowed. If not, every answer is worthless.
    #[inline]
    pub(crate) fn spend(&mut self, work: u64) -> bool {
        if self.work % WORK_PER_CHECKPOINT + work >= WORK_PER_CHECKPOINT {
            deadline::checkpoint();
        }
        self.work += work;
        !self.is_exhausted()
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.work > MOST_WORK
    }

    /// Starts the count of work again, and says whether the answers since the last time hold.
    pub(crate) fn refresh(&mut self) -> bool {
        let was_exhausted = self.is_exhausted();
        if was_exhausted {
            self.answers = Answers::default();
            self.bounds.clear();
        }
        self.work = 0;
        !was_exhausted
    }

    /// As [`Types::refresh`], during a run.
    #[inline]
    pub(crate) fn settle(&mut self, budget: &Budget) -> Result<(), Limit> {
        let was_slow = self.work > 10_000;
        if !self.refresh() {
            return Err(Limit::Nodes(limits::LIVE_NODES));
        }
        if was_slow {
            budget.check_clock()
        } else {
            Ok(())
        }
    }
}
