//! From the engine's record to derivations, and to the reason that there is none.

use calculi_core::doc::Focus;
use calculi_core::stack::deep;
use calculi_core::{Derivation, Diagnostic, Doc, Limit, Rule};

use rustc_hash::FxHashMap;

use crate::definition::Definition;
use crate::engine::record::{Attempt, Failure, Record};
use crate::grammar::RelationId;
use crate::logic::{Origin, Source};
use crate::phrase::{Index, Kind, Phrase, print};
use crate::system::System;
use crate::terms::{Store, Term, Value};

/// The nodes of all the judgements in one derivation.
const LARGEST_DERIVATION: usize = 3_000_000;

const LONGEST_QUOTED: usize = 300;

pub(crate) struct Explainer<'a> {
    pub(crate) definition: &'a Definition,
    pub(crate) system: &'a System,
    pub(crate) store: &'a mut Store,
    pub(crate) record: &'a Record,
}

/// Why a question has no answer.
#[derive(Debug, Default)]
pub(crate) struct Reason {
    /// The premises that failed, each for want of the next.
    pub(crate) chain: Vec<Unmet>,
    /// What is to be said of the last.
    pub(crate) remark: Option<String>,
    /// The terms that those premises are about, the outermost first.
    pub(crate) terms: Vec<Term>,
}

#[derive(Debug)]
pub(crate) struct Unmet {
    /// `None` for the conclusion of a theorem.
    pub(crate) rule: Option<&'static Rule>,
    /// As it is written.
    pub(crate) written: String,
    /// With the terms in it.
    pub(crate) instance: String,
}

/// A step's innermost rule, and the term that it contracts.
pub(crate) struct Contraction {
    pub(crate) rule: &'static Rule,
    pub(crate) redex: Term,
    /// Whether the derivation has more than that rule.
    pub(crate) has_premises: bool,
}

impl Reason {
    /// Adds the deepest failed premise to an error.
    pub(crate) fn add_to(&self, mut error: Diagnostic) -> Diagnostic {
        if let Some((deepest, rule)) = self
            .chain
            .last()
            .and_then(|deepest| Some((deepest, deepest.rule?)))
        {
            error.message += &format!(": {} needs {}", rule.name, deepest.instance);
            error = error.premise(rule, deepest.written.clone());
        }
        if let Some(remark) = &self.remark {
            error.message += &format!(
                "{} {remark}",
                if self.chain.is_empty() { ":" } else { ", but" }
            );
        }
        let mut outer: Vec<&Unmet> = self
            .chain
            .iter()
            .rev()
            .filter(|unmet| unmet.rule.is_some())
            .collect();
        outer.dedup_by_key(|unmet| unmet.rule.map(|rule| rule.name));
        let mut way = outer
            .iter()
            .skip(1)
            .filter_map(|unmet| Some((unmet.rule?.name, &unmet.instance)));
        let Some((nearest, instance)) = way.next() else {
            return error;
        };
        let further: String = way
            .take(6)
            .map(|(rule, _)| format!(", under {rule}"))
            .collect();
        error.hint(format!("that is for {instance} in {nearest}{further}"))
    }
}

