// The extension's own logic, with stand-ins for VS Code and for its language client.

const assert = require("node:assert/strict");
const { posix } = require("node:path");
const { test } = require("node:test");
const { buildSync } = require("esbuild");
const packageJSON = require("./package.json");

const built = buildSync({ entryPoints: ["extension.js"], format: "cjs", write: false });

async function activated(files, settings) {
  const events = [];
  const handlers = {};
  const open = (path, languageId) => handlers.open({ uri: { path, scheme: "file" }, languageId });
  const vscode = {
    commands: { registerCommand: (name, run) => Object.assign(handlers, { [name]: run }) },
    languages: { setTextDocumentLanguage: (document, id) => open(document.uri.path, id) },
    Uri: { joinPath: (uri, ...parts) => posix.join(uri.path, ...parts) },
    window: { showErrorMessage: (message) => events.push(message) },
    workspace: {
      textDocuments: [],
      fs: { stat: async (path) => assert.ok(files.includes(path)) ?? {} },
      getConfiguration: () => ({ get: (name, usual) => settings[name] ?? usual }),
      onDidOpenTextDocument: (run) => Object.assign(handlers, { open: run }),
      onDidChangeConfiguration: () => {},
    },
  };
  function LanguageClient(_id, _name, { command, args }) {
    this.start = async () => {
      assert.notEqual(command, "missing");
      events.push([command, ...args].join(" "));
    };
    this.isRunning = () => true;
    this.stop = async () => events.push("stop");
  }
  const module = {};
  const find = (name) => (name === "vscode" ? vscode : { LanguageClient });
  new Function("module", "require", built.outputFiles[0].text)(module, find);
  await module.exports.activate({ subscriptions: [], extension: { packageJSON } });
  return { events, open, restart: handlers["calculi.restart"] };
}

test("one server starts, once a file is a program", async () => {
  const { events, open, restart } = await activated(["/a/stlc.rules"], { options: ["--ascii"] });
  await open("/a/notes.txt", "plaintext");
  await open("/b/one.stlc", "plaintext");
  assert.deepEqual(events, []);
  await open("/a/one.stlc", "plaintext");
  assert.deepEqual(events, ["calculi lsp --ascii"]);
  await open("/a/two.lam", "calculi-lambda");
  await restart();
  assert.deepEqual(events, ["calculi lsp --ascii", "stop", "calculi lsp --ascii"]);
});

test("a command that cannot be run is reported with its setting", async () => {
  const { events, open } = await activated([], { path: "missing" });
  await open("/a.lam", "calculi-lambda");
  assert.match(events.join(), /"missing lsp".*calculi\.path/);
});
