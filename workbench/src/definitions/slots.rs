//! Where loaded definitions live.
//!
//! Jobs and translations refer to a calculus for the life of the process. A definition that is being
//! edited would then never be freed, so it is only lent a slot, which a later one takes over.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use calculi_core::claims::Claim;
use calculi_core::{About, Calculus, Diagnostic, Program, Settings, Sources};
use calculi_rules::Defined;

/// How many definitions that nobody uses stay loaded, in case they are asked for again.
const MOST_IDLE: usize = 8;

/// A definition, with each name that it asked its library for and the file that asked.
#[derive(Clone)]
pub(super) struct Loaded {
    pub(super) defined: Defined,
    pub(super) asked: Vec<(String, String)>,
}

pub(crate) struct Slot(RwLock<Arc<Loaded>>);

/// While this is held, its slot keeps its definition.
#[derive(Clone)]
pub(crate) struct Lease {
    slot: &'static Slot,
    /// Counts the clones.
    holders: Arc<()>,
}

struct Slots {
    kept: Vec<&'static Slot>,
    /// The one that was used last comes last.
    lent: Vec<Lease>,
}

static SLOTS: Mutex<Slots> = Mutex::new(Slots {
    kept: Vec::new(),
    lent: Vec::new(),
});

fn slots() -> MutexGuard<'static, Slots> {
    SLOTS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Slot {
    fn new(loaded: Loaded) -> &'static Slot {
        Box::leak(Box::new(Slot(RwLock::new(Arc::new(loaded)))))
    }

    fn loaded(&self) -> Arc<Loaded> {
        let loaded = self.0.read().unwrap_or_else(PoisonError::into_inner);
        loaded.clone()
    }

    pub(crate) fn get(&self) -> Defined {
        self.loaded().defined.clone()
    }
}

impl Calculus for Slot {
    fn about(&self) -> &'static About {
        self.loaded().defined.about()
    }

    fn load(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Box<dyn Program>, Vec<Diagnostic>> {
        self.get().load(sources, settings)
    }

    fn claims(&self) -> Vec<Claim> {
        self.get().claims()
    }
}

impl Lease {
    /// The slot, which must not be used once every lease on it is gone.
    pub(crate) fn slot(&self) -> &'static Slot {
        self.slot
    }

    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.holders) == 1
    }
}

pub(super) fn keep(loaded: Loaded) -> &'static Slot {
    let slot = Slot::new(loaded);
    slots().kept.push(slot);
    slot
}

pub(super) fn find_kept(is_wanted: impl Fn(&Loaded) -> bool) -> Option<&'static Slot> {
    let kept = slots().kept.clone();
    kept.into_iter().rfind(|slot| is_wanted(&slot.loaded()))
}

pub(super) fn lend(loaded: Loaded) -> Lease {
    let (mut slots, mut replaced) = (slots(), None);
    let lent = &mut slots.lent;
    let idle = (0..lent.len()).filter(|&at| lent[at].is_idle());
    let lease = match idle.collect::<Vec<_>>()[..] {
        [oldest, ref others @ ..] if others.len() >= MOST_IDLE => {
            let lease = lent.remove(oldest);
            let content = lease.slot().0.write();
            let mut content = content.unwrap_or_else(PoisonError::into_inner);
            replaced = Some(std::mem::replace(&mut *content, Arc::new(loaded)));
            lease
        }
        _ => Lease {
            slot: Slot::new(loaded),
            holders: Arc::default(),
        },
    };
    lent.push(lease.clone());
    drop(slots);
    // Cancelled work may be abandoned in this destructor, so the slot must be back in the list.
    drop(replaced);
    lease
}

/// `is_candidate` must be quick, as the others wait for it. `is_wanted` may read files.
pub(super) fn find_lent(
    is_candidate: impl Fn(&Loaded) -> bool,
    is_wanted: impl Fn(&Loaded) -> bool,
) -> Option<Lease> {
    let is_candidate = |lease: &&Lease| is_candidate(&lease.slot().loaded());
    let candidates: Vec<Lease> = slots().lent.iter().filter(is_candidate).cloned().collect();
    let mut candidates = candidates.into_iter();
    let found = candidates.rfind(|lease| is_wanted(&lease.slot().loaded()))?;
    let is_found = |lease: &Lease| std::ptr::eq(lease.slot, found.slot);
    slots().lent.sort_by_key(is_found);
    Some(found)
}

/// The slot that a calculus is, if it is one.
pub(crate) fn of(calculus: &dyn Calculus) -> Option<&'static Slot> {
    let slots = slots();
    let lent = slots.lent.iter().map(Lease::slot);
    let mut all = slots.kept.iter().copied().chain(lent);
    all.find(|&slot| std::ptr::addr_eq(slot, calculus))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use calculi_core::deadline::enforce;
    use calculi_core::{Budget, Cancel, Source};

    use super::*;

    #[test]
    fn a_slot_is_used_again_unless_a_lease_holds_it() {
        let lend_number = |number: usize| {
            let text = format!("calculus c{number}\nsyntax\n  e ::= z");
            let defined = Defined::read(Source::new("<test>", &text), &|_, _| None).unwrap();
            let asked = Vec::new();
            lend(Loaded { defined, asked })
        };
        let held = lend_number(0);
        for number in 1..100 {
            assert_eq!(
                lend_number(number).slot().about().name,
                format!("c{number}")
            );
        }
        assert_eq!(held.slot().about().name, "c0");
        assert_eq!(slots().lent.len(), MOST_IDLE + 2);

        // Cancelled work may be abandoned as it frees the definition that it replaces.
        let stlc = Source::new("<test>", include_str!("../../../corpus/rules/stlc.rules"));
        let mut seen = HashSet::new();
        for _ in 0..60 {
            let defined = Defined::read(stlc.clone(), &|_, _| None).unwrap();
            let (cancel, asked) = (Cancel::default(), Vec::new());
            let _ = enforce(&Budget::default().with_cancel(cancel.clone()), || {
                cancel.cancel();
                lend(Loaded { defined, asked })
            });
            seen.extend(slots().lent.iter().map(|own| std::ptr::from_ref(own.slot)));
        }
        assert_eq!(seen.len(), MOST_IDLE + 2);
    }
}
