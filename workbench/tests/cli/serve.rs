//! The server, over a socket of its own. The page is tested in a browser, from `web/tests`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{calculi, command};

/// A test fails after this long, where it would otherwise hang.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Server {
    process: Child,
    address: String,
}

impl Server {
    pub(crate) fn start(options: &[&str]) -> Server {
        let arguments = [&["serve", "--port", "0"], options].concat();
        let mut process = command(&arguments).stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        let address = line.split('/').nth(2).unwrap().to_owned();
        Server { process, address }
    }

    fn send(&self, start: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let length = body.len();
        let head = format!(
            "{start} HTTP/1.1\r\n{headers}\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {length}"
        );
        // The server may refuse a large body before it has all been sent.
        let _ = stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes());
        stream
    }

    /// The status and the body.
    fn request(&self, start: &str, headers: &str, body: &str) -> (u16, String) {
        let mut response = Vec::new();
        let _ = self.send(start, headers, body).read_to_end(&mut response);
        let response = String::from_utf8(response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), body.to_owned())
    }

    fn host(&self) -> String {
        format!("Host: {}", self.address)
    }

    pub(crate) fn ask(&self, command: &str, request: Value) -> Value {
        let (_, body) = self.request(
            &format!("POST /api/{command}"),
            &self.host(),
            &request.to_string(),
        );
        serde_json::from_str(&body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn a_route_gives_the_document_that_the_command_line_does() {
    let server = Server::start(&[]);
    for (command, calculus, program) in [
        ("run", "phi", "[x -> 1].x"),
        ("type", "ei", "1, 1"),
        ("trace", "lambda", "2 2"),
        ("run", "phi", "[x"),
    ] {
        let served = server.ask(command, json!({"calculus": calculus, "program": program}));
        assert_eq!(
            served,
            calculi(&[
                command,
                "--calculus",
                calculus,
                "-e",
                program,
                "--format",
                "json"
            ])
            .json()
        );
    }
}

#[test]
fn other_hosts_and_origins_are_refused() {
    let server = Server::start(&[]);
    let status = |headers: &str| server.request("POST /api/run", headers, "{}").0;
    let port = server.address.split(':').nth(1).unwrap();
    assert_eq!(
        status(&format!(
            "Host: localhost:{port}\r\nOrigin: http://localhost:{port}"
        )),
        200
    );
    assert_eq!(status(&format!("Host: rebound.test:{port}")), 403);
    assert_eq!(
        status(&format!("{}\r\nOrigin: http://other.test", server.host())),
        403
    );
    assert_eq!(status(&format!("{}\r\nOrigin: null", server.host())), 403);
}

#[test]
fn no_request_reads_a_file() {
    let server = Server::start(&[]);
    for path in ["/Cargo.toml", "/../package.json", "/../../Cargo.toml"] {
        assert_eq!(
            server.request(&format!("GET {path}"), &server.host(), "").0,
            404
        );
    }
    let attempts = [
        ("check", json!({"claim": "corpus/lambda/factorial.lam"})),
        ("compare", json!({"options": {"task": "corpus/lambda"}})),
        (
            "run",
            json!({"options": {"": "corpus/lambda/factorial.lam"}}),
        ),
    ];
    for (command, request) in attempts {
        assert_eq!(
            server.ask(command, request)["diagnostics"][0]["code"],
            "usage",
            "{command}"
        );
    }
    let importing = |file: &str| {
        let program = format!("import \"{file}\"\nplus 1 1");
        server.ask("run", json!({"program": program, "options": {"as": "nat"}}))
    };
    let on_disk = importing("docs/lessons/solutions/lambda-xor.lam");
    assert_eq!(on_disk["diagnostics"][0]["code"], "import");
    for built_in in ["prelude", "corpus/lambda/arithmetic"] {
        assert_eq!(importing(built_in)["results"][0]["value"], "2");
    }
    assert_eq!(server.request("POST /api/fmt", &server.host(), "{}").0, 404);
}

#[test]
fn a_request_is_limited_in_size_and_in_work() {
    let server = Server::start(&["--timeout", "0.2"]);
    let large = json!({"program": "x ".repeat(300_000)}).to_string();
    assert_eq!(
        server.request("POST /api/run", &server.host(), &large).0,
        413
    );
    let endless = server.ask("run", json!({"program": r"(10 10) (\x. x) y"}));
    assert_eq!(endless["results"][0]["status"], "limit");
}

#[test]
fn work_that_nobody_waits_for_is_dropped() {
    let server = Server::start(&["--timeout", "3600"]);
    let endless = json!({"program": r"(10 (10 10)) (\x. x) y"}).to_string();
    let abandoned: Vec<TcpStream> = (0..3)
        .map(|_| server.send("POST /api/run", &server.host(), &endless))
        .collect();
    // This is answered once the server has taken up the three before it, which fill its workers.
    server.request("GET /", &server.host(), "");
    drop(abandoned);
    assert_eq!(
        server.ask("run", json!({"program": "x"}))["results"][0]["value"],
        "x"
    );
}

#[test]
fn a_move_contracts_the_chosen_redex() {
    let server = Server::start(&[]);
    let stop = |moves| {
        server.ask(
            "step",
            json!({"program": r"(\x. a) ((\x. x) b)", "moves": moves}),
        )["results"][0]
            .clone()
    };
    assert_eq!(stop(json!([{"redex": 1}]))["term"], "(λx. a) b");
    assert_eq!(
        stop(json!([{"redex": 1}, {"until": ""}]))["key"],
        stop(json!([{"redex": 0}]))["key"]
    );
    assert_eq!(stop(json!([{"redex": 2}])), Value::Null);
}

#[test]
fn the_servers_fuel_is_a_ceiling() {
    let server = Server::start(&["--fuel", "10"]);
    let run = |fuel: u64| {
        let options = json!({"fuel": fuel, "strategy": "normal"});
        server.ask("run", json!({"program": "3 3", "options": options}))
    };
    let (lowered, own) = (run(1_000_000), run(4));
    assert_eq!(lowered["results"][0]["steps"], 10);
    assert_eq!(lowered["diagnostics"][0]["code"], "limit");
    assert_eq!(own["results"][0]["steps"], 4);
    assert_eq!(own["diagnostics"], json!([]));
}

#[test]
fn the_servers_calculus_and_symbols_are_those_of_its_options() {
    let server = Server::start(&["--calculus", "phi", "--ascii"]);
    let answer = server.ask("run", json!({"program": "⟦x ↦ ∅⟧"}));
    assert_eq!(answer["results"][0]["value"], "[x -> ?]");
    assert_eq!(calculi(&["serve", "--calculus", "nonsense"]).status, 2);
}

#[test]
fn a_request_that_is_half_sent_is_not_waited_for() {
    let server = Server::start(&["--timeout", "0.1"]);
    let head = format!("POST /api/run HTTP/1.1\r\n{}\r\n", server.host());
    let body = format!("{head}Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{{");
    for half in [head, body] {
        let mut stream = TcpStream::connect(&server.address).unwrap();
        stream.write_all(half.as_bytes()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
            .read_to_end(&mut Vec::new())
            .expect("the server closes the connection");
    }
}

/// Printing these takes far longer than any test may.
fn long_to_print() -> Value {
    json!({"program": "200000\n".repeat(20_000)})
}

#[test]
fn the_deadline_covers_loading_and_printing() {
    let server = Server::start(&["--timeout", "0.1"]);
    let mut to_translate = long_to_print();
    to_translate["options"] = json!({"to": "phi"});
    let doubling = r"(\d. d (d (d (d (d (d (d (d (d (d (d (d (d (d (d (d (d (d (d x))))))))))))))))))) (\x. f x x)";
    let requests = [
        ("run", long_to_print()),
        ("step", long_to_print()),
        ("compare", long_to_print()),
        ("translate", to_translate),
        (
            "run",
            json!({"program": format!("{doubling}\n").repeat(2_000)}),
        ),
    ];
    for (command, request) in requests {
        let answer = server.ask(command, request);
        assert_eq!(answer["diagnostics"][0]["code"], "limit", "{command}");
    }
}

#[test]
fn loading_that_nobody_waits_for_is_dropped() {
    let server = Server::start(&["--timeout", "3600"]);
    let request = long_to_print().to_string();
    let send = || server.send("POST /api/run", &server.host(), &request);
    let abandoned = [send(), send(), send()];
    // Each answer shows that the server has had another turn to read the three bodies.
    (0..20).for_each(|_| drop(server.request("GET /", &server.host(), "")));
    drop(abandoned);
    let answer = server.ask("run", json!({"program": "x"}));
    assert_eq!(answer["results"][0]["value"], "x");
}
