//! The web workbench's server: the page, and the commands as JSON routes.

mod about;
mod guard;
mod request;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::rejection::JsonRejection;
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use calculi_core::Cancel;
use include_dir::{Dir, include_dir};
use serde_json::json;
use tokio::sync::Semaphore;

use crate::options::Global;
use request::Request;

static PAGE: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/web/page");

const LARGEST_REQUEST_BYTES: usize = 512 << 10;

/// Each evaluation has its own budget, and a request with many ends after this many times that.
const EVALUATIONS_PER_REQUEST: u32 = 3;

/// More requests than this wait their turn, which bounds the memory in use.
const WORKERS: usize = 3;

struct Server {
    global: Global,
    workers: Arc<Semaphore>,
}

pub(crate) fn serve(listener: std::net::TcpListener, global: Global) -> io::Result<()> {
    let port = listener.local_addr()?.port();
    let server = Arc::new(Server {
        global,
        workers: Arc::new(Semaphore::new(WORKERS)),
    });
    let routes = Router::new()
        .route("/api/about", get(|| async { Json(about::describe()) }))
        .route("/api/{command}", post(command))
        .fallback(get(file))
        .layer(DefaultBodyLimit::max(LARGEST_REQUEST_BYTES))
        .layer(middleware::from_fn_with_state(
            port,
            guard::same_origin_only,
        ))
        .with_state(server);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await })
}

/// A file of the page. These are in the binary, so no request reaches the disk.
async fn file(uri: Uri) -> Response {
    let path = Some(&uri.path()[1..])
        .filter(|path| !path.is_empty())
        .unwrap_or("index.html");
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        _ => "text/plain; charset=utf-8",
    };
    match PAGE.get_file(path) {
        Some(file) => ([(header::CONTENT_TYPE, kind)], file.contents()).into_response(),
        None => refusal(StatusCode::NOT_FOUND, "there is no such page"),
    }
}

/// Stops the work when it is dropped, which is what becomes of a request whose client has gone.
struct Waiting(Cancel);

impl Drop for Waiting {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

async fn command(
    State(server): State<Arc<Server>>,
    Path(command): Path<String>,
    request: Result<Json<Request>, JsonRejection>,
) -> Response {
    if !request::COMMANDS.contains(&command.as_str()) {
        return refusal(StatusCode::NOT_FOUND, "there is no such command");
    }
    let Json(request) = match request {
        Ok(request) => request,
        Err(rejection) => return refusal(rejection.status(), &rejection.body_text()),
    };
    let worker = Arc::clone(&server.workers).acquire_owned().await;
    let waiting = Waiting(Cancel::default());
    let time: Duration = server.global.timeout.unwrap_or(calculi_core::limits::TIME);
    let global = Global {
        cancel: waiting.0.clone(),
        timeout: Some(time),
        ..server.global.clone()
    };
    let mut work = tokio::task::spawn_blocking(move || {
        let _worker = worker;
        request.answer(&command, global)
    });
    let in_time =
        tokio::time::timeout(time.saturating_mul(EVALUATIONS_PER_REQUEST), &mut work).await;
    drop(waiting);
    let answer = match in_time {
        Ok(answer) => answer,
        Err(_) => work.await,
    };
    match answer {
        Ok(document) => ([(header::CONTENT_TYPE, "application/json")], document).into_response(),
        Err(_) => refusal(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the workbench failed on this request",
        ),
    }
}

/// A refusal has the shape of any other answer, so that the page shows it like any other.
fn refusal(status: StatusCode, message: &str) -> Response {
    let diagnostic = json!({"code": "request", "severity": "error", "message": message, "line": null, "column": null, "labels": []});
    (
        status,
        Json(json!({"diagnostics": [diagnostic], "results": []})),
    )
        .into_response()
}
