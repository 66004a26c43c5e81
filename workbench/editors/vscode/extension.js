// Starts `calculi lsp`, and finds the programs whose calculus a `.rules` file defines.

import { commands, languages, Uri, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const DEFINED = "calculi-defined";

/** @type {LanguageClient | undefined} */
let client;

/** The last start or stop. Each waits for the one before it. */
let turn = Promise.resolve();

/** @param {string[]} ids The languages that the server is for. */
async function start(ids) {
  const settings = workspace.getConfiguration("calculi");
  const command = settings.get("path", "calculi");
  const server = { command, args: ["lsp", ...settings.get("options", [])] };
  const documentSelector = ids.flatMap((language) => [
    { language, scheme: "file" },
    { language, scheme: "untitled" },
  ]);
  client = new LanguageClient("calculi", "Calculi Workbench", server, { documentSelector });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Cannot run "${command} lsp". Check calculi.path and calculi.options.`);
  }
}

async function stop() {
  if (client?.isRunning()) {
    await client.stop();
  }
  client = undefined;
}

/** @param {() => Promise<void>} action */
function inTurn(action) {
  turn = turn.then(action, action);
  return turn;
}

/**
 * Gives a program `….NAME` its language if `NAME.rules` is beside it.
 * @param {import("vscode").TextDocument} document
 */
async function recognise(document) {
  const extension = document.uri.path.match(/\.([^./]+)$/)?.[1];
  if (document.languageId !== "plaintext" || document.uri.scheme !== "file" || !extension) {
    return;
  }
  const definition = Uri.joinPath(document.uri, "..", `${extension}.rules`);
  const exists = await workspace.fs.stat(definition).then(Boolean, () => false);
  if (exists) {
    await languages.setTextDocumentLanguage(document, DEFINED);
  }
}

/** @param {import("vscode").ExtensionContext} context */
export async function activate(context) {
  /** @type {{ id: string }[]} */
  const contributed = context.extension.packageJSON.contributes.languages;
  const ids = contributed.map((language) => language.id);
  const restart = () => inTurn(() => stop().then(() => start(ids)));

  /** @param {import("vscode").TextDocument} document */
  async function meet(document) {
    await recognise(document);
    // Any plain text activates the extension, but only our own files start the server.
    if (ids.includes(document.languageId)) {
      await inTurn(async () => (client ? undefined : start(ids)));
    }
  }

  context.subscriptions.push(
    commands.registerCommand("calculi.restart", restart),
    workspace.onDidOpenTextDocument(meet),
    workspace.onDidChangeConfiguration((change) => {
      return change.affectsConfiguration("calculi") && client ? restart() : undefined;
    }),
  );
  await Promise.all(workspace.textDocuments.map(meet));
}

export function deactivate() {
  return inTurn(stop);
}
