// The page: one state, which the address holds, and the view of it that is chosen.

import { typingOptions } from "./api.js";
import { setUpAppearance } from "./appearance.js";
import { Catalogue } from "./catalogue.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { connect } from "./engine/connect.js";
import { testProgram, withoutExpectedErrors } from "./expectations.js";
import { withNames } from "./folding.js";
import { highlighting, rulesHighlighting, symbolInput } from "./language.js";
import { fromLink } from "./link.js";
import { optionControls, optionsLabel, termControls } from "./options.js";
import { diagnostics, hasError } from "./parts.js";
import { edited, firstLink, keep, opened, putInAddress } from "./state.js";
import { showTabs, viewOf } from "./tabs.js";

/** @typedef {import("./catalogue.js").Described} Described */

const PAUSE_AFTER_TYPING_MS = 250;

/** @type {About} */
const about = await (await fetch("api/about")).json();
const engine = connect(about);
const catalogue = new Catalogue(about, engine);
/** @param {string} link */
const stateOf = (link) => fromLink(link, (calculus) => catalogue.firstProgram(calculus));
let state = stateOf(firstLink());
/** @type {Described | undefined} */
let described;
let checking = new AbortController();
let viewing = new AbortController();
let pause = 0;
/** Whether the view must be drawn anew even if it does not show the program. */
let isViewStale = true;

const editor = new Editor(byId("editor"), "Program", (program) => typed({ program }));
const definitionEditor = new Editor(byId("definition"), "Definition", (definition) => {
  isViewStale = true;
  typed({ definition });
});
definitionEditor.speak(rulesHighlighting);

/** @param {Partial<State>} changes */
function typed(changes) {
  state = edited(state, changes);
  keep(state);
  checking.abort();
  clearTimeout(pause);
  pause = setTimeout(refresh, PAUSE_AFTER_TYPING_MS);
}

/** @param {Partial<State>} changes */
function open(changes) {
  putInAddress(state);
  // An edited definition may have renamed its calculus.
  const isSame = changes.calculus === described?.calculus.calculus && !("definition" in changes);
  state = opened(state, isSame ? { ...changes, calculus: state.calculus } : changes);
  putInAddress(state, "pushState");
  showAll();
}

/** The characters that fit across the view. */
function columns() {
  const size = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  return Math.max(20, Math.floor((byId("view").clientWidth - 4 * size) / (0.72 * size)));
}

/**
 * @param {Described} calculus
 * @param {AbortSignal} signal
 * @returns {Context["ask"]}
 */
function asking({ naming }, signal) {
  const { program, unfold } = state;
  return async (command, query) => {
    const request = { ...naming, program, html_width: columns(), ...query };
    const answer = /** @type {Answer<never>} */ (await engine(command, request, signal));
    return unfold ? answer : withNames(answer);
  };
}

/**
 * Redraws a bar of controls, and keeps the keyboard on the one that had it.
 * @param {HTMLElement} bar
 * @param {Node[]} controls
 */
function redraw(bar, controls) {
  const focusable = () => /** @type {HTMLElement[]} */ ([...bar.querySelectorAll("select, input")]);
  const focused = focusable().indexOf(/** @type {HTMLElement} */ (document.activeElement));
  bar.replaceChildren(...controls);
  focusable()[focused]?.focus();
}

/** Loads the calculus, checks the program, marks what is wrong with either, and shows the view. */
async function refresh() {
  checking.abort();
  checking = new AbortController();
  isViewStale ||= !described || !viewOf(described.calculus, state.view).ignoresProgram;
  if (isViewStale) {
    viewing.abort();
    byId("view").ariaBusy = "true";
  }
  const own = await catalogue.describe(state, checking.signal);
  showCalculus(own);
  showTabs(own.calculus, viewOf(own.calculus, state.view), open);
  if (hasError(own)) return fillView(diagnostics(own));
  const ask = asking(own, checking.signal);
  const tested = testProgram(state.program, ask);
  const checked = await ask("type", { options: typingOptions(state, own.calculus) });
  showTerms(own.calculus, checked.results ?? []);
  markProgram(checked, tested);
  if (isViewStale) await showView(own, tested);
}

/** @param {Described} own */
function showCalculus(own) {
  const { calculus } = own;
  if (calculus !== described?.calculus) {
    editor.speak([highlighting(calculus), symbolInput(calculus, () => byId("symbols").checked)]);
  }
  described = own;
  state.definition ??= calculus.definition;
  putInAddress(state);
  byId("source").classList.toggle("has-definition", state.definition !== undefined);
  definitionEditor.show(state.definition ?? "");
  const file = own.naming.definition === undefined ? `${calculus.calculus}.rules` : "<definition>";
  definitionEditor.mark(
    own.diagnostics.filter((diagnostic) => diagnostic.file?.split(/[\\/]/).at(-1) === file),
  );
  redraw(byId("options"), optionControls(calculus, state, open));
  byId("menu-name").textContent = optionsLabel(state);
}

