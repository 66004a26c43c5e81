//! Subtyping (Figure 2) and `mtype` (Figure 3).
//!
//! The algorithm splits an intersection on the right, then tries each side of one on the left, and
//! climbs to parents. It uses S-Trans only after an axiom, so what it finds is a derivation in the
//! paper's declarative rules.

mod join;
mod order;

use calculi_core::{Id, Limit, Name, Rule};
use smallvec::{SmallVec, smallvec};

pub(super) use order::{Order, Subtyping};

use super::syntax::Term;
use super::types::{instantiate, intersection};

pub(super) static S_REFL: Rule = Rule::new("S-Refl", &[], "T <: T");
pub(super) static S_TRANS: Rule = Rule::new("S-Trans", &["S <: U", "U <: T"], "S <: T");
pub(super) static S_TOP: Rule = Rule::new("S-Top", &[], "T <: Object");
pub(super) static S_INTERFACE: Rule =
    Rule::new("S-Interface", &["S ∈ parents(I[T…])"], "I[T…] <: S");
pub(super) static S_INV: Rule = Rule::new("S-Inv", &["Sᵢ <: Tᵢ", "Tᵢ <: Sᵢ"], "I[S…] <: I[T…]");
pub(super) static S_AND_L: Rule = Rule::new("S-AndL", &[], "S & T <: S");
pub(super) static S_AND_R: Rule = Rule::new("S-AndR", &[], "S & T <: T");
pub(super) static S_AND: Rule = Rule::new("S-And", &["U <: S", "U <: T"], "U <: S & T");
pub(super) static S_ARROW: Rule = Rule::new("S-Arrow", &["U <: S", "T <: V"], "S → T <: U → V");
pub(super) static S_FORALL: Rule = Rule::new("S-Forall", &["S <: T"], "∀X. S <: ∀X. T");
pub(super) static S_UNNAMED: Rule =
    Rule::new("S-Unnamed", &["mtype(mᵢ, T) <: Sᵢ"], "T <: {mᵢ: Sᵢ}");

type Premises = SmallVec<[(Id, Id); 2]>;
type Reason = (&'static Rule, Premises);

impl Order<'_> {
    /// The rule with no premise about subtyping that gives `lower <: upper`, if there is one.
    fn axiom(&mut self, lower: Id, upper: Id) -> Option<&'static Rule> {
        match (&self.module.terms[lower], &self.module.terms[upper]) {
            _ if lower == upper => Some(&S_REFL),
            (_, Term::Object) => Some(&S_TOP),
            (Term::And(left, _), _) if *left == upper => Some(&S_AND_L),
            (Term::And(_, right), _) if *right == upper => Some(&S_AND_R),
            _ => (self.module.parents(lower).contains(&upper)).then_some(&S_INTERFACE),
        }
    }

    /// The other rules. [`Order::holds`] decides their premises.
    fn by_rules(&mut self, lower: Id, upper: Id) -> Result<Option<Reason>, Limit> {
        let terms = &self.module.terms;
        match (terms[lower].clone(), terms[upper].clone()) {
            (_, Term::And(left, right)) => {
                self.by(&S_AND, smallvec![(lower, left), (lower, right)])
            }
            (_, Term::Unnamed(members)) if self.known.has_s_unnamed => {
                let mut premises = Premises::new();
                for &(name, needed) in members.iter() {
                    let Some(found) = self.mtype(name, lower)? else {
                        return Ok(None);
                    };
                    premises.push((found, needed));
                }
                self.by(&S_UNNAMED, premises)
            }
            (Term::And(left, right), _) => self.through(lower, &[left, right], upper),
            (Term::Arrow(from, to), Term::Arrow(narrower, wider)) => {
                self.by(&S_ARROW, smallvec![(narrower, from), (to, wider)])
            }
            (Term::Forall(body), Term::Forall(wider)) => {
                self.by(&S_FORALL, smallvec![(body, wider)])
            }
            (Term::Applied(name, given), Term::Applied(same, wanted)) if name == same => {
                let pairs = given.into_iter().zip(wanted);
                self.by(&S_INV, pairs.flat_map(|(s, t)| [(s, t), (t, s)]).collect())
            }
            (Term::Applied(..), Term::Applied(..)) => {
                let parents = self.module.parents(lower);
                self.through(lower, &parents, upper)
            }
            _ => Ok(None),
        }
    }

    fn by(&mut self, rule: &'static Rule, premises: Premises) -> Result<Option<Reason>, Limit> {
        for &(lower, upper) in &premises {
            if !self.holds(lower, upper)? {
                return Ok(None);
            }
        }
        Ok(Some((rule, premises)))
    }

    /// S-Trans, through the first of `steps` that will do. An axiom puts each above `lower`.
    fn through(&mut self, lower: Id, steps: &[Id], upper: Id) -> Result<Option<Reason>, Limit> {
        for &step in steps {
            if self.holds(step, upper)? {
                return Ok(Some((&S_TRANS, smallvec![(lower, step), (step, upper)])));
            }
        }
        Ok(None)
    }

    /// `mtype(m, T)`: an interface's own signature, or else the intersection of its parents'.
    fn mtype_by_rules(&mut self, name: Name, ty: Id) -> Result<Option<Id>, Limit> {
        let module = &mut *self.module;
        let sources = match module.terms[ty].clone() {
            Term::Unnamed(members) => {
                let position = members.binary_search_by_key(&name, |&(member, _)| member);
                return Ok(position.ok().map(|position| members[position].1));
            }
            Term::Applied(interface, arguments) => {
                if let Some(own) = module.table.interfaces[&interface].members.get(&name) {
                    return Ok(Some(instantiate(&mut module.terms, own.ty, &arguments)));
                }
                module.parents(ty)
            }
            Term::And(left, right) => smallvec![left, right],
            _ => return Ok(None),
        };
        let mut found = Vec::new();
        for source in sources {
            found.extend(self.mtype(name, source)?);
        }
        // A diamond brings one signature twice, and T & T is no more than T.
        found.dedup();
        Ok((!found.is_empty()).then(|| intersection(&mut self.module.terms, found)))
    }
}
