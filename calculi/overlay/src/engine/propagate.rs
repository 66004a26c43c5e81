//! Showing each new pair to whatever waits for it.

use calculi_core::{Budget, Limit};

use super::tables::{Entry, NO_WATCHER, Stage};
use super::{Engine, Resolution};
use crate::Path;
use crate::syntax::ReferenceId;

/// An heir copies this many entries of its base, and gets a link to the base for the rest. Only a
/// path that is observed follows links, so n records that each add to the last cost n and not n².
const MOST_COPIED: usize = 16;

/// Walks that have a multiple of this many steps left share the rest of their way. Otherwise the n
/// references in n nested `let`s to one outer variable would take n² steps.
const STEPS_BETWEEN_SHARING: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Let a path see what its parent has shown.
    Open(Path),
    /// Show the new entries of a path.
    Show(Path),
    /// Let the first path have all the entries of the second.
    Follow(Path, Path),
}

/// A reference of `heir` on its way out: `this({…}, scope, steps)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Walk {
    heir: Path,
    reference: ReferenceId,
    scope: Path,
    steps: u32,
    has_forked: bool,
    /// Whether `heir` is no path, but the table of where a shared walk ends.
    is_shared: bool,
}

#[derive(Clone, Copy, Debug)]
enum Interest {
    /// The path inherits this one.
    Heir(Path),
    /// The path follows a link to this one.
    Follower(Path),
    /// A walk stands here. The flag tells whether it has found a way on already.
    Walk(Walk, bool),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Watcher {
    interest: Interest,
    next: u32,
}

impl Engine<'_> {
    /// Works until nothing is left to do.
    pub(crate) fn saturate(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        loop {
            if self.walks.is_empty() && self.tasks.is_empty() {
                return Ok(());
            }
            budget.tick()?;
            budget.hold(self.tables.weight() + self.watchers.len() / 2 + self.forked.len())?;
            if let Some((current, walk)) = self.walks.pop() {
                self.walk(current, walk);
                continue;
            }
            match self.tasks.pop_front() {
                Some(Task::Open(path)) => self.open(path),
                Some(Task::Show(path)) => self.show_next(path),
                Some(Task::Follow(path, linked)) => self.watch(linked, Interest::Follower(path)),
                None => {}
            }
        }
    }

    /// Asks for the whole table of `path`.
    #[inline]
    pub(crate) fn observe(&mut self, path: Path) {
        self.ask(path);
        self.follow_links(path);
    }

    #[inline]
    fn ask(&mut self, mut path: Path) {
        self.tables.cover(self.paths.count());
        while path != Path::NONE && self.tables[path].stage == Stage::Unasked {
            self.tables[path].stage = Stage::Asked;
            self.tasks.push_back(Task::Open(path));
            path = self.paths.init(path);
        }
    }

    #[inline]
    fn follow_links(&mut self, path: Path) {
        if !std::mem::replace(&mut self.tables[path].is_observed, true) {
            let shown = &self.tables.entries(path)[..self.tables[path].shown as usize];
            let links = shown.iter().filter(|entry| entry.is_link());
            self.tasks
                .extend(links.map(|link| Task::Follow(path, link.site)));
        }
    }

    fn open(&mut self, path: Path) {
        self.tables[path].stage = Stage::Open;
        if path == Path::ROOT {
            return self.add_overlay(path, path);
        }
        let parent = self.paths.init(path);
        self.follow_links(parent);
        for position in 0..self.tables[parent].shown as usize {
            self.show_child(path, self.tables.entries(parent)[position]);
        }
    }

    /// Equation 3.
    #[inline]
    fn show_child(&mut self, child: Path, entry: Entry) {
        if entry.is_first
            && !entry.is_link()
            && let Some(overlay) = self.tree.paths.find(entry.overlay, self.paths.last(child))
        {
            self.add_overlay(child, overlay);
        }
    }

    /// Equation 2 for the path itself, and the start of equation 4.
    fn add_overlay(&mut self, heir: Path, overlay: Path) {
        let (site, record) = (self.paths.init(heir), self.tree.record(overlay));
        let has_contents = self.tree.paths.youngest_child(overlay) != Path::NONE
            || !record.scalars.is_empty()
            || self.is_landmark(self.tree.paths.last(overlay));
        if has_contents {
            self.add(heir, site, overlay);
        }
        for &reference in &record.inherits {
            let (scope, steps) = (
                self.tree.paths.init(overlay),
                self.tree.reference(reference).index,
            );
            self.walks.push((
                site,
                Walk {
                    heir,
                    reference,
                    scope,
                    steps,
                    has_forked: false,
                    is_shared: false,
                },
            ));
        }
    }