/** @param {Calculus} calculus @param {Entry[]} terms */
function showTerms(calculus, terms) {
  const { isUntyped } = calculus;
  if (calculus.definition && terms.length > 0) {
    calculus.isUntyped = terms.every(
      ({ status, type }) => status === "value" && type === undefined,
    );
  }
  state.term = Math.min(state.term, terms.length || state.term);
  const view = viewOf(calculus, state.view);
  const isOfOneTerm = ["step", "graph", "translate", "compare"].includes(view.name);
  redraw(byId("term"), isOfOneTerm ? termControls(state, terms, open) : []);
  if (calculus.isUntyped !== isUntyped) showTabs(calculus, view, open);
}

/** @param {Answer} checked @param {Context["tested"]} tested */
async function markProgram(checked, tested) {
  /** @param {Diagnostic[]} all */
  const mark = (all) => editor.mark(all.filter(({ file }) => file === "<inline>"));
  if (!/\bexpect\s+error\b/.test(state.program)) mark(checked.diagnostics);
  const { diagnostics: own, results = [] } = await tested;
  mark([...withoutExpectedErrors(checked, results), ...own]);
  editor.judge(results);
}

/** @param {Described} own @param {Context["tested"]} tested */
async function showView(own, tested) {
  viewing = new AbortController();
  const { signal } = viewing;
  const { program } = state;
  /** @param {Partial<State>} changes */
  const remember = (changes) => {
    if (signal.aborted || program !== state.program) return;
    state = { ...state, ...changes };
    putInAddress(state);
  };
  const { calculus, claims } = own;
  const context = {
    about,
    calculus,
    claims,
    state,
    tested,
    open,
    remember,
    ask: asking(own, signal),
  };
  const parts = await viewOf(calculus, state.view).render(context);
  if (signal.aborted) return;
  isViewStale = false;
  fillView(parts);
}

/** @param {Node[]} parts */
function fillView(parts) {
  const view = byId("view");
  const place = `${state.calculus} ${state.view} ${state.page}`;
  view.replaceChildren(...parts);
  view.ariaBusy = "false";
  if (view.dataset.place !== place) view.scrollTo(0, 0);
  view.dataset.place = place;
  const { activeElement } = document;
  if (
    activeElement === view ||
    activeElement === document.body ||
    activeElement?.matches("header button")
  ) {
    /** @type {HTMLElement | null} */ (view.querySelector(".stepper"))?.focus({
      preventScroll: true,
    });
  }
}

function showAll() {
  clearTimeout(pause);
  if (!catalogue.has(state.calculus) && state.definition === undefined) state.calculus = "lambda";
  byId("calculus").replaceChildren(...catalogue.calculusChoices(state.calculus));
  byId("calculus").value = state.calculus;
  byId("examples").replaceChildren(...catalogue.exampleChoices(state.calculus));
  editor.show(state.program);
  layOutAgain();
}

function layOutAgain() {
  isViewStale = true;
  refresh();
}

byId("calculus").onchange = () => {
  const calculus = byId("calculus").value;
  open({ calculus, definition: undefined, program: catalogue.firstProgram(calculus) });
};
byId("examples").onchange = () => {
  const { course, builtIn } = catalogue.examples(state.calculus);
  const example = [...course, ...builtIn].find(({ path }) => path === byId("examples").value);
  const view = state.view === "lessons" ? "result" : state.view;
  if (example) open({ calculus: example.calculus, program: example.text, view });
};
byId("link").onclick = async () => {
  putInAddress(state);
  // A page that is not served securely has no clipboard.
  const copied = navigator.clipboard?.writeText(location.href) ?? Promise.reject();
  byId("link").textContent = await copied.then(
    () => "Copied",
    () => "It is in the address bar",
  );
  setTimeout(() => byId("link").replaceChildren("Copy link"), 1500);
};
byId("stop").onclick = () => {
  checking.abort();
  viewing.abort();
  fillView([
    element("p", "status limit", "Stopped. Edit the program, or choose a view, to go on."),
  ]);
};
addEventListener("popstate", () => {
  state = stateOf(location.hash);
  showAll();
});
setUpAppearance(
  () => described && !viewOf(described.calculus, state.view).ignoresProgram && layOutAgain(),
);
showAll();
