//! What the protocol's specification asks of any server.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::support::*;

fn error_code(response: &Value) -> i64 {
    let code = response["error"]["code"].as_i64();
    code.unwrap_or_else(|| panic!("no error: {response}"))
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::spawn(&[], &["--stdio"]);
    assert_eq!(error_code(&client.request("shutdown", Value::Null)), -32002);
    client.open("early.lam", "(");
    let started = client.request("initialize", json!({"capabilities": {}}));
    assert_eq!(started["result"]["capabilities"]["renameProvider"], true);
    assert_eq!(error_code(&client.request("initialize", json!({}))), -32600);
    assert_eq!(
        error_code(&client.about("early.lam", "documentSymbol", json!({}))),
        -32803
    );
    client.request("shutdown", Value::Null);
    client.open("late.lam", "(");
    assert_eq!(error_code(&client.request("shutdown", Value::Null)), -32600);
    assert_eq!(client.unread, [] as [Value; 0]);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

#[test]
fn an_exit_with_no_shutdown_is_a_failure_and_so_is_a_client_that_goes() {
    let mut client = Client::start(&[], &[]);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
    let mut client = Client::start(&[], &["--timeout", "1000"]);
    client.open("a.lam", ENDLESS);
    client.diagnostics("a.lam");
    drop(client.server.stdin.take());
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn what_is_unknown_or_malformed_is_answered_and_the_server_goes_on() {
    let mut client = Client::start(&[], &[]);
    for method in ["textDocument/moniker", "$/unknown", ""] {
        assert_eq!(error_code(&client.request(method, json!({}))), -32601);
        client.notify(method, json!([]));
    }
    for (body, code) in [
        ("{", -32700),
        ("[1]", -32600),
        (r#"{"id": 1.5, "method": "x"}"#, -32600),
    ] {
        client.send(body);
        assert_eq!(error_code(&client.response(&Value::Null)), code, "{body}");
    }
    for header in ["Content-Length: 99999999999999\r\n\r\n", "Hello\r\n\r\n"] {
        client.write(header.as_bytes());
        assert_eq!(error_code(&client.response(&Value::Null)), -32700);
    }
    client.open("a.lam", "x");
    let negative = json!({"position": {"line": -1, "character": 0}});
    assert_eq!(
        error_code(&client.about("a.lam", "hover", negative)),
        -32602
    );
    assert_eq!(
        error_code(&client.request("textDocument/hover", json!(3))),
        -32602
    );
    client.notify("textDocument/didChange", json!(7));
    client.wait_for(|message| message["method"] == "window/logMessage");
    let body = r#"{"jsonrpc": "2.0", "id": "seven", "method": "nothing"}"#;
    let kind = "Content-Type: application/vscode-jsonrpc; charset=utf-8";
    client.write(format!("content-length: {}\r\n{kind}\r\n\r\n{body}", body.len()).as_bytes());
    assert_eq!(error_code(&client.response(&json!("seven"))), -32601);
    client.finish();
}

#[test]
fn columns_count_utf16_units_whatever_ends_the_lines() {
    let mut client = Client::start(&[], &[]);
    for (number, end) in ["\n", "\r\n", "\r"].into_iter().enumerate() {
        let name = format!("{number}.phi");
        client.open(&name, &format!("-- one{end}⟦𝜑 ↦ nope⟧{end}"));
        assert_eq!(client.diagnostics(&name)[0]["range"], range([1, 6, 1, 10]));
        // The second change is to the text that the first leaves, and its column is past the line's end.
        let first = json!({"range": range([1, 6, 1, 10]), "text": "⟦𝜑 ↦ other⟧"});
        let second = json!({"range": range([0, 99, 1, 0]), "text": format!("{end}{end}")});
        client.change(&name, json!([first, second]));
        assert_eq!(client.diagnostics(&name)[0]["range"], range([2, 12, 2, 17]));
    }
    client.open("mark.phi", "\u{feff}nope");
    assert_eq!(
        client.diagnostics("mark.phi")[0]["range"],
        range([0, 1, 0, 5])
    );
    let document = json!({"uri": client.uri("mark.phi"), "version": 1, "text": "⟦`HALF` ↦ nope⟧"});
    let opening = json!({"method": "textDocument/didOpen", "params": {"textDocument": document}});
    client.send(&opening.to_string().replace("HALF", r"\ud835"));
    assert_eq!(
        client.diagnostics("mark.phi")[0]["range"],
        range([0, 7, 0, 11])
    );
    client.finish();
}

#[test]
fn a_uri_is_unescaped_to_find_files_and_is_given_back_as_it_came() {
    let mut client = Client::start(&[("my λ#1/100%.lam", "\nid := \\x. x")], &[]);
    let name = "my%20%ce%bb%231/main.lam";
    let found = client.at_mark(name, "import \"100%\"\n§id y", "definition", json!({}));
    assert_eq!(client.diagnostics(name), [] as [Value; 0]);
    let uri = client.uri("my%20%CE%BB%231/100%25.lam");
    assert_eq!(
        found["result"],
        json!([{"uri": uri, "range": range([1, 0, 1, 2])}])
    );
    client.finish();
}

#[test]
fn a_buffer_that_is_no_file_goes_by_its_language() {
    let mut client = Client::start(&[], &[]);
    client.open_as("untitled:1", "calculi-ei", "1 + 2");
    assert_eq!(client.hints("untitled:1", 1), [(0, "= 3 : Int".into())]);
    client.open_as("untitled:2", "calculi-rules", "syntax");
    assert_eq!(codes(&client.diagnostics("untitled:2")), ["definition"]);
    client.open("notes.txt", "1 + 2");
    assert_eq!(codes(&client.diagnostics("notes.txt")), ["usage"]);
    client.finish();
}

#[test]
fn a_cancelled_or_outdated_request_is_answered_once() {
    let mut client = Client::start(&[], &[]);
    // To be sure of a rename, the server runs each term twice.
    let slow = format!("id := \\x. x\n{}", format!("id {ENDLESS}\n").repeat(2_000));
    client.open("a.lam", &slow);
    let place = json!({"line": 0, "character": 0});
    let rename =
        json!({"textDocument": {"uri": client.uri("a.lam")}, "position": place, "newName": "same"});
    let id = client.ask("textDocument/rename", rename.clone());
    client.notify("$/cancelRequest", json!({"id": id}));
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(error_code(&client.response(&id)), -32800);
    let outdated = client.ask("textDocument/rename", rename.clone());
    client.replace("a.lam", &format!("{slow}\n"));
    assert_eq!(error_code(&client.response(&outdated)), -32801);
    let other = client.ask("textDocument/rename", rename);
    client.request("shutdown", Value::Null);
    let answered: Vec<&Value> = client
        .unread
        .iter()
        .filter(|own| own.get("method").is_none())
        .map(|own| &own["id"])
        .collect();
    assert_eq!(answered, [&other]);
}

#[test]
fn a_term_that_does_not_end_delays_nothing_and_an_edit_cancels_it() {
    // Were it waited for, the client would give up first.
    let mut client = Client::start(&[], &["--timeout", "1000"]);
    client.open(
        "a.lam",
        &format!("{ENDLESS}\n-- expect value: y\nid := \\x. x\nid z"),
    );
    assert_eq!(client.diagnostics("a.lam"), [] as [Value; 0]);
    assert_eq!(client.hints("a.lam", 1), [(3, "= z".into())]);
    let hover = client.about(
        "a.lam",
        "hover",
        json!({"position": {"line": 3, "character": 0}}),
    );
    assert_eq!(hover["result"]["contents"]["value"], r"id := \x. x");
    client.replace("a.lam", OMEGA);
    assert!(client.hints("a.lam", 1)[0].1.starts_with("diverges"));
    client.finish();
}

#[test]
fn each_option_is_honoured_or_refused() {
    let mut client = Client::start(&[], &["--ascii", "--fuel", "50", "--calculus", "lambda"]);
    client.open("a.phi", &format!("λx. x\n{ENDLESS}"));
    let hints = client.hints("a.phi", 2);
    assert_eq!(hints[0].1, r"= \x. x");
    assert!(hints[1].1.contains("stopped after 50 steps"), "{hints:?}");
    client.finish();
    for options in [
        &["--format", "json"][..],
        &["--calculus", "nonsense"],
        &["--standalone"],
    ] {
        assert_eq!(
            Client::spawn(&[], options).server.wait().unwrap().code(),
            Some(2)
        );
    }
}

/// One example of each calculus, cut short anywhere, and with a stretch cut out.
#[test]
fn half_typed_text_gets_an_answer_to_every_request() {
    let stlc = std::fs::read_to_string(root().join("corpus/rules/stlc.rules")).unwrap();
    let mut client = Client::start(&[("stlc.rules", &stlc)], &["--fuel", "100"]);
    let examples = [
        (
            "a.lam",
            "import \"prelude\"\nrec f x := let g y = {a = x} in (g `é`).a /* 𝜑\n */\nf 1 -- expect: 1",
        ),
        (
            "a.lc",
            "let i = \\x -> x\neval e :\n  i é -- c\n  =b> é\nconf f : i =d> i",
        ),
        ("a.phi", "p := ⟦x ↦ ∅, f(a, b) ↦ ⟦𝜑 ↦ ρ¹.x⟧⟧\np(x ↦ 1).f"),
        ("a.ovl", "a.b -> {c -> \"é\", ^0.b}, d -> {a, this.d}\nd"),
        (
            "a.ei",
            "type P = {x : Int}\nlet f = \\(p : P) (q : Bool). p.x in fix Int. 1",
        ),
        (
            "a.amp",
            "type A\nconst a, b : A\nclass C is A state z : Int methods M = z <- 0;; endclass\nλ(p, q) : A × A. p",
        ),
        (
            "a.sup",
            "mixin M[X] { fun m(x: X): ∀Y. Y = ΛY. x }\nclass C(f: Int) extends M[Int]",
        ),
        (
            "a.mls",
            "fun f({x}, C(y)) =\n  let g(z) = (a, b) => z\n  if x is\n    C(n) and n then 1",
        ),
        ("a.stlc", "id := \\x : Int. x\nask empty |- id 1 : ?"),
        (
            "a.rules",
            "calculus a extends stlc\nsyntax\n  e ::= ... | é e₁ @left 1\nfunction f(e) = e\njudgement e ok\n  --- \"A\n  e ok\ndrop A,",
        ),
    ];
    let methods = "hover definition references prepareRename rename completion documentHighlight \
                   documentSymbol semanticTokens/full formatting codeAction";
    for (name, whole) in examples {
        let cuts: Vec<usize> = whole.char_indices().map(|(at, _)| at).collect();
        for (number, &cut) in cuts.iter().enumerate() {
            let rest = cuts
                .get(number + 3)
                .filter(|_| number % 2 == 1)
                .map_or("", |&at| &whole[at..]);
            let marked = format!("{}§{rest}", &whole[..cut]);
            for method in methods.split(' ').skip(number % 3).step_by(3) {
                let response = client.at_mark(name, &marked, method, json!({"newName": "fresh"}));
                let code = &response["error"]["code"];
                assert!(
                    code.is_null() || code == -32803,
                    "{method} of {marked}: {response}"
                );
            }
            client.unread.clear();
        }
    }
    client.finish();
}
