//! Keeping other web sites out. Any page in the user's browser can send requests to loopback, and
//! one whose name is rebound to 127.0.0.1 could read the answers too.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;

use super::refusal;

/// The editor writes style elements of its own. Scripts come from this server alone.
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; \
    style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; frame-ancestors 'none'";

fn is_this_server(authority: &str, port: u16) -> bool {
    let (host, named_port) = authority.rsplit_once(':').unwrap_or((authority, "80"));
    (host == "127.0.0.1" || host.eq_ignore_ascii_case("localhost"))
        && named_port.parse() == Ok(port)
}

/// Why a request with these headers is refused.
fn objection(headers: &HeaderMap, port: u16) -> Option<&'static str> {
    let value = |name| {
        headers
            .get(name)
            .map(|value| value.to_str().unwrap_or_default())
    };
    let is_own_origin = |origin: &str| {
        origin
            .strip_prefix("http://")
            .is_some_and(|rest| is_this_server(rest, port))
    };
    if !value(header::HOST).is_some_and(|host| is_this_server(host, port)) {
        return Some("the Host header must name 127.0.0.1 or localhost, with this port");
    }
    (!value(header::ORIGIN).is_none_or(is_own_origin))
        .then_some("requests from other sites are refused")
}

pub(super) async fn same_origin_only(
    State(port): State<u16>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match objection(request.headers(), port) {
        Some(objection) => refusal(StatusCode::FORBIDDEN, objection),
        None => next.run(request).await,
    };
    let headers = response.headers_mut();
    headers.insert(
        header::CONTENT_SECURITY_POLICY,
        HeaderValue::from_static(POLICY),
    );
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-cache"));
    response
}
