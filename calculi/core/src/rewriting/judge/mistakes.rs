//! Why a step that a person wrote is wrong. The likeliest slips are tried first.

use super::{Judge, invalid};
use crate::doc::{Focus, Mark};
use crate::rewriting::{By, Rewriting, Step};
use crate::{Budget, Diagnostic, Id, Limit, Name, Node};

/// What a search for a slip may spend.
const STEPS_TRIED: u64 = 500;

/// The text of a larger term is not searched for a captured variable.
const LARGEST_SEARCHED: u32 = 20_000;

impl<R: Rewriting> Judge<'_, R> {
    pub(super) fn why_not_same(
        &mut self,
        pair: [Id; 2],
        budget: &mut Budget,
    ) -> Result<Diagnostic, Limit> {
        let [from, to] = pair;
        let steps = self.steps(from, By::AnyRule, budget)?;
        if let Some(step) = self.giving(&steps, to) {
            let message = format!(
                "this is a step by {}, and not the same term",
                step.rule.name
            );
            return Ok(invalid(message).hint(format!("write `={}>`", step.rule.name)));
        }
        let position = self.first_difference(pair);
        let before = self.quote_at(from, &position);
        Ok(match self.capturing_binder(pair, &position, &before) {
            Some(name) => invalid(format!(
                "a variable is captured: it was {before}, and an inner `{name}` now binds it"
            ))
            .hint("give the binder a name that is not in use"),
            None => {
                let [before, here] = self.contrast(pair, &position);
                invalid(format!(
                    "the terms differ: this has {here} where the one before has {before}"
                ))
            }
        })
    }

    /// The two subterms at `position`. A variable and a definition of one name are told apart.
    fn contrast(&self, pair: [Id; 2], position: &[u32]) -> [String; 2] {
        let quotes = pair.map(|term| self.quote_at(term, position));
        if quotes[0] != quotes[1] {
            return quotes;
        }
        pair.map(|term| match self.terms.at(term, position) {
            Some(part) if self.terms[part].index().is_some() => format!("the bound {}", quotes[0]),
            Some(part)
                if self.terms.loose(part) == 0 && self.terms.size(part) <= LARGEST_SEARCHED =>
            {
                let whole = self.rules.print(self.terms, part, &Focus::default());
                format!("`{}`", whole.unfolded().excerpt(200))
            }
            _ => quotes[0].clone(),
        })
    }

    /// The new name of a binder, if it is also the name of the variable at `position` under it.
    fn capturing_binder(&self, pair: [Id; 2], position: &[u32], before: &str) -> Option<Name> {
        let (mut binders, mut term) = (Vec::new(), pair[1]);
        for &child in position {
            let count = self.terms[term].binders(child as usize) as usize;
            binders.extend(std::iter::repeat_n(self.terms.hint(term), count));
            term = self.terms.at(term, &[child])?;
        }
        let [old, new] = pair.map(|term| {
            let index = self.terms[self.terms.at(term, position)?].index()?;
            *binders.iter().nth_back(index as usize)?
        });
        new.filter(|&new| old == Some(new) || before == format!("`{new}`"))
    }

    /// `allowed` are the steps that `by` allows, none of which gives the second term.
    pub(super) fn why_no_step(
        &mut self,
        pair: [Id; 2],
        by: By,
        allowed: &[Step],
        budget: &mut Budget,
    ) -> Result<Diagnostic, Limit> {
        let [from, to] = pair;
        let all = self.steps(from, By::AnyRule, budget)?;
        if let Some(taken) = self.giving(&all, to) {
            return Ok(self.other_step(from, &taken, by, allowed.first()));
        }
        if self.key(from) == self.key(to) {
            return Ok(invalid("no step is taken: this is the same term")
                .hint("write `=a>` for a renaming, and `=d>` for a definition"));
        }
        if let Some((step, name)) = all
            .iter()
            .find_map(|step| Some((step, self.captured(step.result, to)?)))
        {
            let message =
                format!("a variable is captured: `{name}` comes under another binder of that name");
            let hint = format!(
                "rename that binder first; the step then gives {}",
                self.quote(step.result)
            );
            return Ok(invalid(message).hint(hint));
        }
        let distance = [By::AnyRule, By::Strategy].into_iter().find_map(|by| {
            self.distance(pair, by, &mut budget.aside(STEPS_TRIED))
                .ok()?
        });
        if let Some(distance) = distance {
            let error = invalid(format!("this takes {distance} steps at once"));
            let first = self.first_towards(allowed, to, budget);
            let first = first.map(|first| format!("the first gives {}; ", self.quote(first)));
            return Ok(error.hint(format!(
                "{}`=*>` allows any number",
                first.unwrap_or_default()
            )));
        }
        let back = self.steps(to, By::AnyRule, budget)?;
        if self.giving(&back, from).is_some() {
            return Ok(
                invalid("the step goes the other way: this reduces to the term before it")
                    .hint("turn the arrow round, as in `<b=`"),
            );
        }
        Ok(self.nearest_step(pair, by, allowed))
    }

    /// The step is right, but it is not the one that was claimed.
    fn other_step(&self, from: Id, taken: &Step, by: By, next: Option<&Step>) -> Diagnostic {
        let redex = self.quote_at(from, &taken.position());
        match (by, next) {
            (By::Rule(rule), _) => {
                let own = taken.rule.name;
                invalid(format!("this step is by {own}, and not by {}", rule.name))
                    .hint(format!("write `={own}>`"))
            }
            (_, Some(next)) => {
                let first = self.quote_at(from, &next.position());
                invalid(format!(
                    "this is the wrong redex: it contracts {redex}, and the strategy takes {first}"
                ))
                .hint(format!("that gives {}", self.quote(next.result)))
            }
            (_, None) => invalid(format!(
                "this is the wrong redex: it contracts {redex}, and the strategy has stopped"
            )),
        }
    }

    /// The result of one of `steps` from which `to` is soon reached.
    fn first_towards(&mut self, steps: &[Step], to: Id, budget: &Budget) -> Option<Id> {
        const MOST_TRIED: usize = 10;
        let results = steps.iter().take(MOST_TRIED).map(|step| step.result);
        let distance = |result: Id| {
            let found = self.distance([result, to], By::AnyRule, &mut budget.aside(STEPS_TRIED));
            Some((found.ok()??, result))
        };
        let nearest = results
            .filter_map(distance)
            .min_by_key(|&(distance, _)| distance);
        nearest.map(|(_, result)| result)
    }

    fn nearest_step(&mut self, [from, to]: [Id; 2], by: By, allowed: &[Step]) -> Diagnostic {
        let changed = self.first_difference([from, to]);
        let shared = |step: &&Step| {
            let position = step.position();
            let common = position
                .iter()
                .zip(&changed)
                .take_while(|(one, other)| one == other)
                .count();
            (common, common == position.len())
        };
        let Some(step) = allowed.iter().rev().max_by_key(shared) else {
            return invalid(match by {
                By::Rule(rule) => format!("the term before this has no redex of {}", rule.name),
                By::Strategy => "the strategy takes no step from the term before this".to_owned(),
                By::AnyRule => "the term before this has no redex".to_owned(),
            });
        };
        let position = self.first_difference([step.result, to]);
        let [right, written] = self.contrast([step.result, to], &position);
        let redex = self.quote_at(from, &step.position());
        let error = invalid(format!(
            "no step gives this: {} on {redex} gives {}",
            step.rule.name,
            self.quote(step.result)
        ));
        match position.is_empty() {
            true => error,
            false => error.hint(format!("that has {right} where this has {written}")),
        }
    }

    /// The way to the smallest subterms that hold all that differs.
    fn first_difference(&mut self, pair: [Id; 2]) -> Vec<u32> {
        let [mut left, mut right] = pair.map(|term| self.terms.nameless(term));
        let mut position = Vec::new();
        loop {
            let [one, other] = [left, right].map(|term| self.terms[term].map_children(|_| pair[0]));
            let children = self.terms.children(left).zip(self.terms.children(right));
            let mut differing = (0..).zip(children).filter(|(_, (one, other))| one != other);
            match (differing.next(), differing.next()) {
                (Some((child, inside)), None) if one == other => {
                    position.push(child);
                    (left, right) = inside;
                }
                _ => return position,
            }
        }
    }

    /// The variable that is captured in `written`, if that is how it differs from `right`.
    ///
    /// A printer gives a binder that would capture a name such as `y1`. So the two texts then differ
    /// in such digits alone, whatever the calculus's binders are.
    fn captured(&self, right: Id, written: Id) -> Option<String> {
        if self.terms.size(right) != self.terms.size(written)
            || self.terms.size(right) > LARGEST_SEARCHED
        {
            return None;
        }
        let docs = [right, written].map(|term| {
            self.rules
                .print(self.terms, term, &Focus::default())
                .unfolded()
        });
        let [right, written] = docs.each_ref().map(ToString::to_string);
        let is_gap = |character: char| {
            !character.is_alphanumeric() && !"_'".contains(character) || character == 'λ'
        };
        let stem = |word: &str| {
            word.trim_end_matches(|last: char| last.is_ascii_digit())
                .len()
        };
        let is_binder = |word: &str| {
            docs.iter()
                .any(|doc| doc.has_marked_text(Mark::Binder, word))
        };
        let mut captured = None;
        let [mut right, mut written] = [&right, &written].map(|text| text.split(is_gap));
        loop {
            match (right.next(), written.next()) {
                (Some(one), Some(other)) if one == other => {}
                (Some(one), Some(other)) => {
                    let (short, long) = if one.len() < other.len() {
                        (one, other)
                    } else {
                        (other, one)
                    };
                    if stem(short) == 0
                        || !long.starts_with(short)
                        || stem(long) != stem(short)
                        || !is_binder(long)
                    {
                        return None;
                    }
                    captured.get_or_insert(short.to_owned());
                }
                (None, None) => return captured,
                _ => return None,
            }
        }
    }
}
