//! A domain with its test, behind a type that does not tell what its cases are.

use super::search::{Effort, Run, Test};
use super::{Domain, Finding, Report, Search, Trial};
use crate::{Diagnostic, Settings, Sources};

/// A user's few terms can have far more steps each than the thousands that a search makes.
const GIVEN_CASE_FUEL_FACTOR: u64 = 100;

pub(super) trait Searchable: Send + Sync {
    fn calculus(&self) -> &'static str;
    fn search(&self, search: &Search, effort: Effort) -> Report;
    fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
        effort: Effort,
    ) -> Result<Report, Vec<Diagnostic>>;
}

pub(super) struct Property<D: Domain> {
    pub(super) domain: D,
    pub(super) test: Box<Test<D>>,
}

impl<D: Domain> Searchable for Property<D> {
    fn calculus(&self) -> &'static str {
        self.domain.calculus()
    }

    fn search(&self, search: &Search, effort: Effort) -> Report {
        Run::new(&self.domain, &*self.test, search, effort).search()
    }

    fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
        effort: Effort,
    ) -> Result<Report, Vec<Diagnostic>> {
        let fuel = effort.fuel * GIVEN_CASE_FUEL_FACTOR;
        Run::new(&self.domain, &*self.test, search, Effort { fuel, ..effort }).check(sources)
    }
}

type Maker<D> = dyn Fn(&Settings) -> Option<D> + Send + Sync;

/// A [`Property`] whose domain is made for each search.
pub(super) struct PerSearch<D: Domain> {
    pub(super) calculus: &'static str,
    pub(super) domain: Box<Maker<D>>,
    pub(super) test: fn(&D, &mut D::Case, &mut Trial) -> Finding,
}

impl<D: Domain> PerSearch<D> {
    fn property(&self, search: &Search) -> Option<Property<D>> {
        let (domain, test) = ((self.domain)(&search.settings)?, self.test);
        Some(Property {
            domain,
            test: Box::new(move |domain, case, trial| Ok(test(domain, case, trial))),
        })
    }
}

impl<D: Domain> Searchable for PerSearch<D> {
    fn calculus(&self) -> &'static str {
        self.calculus
    }

    fn search(&self, search: &Search, effort: Effort) -> Report {
        self.property(search)
            .map(|property| property.search(search, effort))
            .unwrap_or_default()
    }

    fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
        effort: Effort,
    ) -> Result<Report, Vec<Diagnostic>> {
        self.property(search).map_or_else(
            || Ok(Report::default()),
            |property| property.check_program(sources, search, effort),
        )
    }
}
