//! Between URIs and paths.

use std::path::{Path, PathBuf};

use calculi_core::tidied;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The path of a `file:` URI.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let path = percent_decode_str(path).decode_utf8_lossy();
    let path = match host {
        "" | "localhost" if cfg!(windows) => path.trim_start_matches('/').to_owned(),
        "" | "localhost" => path.into_owned(),
        _ => format!("//{host}{path}"),
    };
    Some(tidied(Path::new(&path)))
}

pub(super) fn of_path(path: &Path) -> String {
    let path = path.display().to_string();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let start = match path.bytes().take_while(|&byte| byte == b'/').count() {
        0 => "///",
        1 => "//",
        _ => "",
    };
    format!("file:{start}{}", percent_encode(path.as_bytes(), ESCAPED))
}
