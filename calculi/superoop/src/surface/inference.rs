//! The state of type inference, and how its failures are worded.

use std::rc::Rc;

use calculi_core::{Budget, Diagnostic, Id, Limit, Name, Rule, Span};
use rustc_hash::FxHashMap;

use super::hierarchy::Hierarchy;
use super::printer::TypePrinter;
use super::subtyping::{Clash, Failure, Solver};
use super::syntax::{Decl, Kind, Module, Named};
use super::types::{Level, Scheme, Types};
use crate::outcomes::Refusal;

/// A type node with its bounds and cache entries takes about this many of the budget's nodes.
const NODES_PER_TYPE: usize = 4;

pub(super) type Inferred<T> = Result<T, Refusal>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub(super) scheme: Scheme,
    pub(super) span: Span,
    pub(super) is_field: bool,
}

/// What is known of a declaration.
#[derive(Clone, Debug, Default)]
pub(super) struct Known {
    /// A rigid variable for each type parameter.
    pub(super) parameters: Vec<Id>,
    /// The parent class and the interfaces, with their arguments.
    pub(super) parents: Vec<Id>,
    /// The members of a class, with those of its mixins and without those of its parent.
    pub(super) members: Named<Member>,
    /// The type of a function, a module or a constructor, or what an alias stands for.
    pub(super) scheme: Option<Scheme>,
    /// A mixin's signature, unless the mixin was rejected.
    pub(super) mixin: Option<Rc<MixinSignature>>,
}

/// `∀Ā. {this: T, super: R, m̄: S̄}`
#[derive(Clone, Debug)]
pub(super) struct MixinSignature {
    pub(super) this: Id,
    pub(super) refinement: Named<Id>,
    pub(super) parameters: Vec<Id>,
    pub(super) methods: Named<Id>,
}

/// What `super.m` means in the method being checked.
#[derive(Debug, Default)]
pub(super) struct Inherited {
    pub(super) members: Named<Id>,
    /// Whether a member that is asked for becomes a requirement, as in a mixin with no annotation.
    pub(super) is_inferred: bool,
    pub(super) parent: Option<Id>,
}

pub(super) struct Inference {
    pub(super) module: Rc<Module>,
    pub(super) hierarchy: Rc<Hierarchy>,
    pub(super) budget: Budget,
    /// How much more inference may do. A claim lowers this, since its budget has no clock.
    pub(super) effort: u64,
    pub(super) types: Types,
    pub(super) solver: Solver,
    pub(super) known: Vec<Known>,
    pub(super) level: Level,
    /// The types of local variables, by their binders' numbers.
    pub(super) locals: FxHashMap<usize, Scheme>,
    /// The type variables that annotations have named, from the outermost.
    pub(super) named: Vec<(Name, Id)>,
    /// The type of `this`, and the level at which `super`'s requirements are made.
    pub(super) this: Option<(Id, Level)>,
    pub(super) inherited: Inherited,
    pub(super) expansions: FxHashMap<Id, Id>,
    /// The types that simplification has made, each with its polarity.
    pub(super) simplified: rustc_hash::FxHashSet<(Id, bool)>,
}

/// Why one type must be below another, for the error if it is not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reason {
    pub(super) code: &'static str,
    pub(super) span: Span,
    pub(super) rule: &'static Rule,
    pub(super) premise: usize,
}

impl Reason {
    /// The last premise of `rule`, at `span`.
    pub(super) fn of(rule: &'static Rule, span: Span) -> Self {
        Reason {
            code: "type-mismatch",
            span,
            rule,
            premise: rule.premises.len() - 1,
        }
    }
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Inference {
    pub(super) fn new(module: Rc<Module>, hierarchy: Hierarchy, budget: Budget) -> Self {
        Inference {
            known: vec![Known::default(); module.declarations.len()],
            module,
            hierarchy: Rc::new(hierarchy),
            budget,
            effort: u64::MAX,
            types: Types::default(),
            solver: Solver::default(),
            level: 1,
            locals: FxHashMap::default(),
            named: Vec::new(),
            this: None,
            inherited: Inherited::default(),
            expansions: FxHashMap::default(),
            simplified: Default::default(),
        }
    }

    pub(super) fn spend(&mut self) -> Result<(), Limit> {
        self.budget
            .hold(NODES_PER_TYPE * self.types.graph.node_count() + self.solver.size())?;
        self.effort = self.effort.checked_sub(1).ok_or(Limit::Cancelled)?;
        self.budget.poll()
    }

    pub(super) fn fresh(&mut self) -> Id {
        self.types.fresh(self.level)
    }

    /// Checks one item from a clean slate, and forgets what it assumed if it fails.
    pub(super) fn attempt<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Inferred<T>,
    ) -> Inferred<T> {
        (self.level, self.this) = (1, None);
        self.named.clear();
        self.locals = FxHashMap::default();
        let checked = check(self);
        if checked.is_err() {
            self.undo_to(0);
        }
        self.solver.commit();
        self.level = 1;
        checked
    }

    /// `lower <: upper`
    pub(super) fn require(&mut self, lower: Id, upper: Id, reason: Reason) -> Inferred<()> {
        match self.constrain(lower, upper) {
            Ok(()) => Ok(()),
            Err(Failure::Limit(limit)) => Err(limit.into()),
            Err(Failure::Clash(clash)) => Err(self.explain(&clash, reason).into()),
        }
    }

    /// The declaration whose text holds `span`.
    fn owner(&self, span: Span) -> Option<Decl> {
        let declarations = &self.module.declarations;
        let decl = declarations
            .partition_point(|it| it.extent.start <= span.start)
            .checked_sub(1)?;
        contains(declarations[decl].extent, span).then_some(decl)
    }

    pub(super) fn explain(&self, clash: &Clash, reason: Reason) -> Diagnostic {
        let [given, needed] = [clash.lower, clash.upper].map(|ty| TypePrinter::outline(self, ty));
        let owner = clash.blame.need.and_then(|span| self.owner(span));
        let mixin = owner
            .map(|decl| &self.module.declarations[decl])
            .filter(|it| it.kind == Kind::Mixin);
        let asker = mixin.map_or("this".to_owned(), |mixin| {
            format!("the mixin `{}`", mixin.name)
        });
        let message = match (clash.missing, mixin) {
            (Some(name), None) => format!("{given} has no member `{name}`"),
            (Some(name), Some(_)) => {
                format!("{asker} needs a member `{name}`, which {given} does not have")
            }
            (None, None) => format!("{given} is given where {needed} is needed"),
            (None, Some(_)) => format!("{asker} needs {needed}, but is given {given}"),
        };
        let code = if clash.missing.is_some() && reason.code == "type-mismatch" {
            "no-member"
        } else {
            reason.code
        };
        let source = clash
            .blame
            .from
            .filter(|&from| clash.missing.is_none() && contains(reason.span, from));
        let place = source.unwrap_or(reason.span);
        let mut error = Diagnostic::error(code, message).at(place);
        if let Some(from) = clash.blame.from.filter(|&from| from != place) {
            error = error.label(from, "the value comes from here");
        }
        if let Some(need) = clash.blame.need.filter(|&need| !contains(need, place)) {
            error = error.label(need, format!("{asker} asks for it"));
        }
        error.premise(reason.rule, reason.rule.premises[reason.premise])
    }
}
