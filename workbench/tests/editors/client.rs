//! An editor that speaks to `calculi lsp` in raw messages. The benchmark uses it too.

use std::collections::{BTreeMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

/// This only turns a hang into a failure.
const GIVE_UP: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    pub(crate) server: Child,
    pub(crate) folder: tempfile::TempDir,
    incoming: Receiver<Value>,
    /// What came while something else was awaited.
    pub(crate) unread: VecDeque<Value>,
    /// The version of each open file, by name.
    versions: BTreeMap<String, i64>,
    last_id: i64,
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output
            .read_line(&mut header)
            .ok()
            .filter(|&read| read > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap();
    let body = output.take(length.parse().unwrap());
    Some(serde_json::from_reader(body).unwrap())
}

impl Client {
    /// A server in a folder of these files, before `initialize`.
    pub(crate) fn spawn(files: &[(&str, &str)], options: &[&str]) -> Client {
        let folder = tempfile::TempDir::with_prefix("editor").unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_calculi"));
        command.arg("lsp").args(options).current_dir(folder.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|message| sender.send(message))
        });
        Client {
            server,
            folder,
            incoming,
            unread: VecDeque::new(),
            versions: BTreeMap::new(),
            last_id: 0,
        }
    }

    pub(crate) fn start(files: &[(&str, &str)], options: &[&str]) -> Client {
        let mut client = Client::spawn(files, options);
        let capabilities = json!({
            "workspace": {"inlayHint": {"refreshSupport": true}},
            "textDocument": {
                "rename": {"prepareSupport": true},
                "codeAction": {"codeActionLiteralSupport": {}},
                "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            },
        });
        client.request(
            "initialize",
            json!({"rootUri": client.uri(""), "capabilities": capabilities}),
        );
        client.notify("initialized", json!({}));
        client
    }

    /// A name is written as it stands in a URI.
    pub(crate) fn uri(&self, name: &str) -> String {
        match name.contains(':') {
            true => name.to_owned(),
            false => format!("file://{}/{name}", self.folder.path().display()),
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.server
            .stdin
            .as_ref()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    pub(crate) fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    /// Sends a request, and gives its id.
    pub(crate) fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.last_id += 1;
        let request =
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": parameters});
        self.send(&request.to_string());
        json!(self.last_id)
    }

    pub(crate) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(at) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(at).unwrap();
        }
        loop {
            match self.incoming.recv_timeout(GIVE_UP) {
                Ok(message) if is_wanted(&message) => return message,
                Ok(message) => self.unread.push_back(message),
                Err(error) => panic!("{error}, with these unread: {:#}", json!(self.unread)),
            }
        }
    }

    pub(crate) fn response(&mut self, id: &Value) -> Value {
        self.wait_for(|message| message["id"] == *id && message.get("method").is_none())
    }

    /// The whole response.
    pub(crate) fn request(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.ask(method, parameters);
        self.response(&id)
    }

    pub(crate) fn open_as(&mut self, name: &str, language: &str, text: &str) {
        self.versions.insert(name.to_owned(), 1);
        let document =
            json!({"uri": self.uri(name), "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, "calculi", text);
    }

    pub(crate) fn change(&mut self, name: &str, changes: Value) {
        *self.versions.get_mut(name).unwrap() += 1;
        let document = json!({"uri": self.uri(name), "version": self.versions[name]});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    /// The next diagnostics of a file's latest version that are as wanted.
    pub(crate) fn diagnostics_where(
        &mut self,
        name: &str,
        is_wanted: impl Fn(&[Value]) -> bool,
    ) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.versions[name]);
        let list = |message: &Value| message["params"]["diagnostics"].as_array().cloned();
        let message = self.wait_for(|message| {
            message["params"]["uri"] == uri
                && message["params"]["version"] == version
                && list(message).is_some_and(|list| is_wanted(&list))
        });
        list(&message).unwrap()
    }

    pub(crate) fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.diagnostics_where(name, |_| true)
    }

    /// Ends the server as the protocol says, which must not have panicked.
    pub(crate) fn finish(mut self) {
        let response = self.request("shutdown", Value::Null);
        assert_eq!(response.get("result"), Some(&Value::Null));
        self.notify("exit", Value::Null);
        let mut errors = String::new();
        self.server
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut errors)
            .unwrap();
        assert_eq!(
            (self.server.wait().unwrap().code(), errors.as_str()),
            (Some(0), "")
        );
    }
}

/// The line and the UTF-16 column at its start, and those at its end.
pub(crate) fn range([line, character, end_line, end_character]: [usize; 4]) -> Value {
    json!({"start": {"line": line, "character": character}, "end": {"line": end_line, "character": end_character}})
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
