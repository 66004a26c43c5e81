//! The language server: the protocol's lifecycle, and who handles each message.
//!
//! This thread only keeps the documents. Checks and answers are worked out on others, each from a
//! `Snapshot`, and what they say comes from `editing`.

mod analysis;
mod documents;
mod outline;
mod positions;
mod requests;
mod snapshot;
mod threads;
mod transport;
mod uri;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use calculi_core::Cancel;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use crate::failure::Status;
use crate::options::Global;
use documents::Documents;
use requests::Answer;
use snapshot::Snapshot;
use threads::Workers;
use transport::Outbox;

/// How often the files that open documents depend on are looked at. Not every editor watches them.
const DISK_INTERVAL: Duration = Duration::from_millis(500);
const ANSWERING_THREADS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialised,
    Running,
    ShutDown,
}

struct Work {
    cancel: Cancel,
    gives_edits: bool,
}

/// The requests that have no answer yet. Whoever takes one out answers it, so each is answered once.
#[derive(Clone)]
struct Pending {
    requests: Arc<Mutex<HashMap<RequestId, Work>>>,
    outbox: Outbox,
}

impl Pending {
    fn requests(&self) -> MutexGuard<'_, HashMap<RequestId, Work>> {
        self.requests.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn settle(&self, id: RequestId, answer: Answer) {
        let mut requests = self.requests();
        if let Some(work) = requests.remove(&id) {
            work.cancel.cancel();
            self.outbox.send(response(id, answer));
        }
    }

    fn cancel(&self, id: RequestId) {
        self.settle(id, Err((ErrorCode::RequestCanceled, "cancelled".into())));
    }

    /// Gives up each request whose edits would be for a text that is gone.
    fn outdate_edits(&self) {
        for (id, work) in self.requests().extract_if(|_, work| work.gives_edits) {
            work.cancel.cancel();
            let reason = "a file was edited meanwhile".to_owned();
            self.outbox
                .send(response(id, Err((ErrorCode::ContentModified, reason))));
        }
    }
}

fn response(id: RequestId, answer: Answer) -> Response {
    match answer {
        Ok(result) => Response::new_ok(id, result),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    }
}

struct Server {
    phase: Phase,
    documents: Documents,
    pending: Pending,
    workers: Workers,
    outbox: Outbox,
}

/// Serves standard input and output until the client says `exit`, or goes.
pub(crate) fn serve(global: &Global) -> Status {
    let (sender, incoming) = channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Ok(Some(message)) = transport::read(&mut input)
            && sender.send(message).is_ok()
        {}
    });
    let mut server = Server::new(global);
    let mut looked = Instant::now();
    loop {
        match incoming.recv_timeout(DISK_INTERVAL) {
            Ok(Ok(Message::Notification(news))) if news.method == "exit" => break,
            Ok(Ok(Message::Notification(news))) => server.notice(news),
            Ok(Ok(Message::Request(request))) => server.request(request),
            Ok(Ok(Message::Response(_))) | Err(RecvTimeoutError::Timeout) => {}
            Ok(Err((code, reason))) => server.outbox.reject(code, &reason),
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if looked.elapsed() >= DISK_INTERVAL {
            server.documents.mind_the_disk();
            looked = Instant::now();
        }
    }
    let was_shut_down = server.phase == Phase::ShutDown;
    server.shut_down();
    if let Some(Some(copies)) = server.documents.snapshot.copies.get() {
        // Another thread may hold it until the process ends.
        let _ = std::fs::remove_dir_all(copies);
    }
    if was_shut_down {
        Status::Done
    } else {
        Status::Fault
    }
}

fn folders(list: &Value) -> impl Iterator<Item = std::path::PathBuf> {
    let folders = list.as_array().into_iter().flatten();
    folders.filter_map(|folder| uri::to_path(folder["uri"].as_str()?))
}

impl Server {
    fn new(global: &Global) -> Self {
        let (mut snapshot, outbox) = (Snapshot::default(), Outbox::new());
        snapshot.workspace.global = global.clone();
        Server {
            phase: Phase::Uninitialised,
            documents: Documents::new(snapshot, outbox.clone()),
            pending: Pending {
                requests: Arc::default(),
                outbox: outbox.clone(),
            },
            workers: Workers::new(ANSWERING_THREADS),
            outbox,
        }
    }

