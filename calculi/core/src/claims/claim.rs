//! A statement, with the search that it gets and the verdict that we expect.

use super::property::{PerSearch, Property, Searchable};
use super::search::Effort;
use super::{Domain, Finding, Report, Search, Trial, Verdict};
use crate::{Diagnostic, Feature, Limit, Rule, Settings, Sources};

/// A quick search is a fifth of a default one, which is to decide a thousand cases.
const FEWEST_QUICK_CASES: u64 = 200;

/// A statement about a calculus that a search can refute.
#[non_exhaustive]
pub struct Claim {
    /// Its name on the command line, such as `phi.confluence`.
    pub id: &'static str,
    /// The statement, in our words.
    pub statement: &'static str,
    /// Its place in the paper, or empty if it is our own.
    pub place: &'static str,
    /// The verdict that we expect with every side condition in force.
    pub expected: Verdict,
    /// The side conditions without which it fails.
    pub needs: Vec<&'static Feature>,
    /// The rules that its cases can come to.
    pub rules: Vec<&'static Rule>,
    /// The names of the rules that it ought to exercise.
    exercised: Vec<&'static str>,
    effort: Effort,
    property: Box<dyn Searchable>,
}

impl Claim {
    /// A claim that `test` holds for every case of `domain`.
    pub fn new<D: Domain>(
        id: &'static str,
        domain: D,
        test: impl Fn(&mut D::Case, &mut Trial) -> Result<Finding, Limit> + Send + Sync + 'static,
    ) -> Self {
        let test = Box::new(move |_: &D, case: &mut D::Case, trial: &mut Trial| test(case, trial));
        Claim::of(id, Box::new(Property { domain, test }))
    }

    /// A claim whose domain is made anew for each search, from that search's settings. Where
    /// `domain` gives none, the search is inconclusive.
    pub fn per_search<D: Domain>(
        id: &'static str,
        calculus: &'static str,
        domain: impl Fn(&Settings) -> Option<D> + Send + Sync + 'static,
        test: fn(&D, &mut D::Case, &mut Trial) -> Finding,
    ) -> Self {
        let domain = Box::new(domain);
        Claim::of(
            id,
            Box::new(PerSearch {
                calculus,
                domain,
                test,
            }),
        )
    }

    fn of(id: &'static str, property: Box<dyn Searchable>) -> Self {
        Claim {
            id,
            statement: "",
            place: "",
            expected: Verdict::Held,
            needs: Vec::new(),
            rules: Vec::new(),
            exercised: Vec::new(),
            effort: Effort {
                size: 6,
                attempts: None,
                cases: 1_000,
                largest: 30,
                fuel: 1_000,
            },
            property,
        }
    }

    /// Sets the statement.
    pub fn states(mut self, statement: &'static str) -> Self {
        self.statement = statement;
        self
    }

    /// Sets the place in the paper.
    pub fn at(mut self, place: &'static str) -> Self {
        self.place = place;
        self
    }

    /// Expects the search to refute it.
    pub fn is_false(mut self) -> Self {
        self.expected = Verdict::Refuted;
        self
    }

    /// Expects the search to refute it when `condition` is dropped.
    pub fn needs(mut self, condition: &'static Feature) -> Self {
        self.needs.push(condition);
        self
    }

    /// By default, tries every case up to `size`.
    pub fn exhaustive_to(mut self, size: usize) -> Self {
        self.effort.size = size;
        self
    }

    /// By default, tries every case up to the size that takes about so many `attempts`.
    pub fn exhaustive_within(mut self, attempts: u64) -> Self {
        const LARGEST: usize = 40;
        (self.effort.size, self.effort.attempts) = (LARGEST, Some(attempts));
        self
    }

    /// Lists the rules that its cases can come to, so that a report can name those that never fire.
    pub fn reaching(mut self, rules: Vec<&'static Rule>) -> Self {
        self.rules = rules;
        self
    }

    /// Names rules that it ought to exercise. A search in which one never fires is inconclusive.
    pub fn exercising(mut self, rules: impl IntoIterator<Item = &'static str>) -> Self {
        self.exercised.extend(rules);
        self
    }

