//! The translations that lead on from a calculus, with those that definitions declare.

use std::sync::{Mutex, PoisonError};

use calculi_core::{Calculus, Diagnostic, Doc, Sources, deadline};
use calculi_translate::{Chain, Options, Route, Translation};

use crate::calculi;
use crate::combinators::ToCombinators;
use crate::definitions::{self, Slot};

/// A `translate to` line.
struct Declared {
    from: &'static Slot,
    to: &'static dyn Calculus,
}

impl Translation for Declared {
    fn route(&self) -> Route {
        Route::new(self.from, self.to, "by a function of its definition")
    }

    fn translate(&self, sources: &Sources, options: &Options) -> Result<Doc, Vec<Diagnostic>> {
        let settings = options.settings_for(self.from);
        let images = self.from.get().translate(
            self.to.about().name,
            sources,
            &settings,
            options.term,
            &deadline::budget(),
        )?;
        Ok(Doc::join(images, Doc::hard_line()))
    }
}

/// Built-in calculi may share an address, and two definitions an `About`.
fn is_same(one: &dyn Calculus, other: &dyn Calculus) -> bool {
    std::ptr::addr_eq(one, other) && std::ptr::eq(one.about(), other.about())
}

fn declared(from: &'static Slot, to: &'static dyn Calculus) -> &'static Declared {
    static MADE: Mutex<Vec<&Declared>> = Mutex::new(Vec::new());
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    let known = made
        .iter()
        .copied()
        .find(|known| std::ptr::eq(known.from, from) && is_same(known.to, to));
    known.unwrap_or_else(|| {
        let new = Box::leak(Box::new(Declared { from, to }));
        made.push(new);
        new
    })
}

/// The calculus that a definition's `translate to` names.
pub(crate) fn target_of(from: &Slot, name: &str) -> Result<&'static dyn Calculus, Diagnostic> {
    let known = calculi::all()
        .into_iter()
        .find(|calculus| calculus.about().name == name);
    known
        .or_else(|| Some(definitions::neighbour(from, name)?))
        .ok_or_else(|| {
            let message = format!(
                "{} translates to `{name}`, which is not built in and has no definition that loads",
                from.about().name
            );
            Diagnostic::error("usage", message).hint(format!(
                "put {name}.rules beside its definition, or add it with --define"
            ))
        })
}

/// A shortest chain to each target that `calculus` can reach.
pub(crate) fn all_from(calculus: &dyn Calculus) -> Vec<Chain> {
    let mut reached: Vec<&'static Slot> = definitions::of(calculus).into_iter().collect();
    let mut more: Vec<&'static dyn Translation> = vec![&ToCombinators];
    let mut next = 0;
    while let Some(&from) = reached.get(next) {
        next += 1;
        for to in from
            .get()
            .targets()
            .into_iter()
            .filter_map(|name| target_of(from, name).ok())
        {
            more.push(declared(from, to));
            let is_new =
                |defined: &&Slot| reached.iter().all(|known| !std::ptr::eq(*known, *defined));
            reached.extend(definitions::of(to).filter(is_new));
        }
    }
    Chain::all_among(calculus, &more)
}
