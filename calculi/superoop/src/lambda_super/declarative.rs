//! Figure 2 as it is printed, with S-Trans and in no order, over the types that a case mentions.
//!
//! The claims hold the algorithm to this, and test the paper's lemmas on it.

use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Name, Rule};

use super::subtyping::*;
use super::syntax::{Module, Term};
use super::types::{instantiate, intersection};

/// The types above each type are the bits of one number.
const MOST_TYPES: usize = u128::BITS as usize;

/// The least relation on some types that is closed under the rules.
pub(super) struct Declarative {
    pub(super) types: Vec<Id>,
    above: Vec<u128>,
}

/// One use of a rule other than S-Trans: its conclusion, and its premises.
type Instance = (&'static Rule, [usize; 2], Vec<[usize; 2]>);

/// `mtype(m, T)`, as Figure 3 defines it.
pub(super) fn mtype(
    module: &mut Module,
    name: Name,
    ty: Id,
    budget: &mut Budget,
) -> Result<Option<Id>, Limit> {
    budget.tick()?;
    let own = match module.terms[ty].clone() {
        Term::Unnamed(members) => members
            .iter()
            .find(|member| member.0 == name)
            .map(|member| member.1),
        Term::Applied(interface, arguments) => {
            let own = module.table.interfaces[&interface].members.get(&name);
            own.map(|own| instantiate(&mut module.terms, own.ty, &arguments))
        }
        _ => None,
    };
    let sources = match module.terms[ty] {
        _ if own.is_some() => return Ok(own),
        Term::And(left, right) => [left, right].into(),
        _ => module.parents(ty),
    };
    let mut found = Vec::new();
    for source in sources {
        found.extend(deep(|| mtype(module, name, source, budget))?);
    }
    Ok((!found.is_empty()).then(|| intersection(&mut module.terms, found)))
}

impl Declarative {
    /// The relation on `roots` and on their parts, their parents and the types of their members.
    pub(super) fn over(
        module: &mut Module,
        roots: &[Id],
        has_s_unnamed: bool,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut relation = Declarative {
            types: Vec::new(),
            above: Vec::new(),
        };
        for &root in roots {
            relation.number(root)?;
        }
        let (mut instances, mut next) = (Vec::new(), 0);
        while let Some(&ty) = relation.types.get(next) {
            for part in module.terms.children(ty) {
                relation.number(part)?;
            }
            for other in 0..=next {
                for pair in [[next, other], [other, next]] {
                    relation.add_instances(module, pair, has_s_unnamed, budget, &mut instances)?;
                }
            }
            for parent in module.parents(ty) {
                instances.push((&S_INTERFACE, [next, relation.number(parent)?], Vec::new()));
            }
            next += 1;
        }
        while relation.apply(&instances, budget) {}
        Ok(relation)
    }

    fn number(&mut self, ty: Id) -> Result<usize, Limit> {
        if let Some(known) = self.types.iter().position(|&own| own == ty) {
            return Ok(known);
        }
        if self.types.len() == MOST_TYPES {
            return Err(Limit::Nodes(MOST_TYPES));
        }
        self.types.push(ty);
        self.above.push(0);
        Ok(self.types.len() - 1)
    }

    /// Each rule whose conclusion fits the two types with these numbers.
    fn add_instances(
        &mut self,
        module: &mut Module,
        pair: [usize; 2],
        has_s_unnamed: bool,
        budget: &mut Budget,
        instances: &mut Vec<Instance>,
    ) -> Result<(), Limit> {
        let [lower, upper] = pair.map(|number| self.types[number]);
        let mut fitting: Vec<(&'static Rule, Vec<[Id; 2]>)> = Vec::new();
        let mut axiom = |rule, fits: bool| fitting.extend(fits.then(|| (rule, Vec::new())));
        axiom(&S_REFL, lower == upper);
        axiom(&S_TOP, module.terms[upper] == Term::Object);
        axiom(
            &S_AND_L,
            matches!(module.terms[lower], Term::And(left, _) if left == upper),
        );
        axiom(
            &S_AND_R,
            matches!(module.terms[lower], Term::And(_, right) if right == upper),
        );
        match (&module.terms[lower], &module.terms[upper]) {
            (_, &Term::And(s, t)) => fitting.push((&S_AND, vec![[lower, s], [lower, t]])),
            (&Term::Arrow(s, t), &Term::Arrow(u, v)) => {
                fitting.push((&S_ARROW, vec![[u, s], [t, v]]))
            }
            (&Term::Forall(s), &Term::Forall(t)) => fitting.push((&S_FORALL, vec![[s, t]])),
            (Term::Applied(i, given), Term::Applied(j, wanted)) if i == j => {
                let both_ways = given
                    .iter()
                    .zip(wanted)
                    .flat_map(|(&s, &t)| [[s, t], [t, s]]);
                fitting.push((&S_INV, both_ways.collect()));
            }
            (_, Term::Unnamed(members)) if has_s_unnamed => {
                let mut premises = Vec::new();
                for &(name, needed) in members.clone().iter() {
                    premises.push(mtype(module, name, lower, budget)?.map(|found| [found, needed]));
                }
                fitting.extend(
                    premises
                        .into_iter()
                        .collect::<Option<_>>()
                        .map(|all| (&S_UNNAMED, all)),
                );
            }
            _ => {}
        }
        for (rule, premises) in fitting {
            let numbered = premises
                .into_iter()
                .map(|[s, t]| Ok([self.number(s)?, self.number(t)?]));
            instances.push((rule, pair, numbered.collect::<Result<_, Limit>>()?));
        }
        Ok(())
    }

    fn has(&self, [lower, upper]: [usize; 2]) -> bool {
        self.above[lower] >> upper & 1 == 1
    }

    /// Uses every rule once more, and tells whether anything new follows.
    fn apply(&mut self, instances: &[Instance], budget: &mut Budget) -> bool {
        let before = self.above.clone();
        for (rule, pair, premises) in instances {
            if !self.has(*pair) && premises.iter().all(|&premise| self.has(premise)) {
                budget.cover(rule);
                self.above[pair[0]] |= 1 << pair[1];
            }
        }
        for middle in 0..self.types.len() {
            for lower in 0..self.types.len() {
                if self.has([lower, middle]) && self.above[middle] & !self.above[lower] != 0 {
                    budget.cover(&S_TRANS);
                    self.above[lower] |= self.above[middle];
                }
            }
        }
        before != self.above
    }

    /// `lower <: upper`, for two of its types.
    pub(super) fn derives(&self, lower: Id, upper: Id) -> bool {
        let number = |ty: Id| self.types.iter().position(|&own| own == ty);
        number(lower)
            .zip(number(upper))
            .is_some_and(|pair| self.has(pair.into()))
    }

    /// Each two of its types, and whether the first is below the second.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (Id, Id, bool)> {
        let all = 0..self.types.len();
        let pairs = all
            .clone()
            .flat_map(move |lower| all.clone().map(move |upper| [lower, upper]));
        pairs.map(|pair| (self.types[pair[0]], self.types[pair[1]], self.has(pair)))
    }
}