    /// The names of the rules that it ought to exercise. With a condition dropped there are none,
    /// since a rule may go with it.
    pub fn exercised_under(&self, settings: &Settings) -> Vec<&'static str> {
        match settings.without.is_empty() {
            true => self.exercised.clone(),
            false => Vec::new(),
        }
    }

    /// The rules that it can come to or ought to exercise, and that did not fire in a search.
    pub fn unfired(&self, report: &Report) -> Vec<&'static str> {
        let fired = report.coverage.counts();
        let names = self.rules.iter().map(|rule| rule.name);
        names
            .chain(self.exercised.iter().copied())
            .filter(|name| fired.iter().all(|(own, _)| own != name))
            .collect()
    }

    /// By default, then tries `cases` random ones, of sizes up to `largest`.
    pub fn random(mut self, cases: u64, largest: usize) -> Self {
        self.effort.cases = cases;
        self.effort.largest = largest;
        self
    }

    /// By default, gives each case `steps`.
    pub fn fuel(mut self, steps: u64) -> Self {
        self.effort.fuel = steps;
        self
    }

    /// The name of the calculus that its cases are written in.
    pub fn calculus(&self) -> &'static str {
        self.property.calculus()
    }

    /// Whether `settings` drop a condition that it needs.
    pub fn is_undermined_by(&self, settings: &Settings) -> bool {
        self.needs
            .iter()
            .any(|condition| !settings.keeps(condition))
    }

    /// The verdict that we expect under `settings`.
    pub fn expected_under(&self, settings: &Settings) -> Verdict {
        if self.is_undermined_by(settings) {
            return Verdict::Refuted;
        }
        self.expected
    }

    /// Searches for a counterexample.
    pub fn check(&self, search: &Search) -> Report {
        let mut report = self.property.search(search, self.effort);
        // Another share may fire what this one did not.
        if search.shard.is_none() {
            let unfired = self.unfired(&report);
            report.unexercised = self.exercised_under(&search.settings);
            report.unexercised.retain(|name| unfired.contains(name));
        }
        report
    }

    /// Tests the cases in a user's program.
    pub fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
    ) -> Result<Report, Vec<Diagnostic>> {
        self.property.check_program(sources, search, self.effort)
    }

    /// For a crate's tests: as [`Claim::assert_expected`], and panics too if a claim that holds
    /// rests on few cases, or fires rules and lists none.
    pub fn assert_thorough(&self) {
        let report = self.expected_report();
        if self.expected == Verdict::Held {
            assert!(
                report.tested >= FEWEST_QUICK_CASES,
                "{}: {report:#?}",
                self.id
            );
            let lists_rules = !self.exercised.is_empty() || report.coverage.counts().is_empty();
            assert!(lists_rules, "{} lists no rule: {report:#?}", self.id);
        }
    }

    /// For a crate's tests: panics unless a short seeded search gives the expected verdict, with
    /// every condition in force and with each needed one dropped.
    pub fn assert_expected(&self) {
        self.expected_report();
    }

    /// Makes the assertions, and gives the report with every condition in force.
    fn expected_report(&self) -> Report {
        for condition in &self.needs {
            self.assert_verdict(vec![condition.name.to_owned()]);
        }
        self.assert_verdict(Vec::new())
    }

    fn assert_verdict(&self, without: Vec<String>) -> Report {
        let mut search = Search::default();
        search.settings.without = without;
        let expected = self.expected_under(&search.settings);
        search.quick = expected == Verdict::Held;
        let (report, without) = (self.check(&search), &search.settings.without);
        assert_eq!(
            report.verdict(),
            expected,
            "{} without {without:?}: {report:#?}",
            self.id
        );
        if let Some(counterexample) = &report.counterexample {
            let replayed = self.check_program(&Sources::inline(&counterexample.program), &search);
            let verdict = replayed.map(|report| report.verdict());
            assert_eq!(
                verdict,
                Ok(Verdict::Refuted),
                "replaying {counterexample:#?}"
            );
        }
        report
    }
}
