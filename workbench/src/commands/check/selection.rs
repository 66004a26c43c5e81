//! Which claims `calculi check` is asked about.

use std::path::Path;

use calculi_core::claims::{Claim, Search};
use calculi_core::{Calculus, Diagnostic, Source, Sources};

use super::options::Check;
use crate::applicability::refuse;
use crate::definitions::{self, Slot};
use crate::failure::{Failure, usage};
use crate::input::Job;
use crate::options::Global;
use crate::{calculi, files, imports};

fn selects(argument: &str, claim: &Claim) -> bool {
    let rest = claim.id.strip_prefix(argument.trim_end_matches('.'));
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

impl Check {
    /// The claims to check, and the user's own cases if there are any.
    pub(super) fn select(
        &self,
        search: &Search,
        global: &Global,
    ) -> Result<(Vec<Claim>, Option<Sources>), Failure> {
        let (files, mut arguments): (Vec<String>, _) = self
            .arguments
            .iter()
            .cloned()
            .partition(|argument| definitions::is_definition(Path::new(argument)));
        files
            .iter()
            .try_for_each(|file| definitions::define(Path::new(file)).map(drop))?;
        let own = definitions::given();
        // With a definition at hand, the built-in claims are checked only if they are named.
        let mut claims: Vec<Claim> = own.iter().flat_map(|defined| defined.claims()).collect();
        if own.is_empty()
            || arguments
                .iter()
                .any(|name| !claims.iter().any(|claim| selects(name, claim)))
        {
            claims = calculi::claims();
        }
        for name in &mut arguments {
            let whole = own
                .iter()
                .map(|defined| format!("{}.{name}", defined.about().name));
            *name = whole
                .into_iter()
                .find(|id| claims.iter().any(|claim| claim.id == id))
                .unwrap_or_else(|| name.clone());
            if !claims.iter().any(|claim| selects(name, claim)) {
                claims.extend(
                    name.split('.')
                        .next()
                        .and_then(definitions::called)
                        .into_iter()
                        .flat_map(Slot::claims),
                );
            }
        }
        let is_claim = |argument: &str| claims.iter().any(|claim| selects(argument, claim));
        let mut names = &arguments[..];
        let mut given = self
            .text
            .as_deref()
            .map(|text| Source::new("<inline>", text));
        if let [before @ .., last] = names
            && !before.is_empty()
            && !is_claim(last)
            && (last == "-" || Path::new(last).exists() || last.contains('/'))
        {
            refuse(&[("-e", given.is_some())], "beside a file of cases")?;
            given = Some(files::read(Path::new(last))?);
            names = before;
        }
        if let Some(unknown) = names.iter().find(|name| !is_claim(name)) {
            let error = usage(format!("there is no claim `{unknown}`"))
                .hint("`calculi check --list` lists them");
            return Err(error
                .suggesting(unknown, claims.iter().map(|claim| claim.id))
                .into());
        }
        self.check_conditions(&claims)?;
        match names {
            [] if given.is_some() && claims.len() != 1 => {
                return Err(usage("name the claim to test on these cases").into());
            }
            [] if self.without.is_empty() || !own.is_empty() => {}
            [] => claims.retain(|claim| claim.is_undermined_by(&search.settings)),
            _ => claims.retain(|claim| names.iter().any(|name| selects(name, claim))),
        }
        let cases = self.cases_in(given, &claims, global)?;
        Ok((claims, cases))
    }

    /// The user's own cases, with what they import and in their notation.
    fn cases_in(
        &self,
        given: Option<Source>,
        claims: &[Claim],
        global: &Global,
    ) -> Result<Option<Sources>, Failure> {
        let calculus = claims.first().map(|claim| calculi::named(claim.calculus()));
        let (Some(source), Some(Ok(calculus))) = (given.clone(), calculus) else {
            refuse(
                &[("--notation", self.notation.is_some())],
                "without cases of your own in λ",
            )?;
            return Ok(given.map(Sources::from));
        };
        let mut job = match global.given {
            Some(_) => Job::new(calculus, imports::from_built_in(calculus, source)),
            None => Job::importing(calculus, source),
        };
        if let Some(notation) = self.notation {
            job.impose(notation)?;
        }
        Ok(Some(job.sources))
    }

    fn check_conditions(&self, claims: &[Claim]) -> Result<(), Diagnostic> {
        let mut known: Vec<&str> = claims.iter().flat_map(conditions_of).collect();
        known.sort_unstable();
        known.dedup();
        match self
            .without
            .iter()
            .find(|name| !known.contains(&name.as_str()))
        {
            Some(name) => Err(usage(format!("there is no side condition `{name}`"))
                .hint(format!("choose from: {}", known.join(", ")))),
            None => Ok(()),
        }
    }

    /// Refuses a `--without` or a `--with` that none of the chosen claims would notice.
    pub(super) fn refuse_ignored_rules(&self, claims: &[Claim]) -> Result<(), Diagnostic> {
        for name in &self.without {
            let is_known = claims.iter().flat_map(conditions_of).any(|own| own == name);
            refuse(
                &[(&format!("--without {name}"), !is_known)],
                "on these claims",
            )?;
        }
        let defined = definitions_of(claims);
        for name in &self.with {
            let mut variants = defined.iter().flat_map(|defined| defined.about().variants);
            let is_known = variants.any(|variant| variant.name == name);
            refuse(&[(&format!("--with {name}"), !is_known)], "on these claims")?;
        }
        Ok(())
    }
}

/// The side conditions that a claim needs, and those of its calculus.
fn conditions_of(claim: &Claim) -> impl Iterator<Item = &'static str> {
    let own = calculi::named(claim.calculus()).map(|calculus| calculus.about().conditions);
    let all = claim.needs.iter().chain(own.unwrap_or_default());
    all.map(|condition| condition.name)
}

/// The definitions that some of these claims come from.
pub(super) fn definitions_of(claims: &[Claim]) -> Vec<&'static Slot> {
    let mut names: Vec<&str> = claims.iter().map(Claim::calculus).collect();
    names.dedup();
    names
        .into_iter()
        .filter_map(|name| definitions::of(calculi::named(name).ok()?))
        .collect()
}

pub(super) fn keep_those_of(calculus: &str, claims: &mut Vec<Claim>) -> Result<(), Diagnostic> {
    calculi::named(calculus)?;
    claims.retain(|claim| claim.calculus() == calculus || selects(calculus, claim));
    if claims.is_empty() {
        return Err(usage(format!("none of these claims is about {calculus}")));
    }
    Ok(())
}
