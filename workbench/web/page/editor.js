// The program's editor, on CodeMirror.

import { highlighting, symbolInput } from "./language.js";
import { explanation } from "./parts.js";
import {
  bracketMatching,
  Compartment,
  classHighlighter,
  defaultKeymap,
  drawSelection,
  EditorView,
  history,
  historyKeymap,
  keymap,
  lineNumbers,
  lintGutter,
  setDiagnostics,
  syntaxHighlighting,
} from "./vendor/libraries.js";

export class Editor {
  #language = new Compartment();
  #view;
  #wantsSymbols;
  #isShowing = false;

  /**
   * @param {HTMLElement} parent
   * @param {{edited(text: string): void, wantsSymbols(): boolean}} owner
   */
  constructor(parent, owner) {
    this.#wantsSymbols = owner.wantsSymbols;
    const extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      drawSelection(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      this.#language.of([]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged && !this.#isShowing) owner.edited(state.doc.toString());
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  /**
   * @param {Calculus} calculus
   * @param {string} text
   */
  show(calculus, text) {
    const { doc } = this.#view.state;
    const language = [highlighting(calculus), symbolInput(calculus, this.#wantsSymbols)];
    this.#isShowing = true;
    this.#view.dispatch({
      changes: text === doc.toString() ? [] : { from: 0, to: doc.length, insert: text },
      effects: this.#language.reconfigure(language),
    });
    this.#isShowing = false;
  }

  /** @param {Diagnostic[]} diagnostics */
  mark(diagnostics) {
    const marks = diagnostics.flatMap((diagnostic) => {
      const { line, column, severity } = diagnostic;
      if (line === null || column === null) return [];
      const from = this.#offset(line, column);
      const to = this.#offset(diagnostic.end_line ?? line, diagnostic.end_column ?? column);
      const message = [diagnostic.message, ...explanation(diagnostic)].join("\n");
      return [{ from, to: Math.max(from, to), severity, message }];
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /**
   * The server counts characters, and the editor counts UTF-16 units.
   * @param {number} lineNumber
   * @param {number} column
   */
  #offset(lineNumber, column) {
    const { doc } = this.#view.state;
    const line = doc.line(Math.min(lineNumber, doc.lines));
    return line.from + [...line.text].slice(0, column - 1).join("").length;
  }
}
