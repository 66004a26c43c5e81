//! Checking one version of a document in the background, and telling the editor.
//!
//! Each document has one thread that checks and one that runs, so a term that diverges delays
//! neither the next version's diagnostics nor another document.

use std::path::PathBuf;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use calculi_core::deadline::enforce;
use calculi_core::{Budget, Cancel, Diagnostic};
use lsp_server::{Notification, Request};
use serde_json::{Value, json};

use super::snapshot::{Snapshot, View};
use super::threads::Workers;
use super::transport::Outbox;
use crate::editing::findings::Findings;
use crate::editing::workspace::Unit;
use crate::editing::{checks, results};
use crate::stamps::Stamps;

/// The next keystroke often comes within this, and then nothing was run in vain.
const PAUSE_BEFORE_RUNNING: Duration = Duration::from_millis(20);

/// How far the analysis has come.
#[derive(Default)]
pub(super) struct Progress {
    /// The files that the document depends on, once those are known.
    pub(super) consulted: Option<Stamps>,
    /// Its findings once the quick ones are in, with every diagnostic that was published.
    pub(super) findings: Option<Arc<Findings>>,
}

/// The analysis of one version of a document, with one version of each file that it depends on.
#[derive(Default)]
pub(super) struct Analysis {
    outdated: Cancel,
    progress: Mutex<Progress>,
    changed: Condvar,
}

pub(super) struct Lanes {
    checker: Workers,
    runner: Workers,
}

impl Lanes {
    pub(super) fn new() -> Self {
        Lanes {
            checker: Workers::new(1),
            runner: Workers::new(1),
        }
    }
}

impl Analysis {
    pub(super) fn start(
        mut snapshot: Snapshot,
        path: PathBuf,
        lanes: &Lanes,
        outbox: Outbox,
    ) -> Arc<Analysis> {
        let analysis = Arc::new(Analysis::default());
        snapshot.workspace.global.cancel = analysis.outdated.clone();
        let analyst = Analyst {
            analysis: analysis.clone(),
            snapshot,
            path,
            outbox,
        };
        let runner = lanes.runner.clone();
        lanes.checker.run(move || {
            if let Ok(Some((unit, found))) = enforce(&analyst.until_outdated(), || analyst.check())
            {
                runner.run(move || {
                    analyst.analysis.findings_within(PAUSE_BEFORE_RUNNING);
                    let _ = enforce(&analyst.until_outdated(), || analyst.run(&unit, &found));
                });
            }
        });
        analysis
    }

    pub(super) fn cancel(&self) {
        let _progress = self.progress();
        self.outdated.cancel();
        self.changed.notify_all();
    }

    pub(super) fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The findings, after waiting at most so long for the first.
    pub(super) fn findings_within(&self, time: Duration) -> Arc<Findings> {
        let is_awaited =
            |progress: &mut Progress| progress.findings.is_none() && !self.outdated.is_cancelled();
        let waited = self
            .changed
            .wait_timeout_while(self.progress(), time, is_awaited);
        let (progress, _) = waited.unwrap_or_else(PoisonError::into_inner);
        progress.findings.clone().unwrap_or_default()
    }
}

struct Analyst {
    analysis: Arc<Analysis>,
    snapshot: Snapshot,
    path: PathBuf,
    outbox: Outbox,
}

impl Analyst {
    fn until_outdated(&self) -> Budget {
        Budget::of_steps(u64::MAX).with_cancel(self.analysis.outdated.clone())
    }

    fn check(&self) -> Option<(Unit, Vec<Diagnostic>)> {
        let workspace = &self.snapshot.workspace;
        let unit = workspace.unit(&self.path)?;
        self.analysis.progress().consulted = Some(unit.consulted.clone());
        let found = checks::diagnostics(&unit, &workspace.global);
        self.publish(&unit, &found);
        Some((unit, found))
    }

    fn run(&self, unit: &Unit, checked: &[Diagnostic]) {
        let (mut published, mut hinted) = (checked.len(), None);
        results::find(unit, &self.snapshot.workspace.global, &mut |findings| {
            let mut findings = findings.clone();
            findings
                .diagnostics
                .retain(|found| !checked.contains(found));
            findings.diagnostics.splice(0..0, checked.iter().cloned());
            let findings = Arc::new(findings);
            self.analysis.progress().findings = Some(findings.clone());
            self.analysis.changed.notify_all();
            if findings.diagnostics.len() != published {
                published = findings.diagnostics.len();
                self.publish(unit, &findings.diagnostics);
            }
            if hinted.replace(findings.hints.len()) != Some(findings.hints.len()) {
                self.refresh("inlayHint");
            }
        });
    }

    fn publish(&self, unit: &Unit, diagnostics: &[Diagnostic]) {
        let (view, opened) = (
            View::new(&self.snapshot, unit),
            &self.snapshot.opened[&self.path],
        );
        let diagnostics: Value = diagnostics.iter().map(|own| view.diagnostic(own)).collect();
        let parameters =
            json!({"uri": opened.uri, "version": opened.version, "diagnostics": diagnostics});
        let news = Notification::new("textDocument/publishDiagnostics".into(), parameters);
        self.outbox.send_unless(&self.analysis.outdated, news);
    }

    fn refresh(&self, feature: &str) {
        if let Some(request) = refresh(&self.snapshot, feature) {
            self.outbox.send_unless(&self.analysis.outdated, request);
        }
    }
}

/// The request that the client ask for its hints or its tokens again, if it takes one.
pub(super) fn refresh(snapshot: &Snapshot, feature: &str) -> Option<Request> {
    static SENT: AtomicI32 = AtomicI32::new(0);
    let request = || {
        let id = SENT.fetch_add(1, Ordering::Relaxed);
        Request::new(
            id.into(),
            format!("workspace/{feature}/refresh"),
            Value::Null,
        )
    };
    let capability = format!("/workspace/{feature}/refreshSupport");
    snapshot.client_can(&capability).then(request)
}
