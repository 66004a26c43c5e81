//! The domain of most claims: a few terms in one graph.

use super::{Choices, Domain};
use crate::{Diagnostic, Id, Node, Settings, Sources, TermGraph};

/// A way to make, simplify, print and read single terms.
pub trait TermDomain: Send + Sync + 'static {
    /// The syntax of the terms.
    type Node: Node;

    /// The name of their calculus.
    fn calculus(&self) -> &'static str;

    /// As [`Domain::enumerate`], for one term.
    fn enumerate(
        &self,
        terms: &mut TermGraph<Self::Node>,
        choices: &mut Choices,
        size: usize,
    ) -> Option<Id>;

    /// As [`Domain::sample`], for one term.
    fn sample(
        &self,
        terms: &mut TermGraph<Self::Node>,
        choices: &mut Choices,
        size: usize,
    ) -> Option<Id> {
        self.enumerate(terms, choices, size)
    }

    /// What may stand in for one subterm when a case shrinks.
    fn simpler(&self, terms: &mut TermGraph<Self::Node>, subterm: Id) -> Vec<Id> {
        terms.children(subterm).collect()
    }

    /// Whether a shrunk term or a user's term is one of this domain.
    fn admits(&self, _terms: &TermGraph<Self::Node>, _term: Id) -> bool {
        true
    }

    /// The nodes of a term, as [`TermDomain::enumerate`] counts them.
    fn size(&self, terms: &TermGraph<Self::Node>, term: Id) -> usize {
        terms.size(term) as usize
    }

    /// The term on one line.
    fn print(&self, terms: &TermGraph<Self::Node>, term: Id) -> String;

    /// Adds the terms of a program to `terms`.
    fn read(
        &self,
        terms: &mut TermGraph<Self::Node>,
        sources: &Sources,
    ) -> Result<Vec<Id>, Vec<Diagnostic>>;
}

/// `term` with one part changed. Each node is as likely to be the one, and `change` gets it with
/// the terms around it, the outermost first, each with the number of the child that leads on.
pub fn near_miss<N: Node>(
    terms: &mut TermGraph<N>,
    term: Id,
    choices: &mut Choices,
    change: impl FnOnce(&mut TermGraph<N>, &mut Choices, Id, &[(Id, usize)]) -> Option<Id>,
) -> Option<Id> {
    let (mut part, mut around) = (term, Vec::new());
    loop {
        let children = terms.children(part).enumerate();
        let mut ways: Vec<_> = children
            .map(|way| (terms.size(way.1) as usize, Some(way)))
            .collect();
        ways.push((1, None));
        let Some((position, child)) = choices.weighted(&ways)? else {
            break;
        };
        around.push((part, position));
        part = child;
    }
    let changed = change(terms, choices, part, &around).filter(|&changed| changed != part)?;
    let put_back = |inner, &(outer, position)| terms.replace_child(outer, position, inner);
    Some(around.iter().rev().fold(changed, put_back))
}

/// `K` terms and the graph that holds them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TermCase<N, const K: usize = 1> {
    /// The graph, which the test may add to.
    pub terms: TermGraph<N>,
    /// The terms.
    pub roots: [Id; K],
}

/// The cases made of `K` terms of one domain. Their sizes add up to the case's.
#[derive(Clone, Copy, Debug)]
pub struct Tuples<D, const K: usize = 1>(pub D);

impl<D: TermDomain, const K: usize> Tuples<D, K> {
    fn build(
        choices: &mut Choices,
        size: usize,
        term: impl Fn(&mut TermGraph<D::Node>, &mut Choices, usize) -> Option<Id>,
    ) -> Option<TermCase<D::Node, K>> {
        let mut terms = TermGraph::default();
        let mut roots = smallvec::SmallVec::<[Id; 4]>::new();
        let mut left = size;
        for later in (0..K).rev() {
            let own = match later {
                0 => left,
                _ => choices.between(1, left.checked_sub(later)?)?,
            };
            left -= own;
            roots.push(term(&mut terms, choices, own)?);
        }
        let roots = roots.as_slice().try_into().ok()?;
        Some(TermCase { terms, roots })
    }
}

impl<D: TermDomain, const K: usize> Domain for Tuples<D, K> {
    type Case = TermCase<D::Node, K>;

    fn calculus(&self) -> &'static str {
        self.0.calculus()
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Self::Case> {
        Self::build(choices, size, |terms, choices, size| {
            self.0.enumerate(terms, choices, size)
        })
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Self::Case> {
        Self::build(choices, size, |terms, choices, size| {
            self.0.sample(terms, choices, size)
        })
    }

    fn shrink(&self, case: &Self::Case) -> Vec<Self::Case> {
        // The test left its work in the graph, and each candidate would copy that.
        let mut original = case.terms.clone();
        let youngest = case.roots.iter().max().copied();
        if let Some(youngest) = youngest {
            original.collect(youngest.index() + 1, youngest);
        }
        let mut shrunk = Vec::new();
        for (place, &root) in case.roots.iter().enumerate() {
            let mut terms = original.clone();
            let variants = terms.vary(root, &mut |terms, subterm| self.0.simpler(terms, subterm));
            for variant in variants
                .into_iter()
                .filter(|&term| self.0.admits(&terms, term))
            {
                let mut smaller = TermCase {
                    terms: terms.clone(),
                    roots: case.roots,
                };
                smaller.roots[place] = smaller.terms.collect(original.node_count(), variant);
                shrunk.push(smaller);
            }
        }
        shrunk
    }

    fn size(&self, case: &Self::Case) -> usize {
        case.roots
            .iter()
            .map(|&root| self.0.size(&case.terms, root))
            .sum()
    }

    fn print(&self, case: &Self::Case) -> String {
        case.roots
            .map(|root| self.0.print(&case.terms, root))
            .join("\n")
    }

    fn read(&self, sources: &Sources, _: &Settings) -> Result<Vec<Self::Case>, Vec<Diagnostic>> {
        let mut terms = TermGraph::default();
        let roots = self.0.read(&mut terms, sources)?;
        let (cases, rest) = roots.as_chunks::<K>();
        if !rest.is_empty() {
            let message = format!(
                "this claim takes {K} terms at a time, and the file has {}",
                roots.len()
            );
            return Err(Diagnostic::error("not-a-case", message).into());
        }
        if let Some(stranger) = roots.iter().position(|&root| !self.0.admits(&terms, root)) {
            let message = format!(
                "term {} is not of the kind that this claim is about",
                stranger + 1
            );
            return Err(Diagnostic::error("not-a-case", message).into());
        }
        let case = |&roots: &[Id; K]| TermCase {
            terms: terms.clone(),
            roots,
        };
        Ok(cases.iter().map(case).collect())
    }
}