impl Explainer<'_> {
    fn quote(&self, phrase: &Phrase) -> String {
        format!(
            "`{}`",
            self.definition
                .show()
                .plain(phrase, &Focus::default())
                .excerpt(LONGEST_QUOTED)
        )
    }

    fn phrases(&mut self, values: impl IntoIterator<Item = Value>) -> Vec<Phrase> {
        let terms: Vec<Term> = values
            .into_iter()
            .map(|value| self.store.force(value))
            .collect();
        self.definition.show().phrases(self.store, &terms)
    }

    /// A judgement, or a function's equation, with these in its places.
    fn statement(&self, relation: RelationId, places: Vec<Phrase>) -> Phrase {
        let grammar = &self.system.grammar;
        let form = grammar.for_rules.forms[grammar.signatures[relation].heads][0];
        Phrase::new(Kind::Form(form), places)
    }

    fn arguments(&self, proof: u32) -> Vec<Value> {
        let proof = &self.record.proofs[proof as usize];
        self.system.code.layouts[proof.layout as usize]
            .arguments
            .iter()
            .map(|&slot| proof.slots[slot as usize])
            .collect()
    }

    fn source(&self, proof: u32) -> (RelationId, Source) {
        let layout = &self.system.code.layouts[self.record.proofs[proof as usize].layout as usize];
        (layout.relation, layout.source)
    }

    /// The uses of rules and clauses right under a derivation, past any helpers.
    pub(crate) fn premises(&self, proof: u32) -> Vec<u32> {
        let under = |proof: u32| {
            let proof = &self.record.proofs[proof as usize];
            self.system.code.layouts[proof.layout as usize]
                .derivations
                .iter()
                .rev()
                .map(|&slot| proof.slots[slot as usize].term().0)
        };
        let (mut found, mut pending): (Vec<u32>, Vec<u32>) = (Vec::new(), under(proof).collect());
        while let Some(next) = pending.pop() {
            match self.source(next) {
                (_, Source::Rule(_)) => found.push(next),
                _ => pending.extend(under(next)),
            }
        }
        found
    }

    fn is_function(&self, proof: u32) -> bool {
        self.system
            .grammar
            .signatures
            .get(self.source(proof).0)
            .is_some_and(|signature| signature.is_function)
    }

    /// The derivation of a query's answer, or `None` if no rule of the user's is in it.
    pub(crate) fn derivation(&mut self, mut proof: u32) -> Result<Option<Derivation>, Limit> {
        if !matches!(self.source(proof).1, Source::Rule(_)) {
            let premises = self.premises(proof);
            let Some(&first) = premises
                .iter()
                .find(|&&premise| !self.is_function(premise))
                .or(premises.first())
            else {
                return Ok(None);
            };
            proof = first;
        }
        // A name that a binder was opened with has one spelling all the way up.
        let mut settled = FxHashMap::default();
        let mut tree = vec![(proof, Vec::new())];
        let mut conclusions = Vec::new();
        let mut nodes = 0;
        while let Some(&(proof, _)) = tree.get(conclusions.len()) {
            let mut terms: Vec<Term> = self
                .arguments(proof)
                .into_iter()
                .map(|value| self.store.force(value))
                .collect();
            nodes += terms
                .iter()
                .map(|&term| 1 + self.store[term].size as usize)
                .sum::<usize>();
            if nodes > LARGEST_DERIVATION {
                return Err(Limit::Output);
            }
            self.store.settle_as(&mut terms, &mut settled);
            let (show, next) = (self.definition.show(), conclusions.len());
            let places = show.phrases(self.store, &terms);
            conclusions.push(show.plain(
                &self.statement(self.source(proof).0, places),
                &Focus::default(),
            ));
            // Among judgements, a function is a side condition.
            let mut premises = self.premises(proof);
            premises.retain(|&premise| self.is_function(proof) || !self.is_function(premise));
            tree[next].1 = (tree.len()..tree.len() + premises.len()).collect();
            tree.extend(premises.into_iter().map(|premise| (premise, Vec::new())));
        }
        Ok(Some(self.assemble(&tree, &conclusions, 0)))
    }

    fn assemble(&self, tree: &[(u32, Vec<usize>)], conclusions: &[Doc], node: usize) -> Derivation {
        let premises = tree[node]
            .1
            .iter()
            .map(|&premise| deep(|| self.assemble(tree, conclusions, premise)));
        Derivation::new(
            self.rule(tree[node].0).expect("only rules are in the tree"),
            conclusions[node].clone(),
            premises.collect(),
        )
    }

    fn rule(&self, proof: u32) -> Option<&'static Rule> {
        match self.source(proof).1 {
            Source::Rule(rule) => Some(self.definition.rules[rule]),
            _ => None,
        }
    }

    /// Follows a step's derivation through its congruence rules.
    pub(crate) fn contraction(&self, mut proof: u32) -> Option<Contraction> {
        let stepped = |proof: u32| {
            self.system
                .grammar
                .signatures
                .get(self.source(proof).0)?
                .stepped
        };
        let mut has_premises = false;
        loop {
            let premises = self.premises(proof);
            let steps: Vec<u32> = premises
                .iter()
                .copied()
                .filter(|&premise| stepped(premise).is_some())
                .collect();
            has_premises |= self.rule(proof).is_some()
                && premises.iter().any(|&premise| !self.is_function(premise));
            match (&steps[..], self.rule(proof)) {
                (&[only], _) => proof = only,
                (_, None) => proof = *premises.first()?,
                (_, Some(rule)) => {
                    let used = &self.record.proofs[proof as usize];
                    let layout = &self.system.code.layouts[used.layout as usize];
                    let slot = layout
                        .redex
                        .or(layout.arguments.get(stepped(proof).unwrap_or(0)).copied())?;
                    return Some(Contraction {
                        rule,
                        redex: used.slots[slot as usize].term(),
                        has_premises,
                    });
                }
            }
        }
    }

    /// The question that a call asked, with `?` for its outputs.
    fn question(&mut self, attempt: &Attempt) -> Option<String> {
        let relation = self.system.code.procedures[attempt.procedure as usize].relation;
        let signature = self.system.grammar.signatures.get(relation)?;
        let mut inputs = self.phrases(attempt.inputs.iter().copied()).into_iter();
        if signature.is_function {
            return Some(self.quote(&Phrase::new(Kind::Form(signature.form), inputs.collect())));
        }
        let place = |&is_output: &bool| {
            if is_output { None } else { inputs.next() }.unwrap_or(Phrase::leaf(Kind::Wildcard(0)))
        };
        Some(self.quote(&self.statement(relation, signature.is_output.iter().map(place).collect())))
    }

    /// Why call number `attempt` of the record had no answer.
    pub(crate) fn reason(&mut self, attempt: u32) -> Reason {
        const LONGEST_CHAIN: usize = 50;
        let record = self.record;
        let mut attempts = vec![&record.attempts[attempt as usize]];
        while let Some(cause) = attempts
            .last()
            .and_then(|last| last.failure.as_ref()?.cause)
        {
            attempts.push(&record.attempts[cause as usize]);
        }
        let mut reason = Reason {
            terms: attempts
                .iter()
                .flat_map(|attempt| &attempt.inputs)
                .map(|input| input.term())
                .collect(),
            ..Reason::default()
        };
        let kept = attempts
            .iter()
            .enumerate()
            .filter(|(number, _)| *number == 0 || number + LONGEST_CHAIN > attempts.len());
        reason.chain = kept
            .filter_map(|(_, attempt)| self.unmet(attempt.failure.as_ref()?))
            .collect();
        let last = attempts[attempts.len() - 1];
        reason.remark = match &last.failure {
            Some(failure) => self
                .found(failure, &mut reason.terms)
                .or(Some("that does not hold".to_owned())),
            None if last.is_circular => Some("that needs itself".to_owned()),
            None => {
                let relation = self.system.code.procedures[last.procedure as usize].relation;
                let is_function = self
                    .system
                    .grammar
                    .signatures
                    .get(relation)
                    .is_some_and(|signature| signature.is_function);
                let verb = if is_function {
                    "no clause fits"
                } else {
                    "no rule concludes"
                };
                let is_said = |question: &String| {
                    reason.chain.last().is_some_and(|unmet| {
                        unmet
                            .instance
                            .chars()
                            .zip(question.chars())
                            .take_while(|(own, other)| own == other)
                            .count()
                            + 3
                            >= question.chars().count()
                    })
                };
                match self.question(last) {
                    Some(question) if is_said(&question) => Some(format!("{verb} that")),
                    Some(question) => Some(format!("{verb} {question}")),
                    None => (!reason.chain.is_empty()).then(|| "that does not hold".to_owned()),
                }
            }
        };
        reason
    }

    /// What was derived where a premise wanted something else.
    fn found(&mut self, failure: &Failure, terms: &mut Vec<Term>) -> Option<String> {
        let slot = self.system.code.sites[failure.instruction].derivation?;
        let proof = Some(failure.slots[slot as usize].term().0).filter(|&proof| {
            (proof as usize) < self.record.proofs.len() && self.rule(proof).is_some()
        })?;
        let (relation, arguments) = (self.source(proof).0, self.arguments(proof));
        let is_input = self.system.logic.inputs(relation)?;
        terms.extend(
            arguments
                .iter()
                .zip(is_input)
                .filter(|(_, is_input)| **is_input)
                .map(|(argument, _)| argument.term()),
        );
        let places = self.phrases(arguments);
        Some(format!(
            "what holds is {}",
            self.quote(&self.statement(relation, places))
        ))
    }

    fn unmet(&mut self, failure: &Failure) -> Option<Unmet> {
        let (system, site) = (self.system, self.system.code.sites[failure.instruction]);
        let layout = &system.code.layouts[site.layout as usize];
        let (rule, phrase) = match (layout.source, site.origin) {
            (Source::Rule(rule), Origin::Premise(premise)) => (
                Some(rule),
                &system.written.rules[rule].premises[premise].phrase,
            ),
            (Source::Rule(rule), _) => (Some(rule), &system.written.rules[rule].conclusion),
            (Source::Conclusion(theorem, alternative), Origin::Premise(conclusion)) => (
                None,
                &system.written.theorems[theorem].alternatives[alternative][conclusion].phrase,
            ),
            _ => return None,
        };
        let unknowns = &system.logic.relations[layout.relation].clauses[layout.clause].unknowns;
        let is_shown = |unknown: usize| {
            unknowns[unknown].written.filter(|written| {
                written.index != Index::Each
                    && phrase.parts().any(|part| part.variable() == Some(*written))
            })
        };
        let known = layout.unknowns[..site.known as usize]
            .iter()
            .filter_map(|&(unknown, slot)| {
                Some((is_shown(unknown)?, failure.slots[slot as usize]))
            });
        let (variables, values): (Vec<_>, Vec<_>) = known.unzip();
        let phrases = self.phrases(values);
        let instance = phrase.replacing(&mut |part| {
            let number = variables
                .iter()
                .position(|variable| part.variable() == Some(*variable))?;
            let is_context = variables[number]
                .meaning
                .class
                .is_some_and(|class| system.grammar.classes[class].plugged.is_some());
            let mut value = phrases[number].clone();
            value.is_bracketed = is_context && print::is_compound(&system.grammar, &value);
            Some(value)
        });
        let written = print::plain(&system.grammar, phrase).to_string();
        Some(Unmet {
            rule: rule.map(|rule| self.definition.rules[rule]),
            written,
            instance: self.quote(&instance),
        })
    }
}