    #[inline]
    fn add(&mut self, path: Path, site: Path, overlay: Path) {
        let was_all_shown = self.tables[path].shown as usize == self.tables.entries(path).len();
        if self.tables.insert(path, site, overlay) && was_all_shown {
            self.tasks.push_back(Task::Show(path));
        }
    }

    /// Equation 6 while steps are left, and then equation 5.
    fn walk(&mut self, current: Path, walk: Walk) {
        let Walk {
            heir,
            reference,
            steps,
            ..
        } = walk;
        if walk.has_forked && !self.forked.insert((current, heir, reference, steps)) {
            return;
        }
        match steps {
            0 if walk.is_shared => return self.add(heir, current, Path::ROOT),
            0 => {}
            _ if steps.is_multiple_of(STEPS_BETWEEN_SHARING) => return self.share(current, walk),
            _ => return self.step(current, walk),
        }
        let base = self
            .paths
            .extend_all(current, self.tree.projections(reference));
        if let Some(resolutions) = &mut self.resolutions {
            resolutions.push(Resolution {
                heir,
                reference,
                scope: current,
                base,
            });
        }
        self.ask(base);
        self.watch(base, Interest::Heir(heir));
    }

    #[inline]
    fn step(&mut self, current: Path, walk: Walk) {
        self.follow_links(current);
        self.watch(current, Interest::Walk(walk, false));
    }

    /// The table of a shared walk has each end as a site of the root, so it is one step to cross.
    fn share(&mut self, current: Path, walk: Walk) {
        let key = (current, walk.scope, walk.steps);
        let ends = self.shared.get(&key).copied().unwrap_or_else(|| {
            let heir = self.paths.detached();
            self.tables.cover(self.paths.count());
            self.shared.insert(key, heir);
            self.step(
                current,
                Walk {
                    heir,
                    has_forked: false,
                    is_shared: true,
                    ..walk
                },
            );
            heir
        });
        self.step(
            ends,
            Walk {
                scope: Path::ROOT,
                steps: 1,
                ..walk
            },
        );
    }

    #[inline(always)]
    fn watch(&mut self, path: Path, interest: Interest) {
        let watcher = self.watchers.len();
        let next = std::mem::replace(&mut self.tables[path].first_watcher, watcher as u32);
        self.watchers.push(Watcher { interest, next });
        let seen = match interest {
            Interest::Heir(_) => MOST_COPIED + 1,
            _ => usize::MAX,
        };
        for position in 0..seen.min(self.tables[path].shown as usize) {
            if let Interest::Walk(walk, _) = interest
                && self.tables.entries(path)[position].overlay != walk.scope
            {
                continue;
            }
            self.show_watcher(watcher, path, position);
        }
    }

    fn show_next(&mut self, path: Path) {
        let position = self.tables[path].shown as usize;
        let entry = self.tables.entries(path)[position];
        if entry.is_link() && self.tables[path].is_observed {
            self.tasks.push_back(Task::Follow(path, entry.site));
        }
        let mut child = self.paths.youngest_child(path);
        while child != Path::NONE && entry.is_first {
            self.tables.cover(child.index() + 1);
            if self.tables[child].stage == Stage::Open {
                self.show_child(child, entry);
            }
            child = self.paths.older_sibling(child);
        }
        let mut watcher = self.tables[path].first_watcher;
        while watcher != NO_WATCHER {
            self.show_watcher(watcher as usize, path, position);
            watcher = self.watchers[watcher as usize].next;
        }
        self.tables[path].shown += 1;
        if position + 1 < self.tables.entries(path).len() {
            self.tasks.push_front(Task::Show(path));
        }
    }

    #[inline]
    fn show_watcher(&mut self, watcher: usize, path: Path, position: usize) {
        let entry = self.tables.entries(path)[position];
        match &mut self.watchers[watcher].interest {
            &mut Interest::Heir(heir) if position == MOST_COPIED => {
                self.add(heir, path, Path::NONE)
            }
            Interest::Heir(_) if position > MOST_COPIED => {}
            &mut (Interest::Heir(heir) | Interest::Follower(heir)) => {
                self.add(heir, entry.site, entry.overlay)
            }
            Interest::Walk(walk, has_gone_on) if walk.scope == entry.overlay => {
                let is_fork = std::mem::replace(has_gone_on, true);
                if is_fork {
                    self.first_fork.get_or_insert(walk.heir);
                }
                let further = Walk {
                    scope: self.tree.paths.init(walk.scope),
                    steps: walk.steps - 1,
                    has_forked: walk.has_forked || is_fork,
                    ..*walk
                };
                self.walks.push((entry.site, further));
            }
            Interest::Walk(..) => {}
        }
    }
}
