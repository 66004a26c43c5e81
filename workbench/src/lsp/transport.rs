//! Messages in and out. A malformed one is answered, and does not end the server.

use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use calculi_core::{Cancel, limits};
use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

/// Room for the largest source, with each of its bytes escaped.
const LARGEST_MESSAGE: u64 = 8 * limits::SOURCE_BYTES as u64;

/// A message, or why what came is none.
pub(super) type Incoming = Result<Message, (ErrorCode, String)>;

/// The next message, or `None` at the end of the input.
///
/// `Message::read` allocates whatever length is claimed, and cannot go on after a mistake.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    const LENGTH: &str = "content-length:";
    let mut length: Option<u64> = None;
    loop {
        let mut line = Vec::new();
        if input.take(LARGEST_MESSAGE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message of the wrong length stands before the next header.
        match line.rsplit_once(LENGTH) {
            Some((_, number)) => length = number.trim().parse().ok(),
            None if line.trim().is_empty() => break,
            None => {}
        }
    }
    let Some(length) = length.filter(|&length| length <= LARGEST_MESSAGE) else {
        let reason = format!("a message needs a Content-Length of at most {LARGEST_MESSAGE}");
        return Ok(Some(Err((ErrorCode::ParseError, reason))));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(parse(&String::from_utf8_lossy(&body))))
}

fn parse(body: &str) -> Incoming {
    let value: Value = serde_json::from_str(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(body)))
        .map_err(|error| (ErrorCode::ParseError, error.to_string()))?;
    let has_id = value.get("id").is_some();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if has_id => Err((
            ErrorCode::InvalidRequest,
            "an id is a 32-bit integer or a string".to_owned(),
        )),
        Ok(message) => Ok(message),
        Err(_) => Err((
            ErrorCode::InvalidRequest,
            "this is no request, response or notification".to_owned(),
        )),
    }
}

/// An editor may hold half of a `𝜑`. U+FFFD takes its place, and is as wide.
fn without_lone_surrogates(body: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), body);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended += if is_lone { "\u{fffd}" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

/// Where any thread sends its messages. If the client is gone, the input ends too.
#[derive(Clone)]
pub(super) struct Outbox(Arc<Mutex<io::Stdout>>);

impl Outbox {
    pub(super) fn new() -> Self {
        Outbox(Arc::new(Mutex::new(io::stdout())))
    }

    pub(super) fn send(&self, message: impl Into<Message>) {
        self.send_unless(&Cancel::default(), message);
    }

    /// The flag is read in turn with the other senders, so outdated news never follows newer.
    pub(super) fn send_unless(&self, outdated: &Cancel, message: impl Into<Message>) {
        let mut framed = Vec::new();
        let _ = message.into().write(&mut framed);
        let mut out = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !outdated.is_cancelled() {
            let _ = out.write_all(&framed).and_then(|()| out.flush());
        }
    }

    /// The answer to a message whose id is unknown, which the protocol crate has no type for.
    pub(super) fn reject(&self, code: ErrorCode, reason: &str) {
        let error = json!({"code": code as i32, "message": reason});
        let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
        let mut out = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = write!(out, "Content-Length: {}\r\n\r\n{body}", body.len());
        let _ = out.flush();
    }

    pub(super) fn warn(&self, message: &str) {
        let parameters = json!({"type": 2, "message": message});
        self.send(Notification::new("window/logMessage".into(), parameters));
    }
}