    fn request(&mut self, request: Request) {
        let refusal = |code, reason: &str| Err((code, reason.to_owned()));
        let answer = match (self.phase, request.method.as_str()) {
            (Phase::Uninitialised, "initialize") => Ok(self.initialise(&request.params)),
            (Phase::Uninitialised, _) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refusal(ErrorCode::InvalidRequest, "the server is initialised"),
            (_, "shutdown") => {
                self.shut_down();
                Ok(Value::Null)
            }
            (_, method) => match requests::handler(method) {
                Some(handler) => return self.hand_over(handler, request),
                None => refusal(
                    ErrorCode::MethodNotFound,
                    &format!("there is no method `{method}`"),
                ),
            },
        };
        self.outbox.send(response(request.id, answer));
    }

    fn initialise(&mut self, parameters: &Value) -> Value {
        self.phase = Phase::Running;
        let snapshot = &mut self.documents.snapshot;
        snapshot.capabilities = Arc::new(parameters["capabilities"].clone());
        let roots = &mut snapshot.workspace.roots;
        roots.extend(folders(&parameters["workspaceFolders"]));
        if roots.is_empty() {
            roots.extend(parameters["rootUri"].as_str().and_then(uri::to_path));
        }
        json!({
            "capabilities": requests::capabilities(snapshot),
            "serverInfo": {"name": "calculi", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    fn shut_down(&mut self) {
        self.phase = Phase::ShutDown;
        self.documents.stop();
        let waiting: Vec<RequestId> = self.pending.requests().keys().cloned().collect();
        waiting.into_iter().for_each(|id| self.pending.cancel(id));
    }

    fn hand_over(&mut self, handler: requests::Handler, Request { id, method, params }: Request) {
        let (mut snapshot, pending) = (self.documents.snapshot.clone(), self.pending.clone());
        let uri = params["textDocument"]["uri"].as_str();
        let analysis = uri.and_then(|uri| self.documents.analysis(uri));
        let cancel = Cancel::default();
        snapshot.workspace.global.cancel = cancel.clone();
        let gives_edits = requests::gives_edits(&method);
        pending.requests().insert(
            id.clone(),
            Work {
                cancel,
                gives_edits,
            },
        );
        self.workers.run(move || {
            let answer = || requests::answer(handler, &snapshot, analysis.as_deref(), &params);
            let failure = |_| {
                Err((
                    ErrorCode::InternalError,
                    "the server met a fault of its own".into(),
                ))
            };
            pending.settle(
                id,
                catch_unwind(AssertUnwindSafe(answer)).unwrap_or_else(failure),
            );
        });
    }

    fn notice(&mut self, mut news: Notification) {
        if self.phase == Phase::Running && self.follow(&news.method, &mut news.params).is_none() {
            let method = news.method;
            self.outbox.warn(&format!(
                "ignored `{method}`: it is malformed, or its document is not open"
            ));
        }
    }

    fn follow(&mut self, method: &str, parameters: &mut Value) -> Option<()> {
        let changes = parameters.get_mut("contentChanges").map(Value::take);
        let document = &parameters["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].as_i64());
        match method {
            "textDocument/didOpen" => {
                let language = document["languageId"].as_str().unwrap_or_default();
                let text = document["text"].as_str()?.to_owned();
                self.documents
                    .open(uri?, language, version.unwrap_or(0), text);
            }
            "textDocument/didChange" => {
                let changes = serde_json::from_value(changes?).ok()?;
                self.pending.outdate_edits();
                self.documents
                    .change(uri?, version.unwrap_or(0), changes)
                    .then_some(())?;
            }
            "textDocument/didClose" => self.documents.close(uri?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.documents.mind_the_disk()
            }
            "workspace/didChangeWorkspaceFolders" => {
                let (roots, event) = (
                    &mut self.documents.snapshot.workspace.roots,
                    &parameters["event"],
                );
                roots.retain(|root| folders(&event["removed"]).all(|removed| removed != *root));
                roots.extend(folders(&event["added"]));
            }
            "$/cancelRequest" => self
                .pending
                .cancel(serde_json::from_value(parameters["id"].clone()).ok()?),
            _ => {}
        }
        Some(())
    }
}
