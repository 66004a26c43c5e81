//! One translation after another.

use std::collections::VecDeque;

use calculi_core::{Budget, Diagnostic, Doc, Sources};

use crate::translation::Translated;
use crate::{ALL, Options, Route, Translation, Verification};

/// One or more translations, each taking the images of the one before.
#[derive(Clone)]
pub struct Chain(Vec<&'static dyn Translation>);

impl Chain {
    /// A shortest chain to each target that the calculus called `from` can reach.
    pub fn all_from(from: &str) -> Vec<Chain> {
        let mut found: Vec<Chain> = Vec::new();
        let mut pending = VecDeque::from([(from, Vec::new())]);
        while let Some((reached, links)) = pending.pop_front() {
            for &next in ALL
                .iter()
                .filter(|next| next.route().from.about().name == reached)
            {
                let route = next.route();
                if found
                    .iter()
                    .all(|chain| chain.last().target != route.target)
                {
                    let links = [&links[..], &[next]].concat();
                    pending.extend((!route.ends_chain).then(|| (route.target, links.clone())));
                    found.push(Chain(links));
                }
            }
        }
        found
    }

    /// A shortest chain from the calculus called `from` to `target`.
    pub fn find(from: &str, target: &str) -> Option<Chain> {
        Chain::all_from(from)
            .into_iter()
            .find(|chain| chain.last().target == target)
    }

    /// The route of each link.
    pub fn routes(&self) -> impl Iterator<Item = Route> {
        self.0.iter().map(|link| link.route())
    }

    /// The route of the last link.
    pub fn last(&self) -> Route {
        self.0[self.0.len() - 1].route()
    }

    /// The image of the selected terms at the end of the chain.
    pub fn translate(&self, sources: &Sources, options: &Options) -> Result<Doc, Vec<Diagnostic>> {
        let mut image = self.0[0].translate(sources, options)?;
        let later = Options {
            term: None,
            ..options.clone()
        };
        for links in self.0.windows(2) {
            let middle = links[0].route();
            image = in_image(
                middle,
                links[1].translate(&middle.sources_of(&image), &later),
            )?;
        }
        Ok(image)
    }

    /// Runs both sides of each link, for term number `term`.
    pub fn verify(
        &self,
        sources: &Sources,
        term: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Vec<Verification>, Vec<Diagnostic>> {
        let mut verifications = vec![self.0[0].verify(sources, term, options, budget)?];
        for length in 1..self.0.len() {
            let before = Chain(self.0[..length].to_vec());
            let image = before
                .last()
                .sources_of(&before.translate(sources, &options.only(term))?);
            verifications.push(in_image(
                before.last(),
                self.0[length].verify(&image, 0, options, budget),
            )?);
        }
        Ok(verifications)
    }
}

/// The user never sees an image in the middle of a chain, so its errors cannot point into it.
fn in_image<T>(route: Route, result: Translated<T>) -> Translated<T> {
    let unplaced = |error: Diagnostic| {
        Diagnostic::error(
            error.code,
            format!("in the {} image, {error}", route.target),
        )
    };
    result.map_err(|errors| errors.into_iter().map(unplaced).collect())
}
