//! What the typing rules work with: the context, derivations, and the wording of errors.

use std::rc::Rc;

use calculi_core::stack::deep;
use calculi_core::{
    Derivation, Diagnostic, Doc, Id, Limit, Name, Rule, Span, doc, judgement, limits, name,
};
use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::printer::Printer;
use super::subtyping::{Order, S_FORALL};
use super::syntax::Context;
use crate::keywords::SUBTYPE;
use crate::outcomes::Refusal;

pub(super) type Checked<T> = Result<T, Refusal>;

/// A derivation, if derivations are kept.
pub(super) type Proof = Option<Derivation>;

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) term: Id,
    pub(super) span: Span,
    pub(super) ty: Id,
    pub(super) proof: Proof,
}

pub(super) struct Checker<'a> {
    pub(super) order: Order<'a>,
    pub(super) context: Context,
    /// The types of the top-level `name := term`.
    pub(super) defined: &'a mut FxHashMap<Name, Id>,
    pub(super) derives: bool,
    pub(super) choices: Choices,
    pub(super) places: Rc<[Span]>,
    pub(super) visited: usize,
    printed: u64,
}

impl<'a> Checker<'a> {
    pub(super) fn new(order: Order<'a>, defined: &'a mut FxHashMap<Name, Id>) -> Self {
        Checker {
            order,
            context: Context::default(),
            defined,
            derives: false,
            choices: Choices::default(),
            places: Rc::default(),
            visited: 0,
            printed: 0,
        }
    }

    /// The first run of `check` that succeeds, or else the error of the first.
    pub(super) fn for_some_choices<T>(
        &mut self,
        mut check: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.choices = Choices::default();
        let first = check(self);
        while matches!(first, Err(Refusal::Error(_))) && self.choices.advance() {
            match check(self) {
                Err(Refusal::Error(_)) => {}
                ended => return ended,
            }
        }
        first
    }

    pub(super) fn conclude(
        &mut self,
        rule: &'static Rule,
        place: (Id, Span),
        ty: Id,
        premises: Vec<Proof>,
    ) -> Checked<Typed> {
        let (term, span) = place;
        self.order.budget.cover(rule);
        let proof = self.prove(rule, &[term, ty], premises, |printer| {
            judgement(printer.context(), printer.term(term), ":", printer.term(ty))
        })?;
        Ok(Typed {
            term,
            span,
            ty,
            proof,
        })
    }

    /// One use of `rule`, if derivations are kept. `shown` is what its conclusion prints.
    pub(super) fn prove(
        &mut self,
        rule: &'static Rule,
        shown: &[Id],
        premises: Vec<Proof>,
        conclusion: impl FnOnce(&mut Printer) -> Doc,
    ) -> Result<Proof, Limit> {
        if !self.derives {
            return Ok(None);
        }
        let terms = &self.order.module.terms;
        let assumed = self.context.variables.iter().map(|&(_, ty)| ty);
        let sizes = assumed.chain(shown.iter().copied().map(Some));
        self.printed += sizes
            .map(|id| id.map_or(1, |id| u64::from(terms.size(id))))
            .sum::<u64>();
        // Each application copies the derivations of its premises.
        let copied = premises
            .iter()
            .flatten()
            .map(|proof| proof.outline().count() as u64);
        self.printed += copied.sum::<u64>();
        if self.printed > u64::from(limits::PRINTED_NODES) {
            return Err(Limit::Output);
        }
        let conclusion = conclusion(&mut Printer::within(self.order.module, &self.context));
        Ok(Some(Derivation::new(
            rule,
            conclusion,
            premises.into_iter().flatten().collect(),
        )))
    }

    pub(super) fn derive_subtyping(&mut self, lower: Id, upper: Id) -> Result<Proof, Limit> {
        let reason = self.derives.then(|| self.order.reason(lower, upper));
        let Some((rule, pairs)) = reason.flatten() else {
            return Ok(None);
        };
        let depth = self.context.variables.len();
        if *rule == S_FORALL {
            let hint = self.order.module.terms.hint(lower);
            self.context
                .variables
                .push((hint.unwrap_or(name!("X")), None));
        }
        let premises: Result<_, _> = (pairs.into_iter())
            .map(|(lower, upper)| deep(|| self.derive_subtyping(lower, upper)))
            .collect();
        self.context.variables.truncate(depth);
        self.prove(rule, &[lower, upper], premises?, |printer| {
            doc![printer.term(lower), " ", &SUBTYPE, " ", printer.term(upper)]
        })
    }

    pub(super) fn quote(&self, term: Id) -> String {
        Printer::within(self.order.module, &self.context).quote(term)
    }

    pub(super) fn mismatch(
        &self,
        typed: &Typed,
        needed: Id,
        rule: &Rule,
        premise: usize,
    ) -> Refusal {
        let (found, needed) = (self.quote(typed.ty), self.quote(needed));
        let message = format!("this has type {found}, which is not a subtype of {needed}");
        let error = Diagnostic::error("type-mismatch", message).at(typed.span);
        error.premise(rule, rule.premises[premise]).into()
    }

    pub(super) fn not_applicable(&self, typed: &Typed, kind: &str, rule: &Rule) -> Refusal {
        let message = format!(
            "this has type {}, so it is not {kind}",
            self.quote(typed.ty)
        );
        let error = Diagnostic::error("not-a-function", message).at(typed.span);
        error.premise(rule, rule.premises[0]).into()
    }

    pub(super) fn no_member(&self, name: Name, ty: Id, span: Span, rule: &Rule) -> Refusal {
        let message = format!("the type {} has no member `{name}`", self.quote(ty));
        let known = self.order.module.mnames(ty);
        Diagnostic::error("no-member", message)
            .at(span)
            .premise(rule, rule.premises[1])
            .suggesting(name.as_str(), known.into_iter().map(Name::as_str))
            .into()
    }

    pub(super) fn unrefined(&self, name: Name, span: Span, rule: &Rule) -> Refusal {
        if self.context.this.is_none() {
            return outside_mixin("super", span, rule, rule.premises[0]);
        }
        Diagnostic::error(
            "no-member",
            format!("this mixin does not ask `super` for `{name}`"),
        )
        .at(span)
        .premise(rule, rule.premises[1])
        .hint(format!("add `super: {{{name}: …}}` to the mixin"))
        .into()
    }
}

pub(super) fn outside_mixin(word: &str, span: Span, rule: &Rule, premise: &str) -> Refusal {
    let message = format!("there is no `{word}` outside a mixin");
    let error = Diagnostic::error("outside-mixin", message).at(span);
    error.premise(rule, premise).into()
}
