// The choices beside the tabs: the term, and a menu of the strategy and the rules to add or weaken.

import { idleChoices } from "./api.js";
import { checkbox, element, menu } from "./dom.js";
import { excerpt } from "./parts.js";

/**
 * @param {Feature[]} features
 * @param {string} byDefault
 * @returns {[string, string][]}
 */
function choices(features, byDefault) {
  return [
    ["", byDefault],
    ...features.map(({ name }) => /** @type {[string, string]} */ ([name, name])),
  ];
}

/**
 * @param {Calculus} calculus
 * @param {State} state
 * @param {(changes: Partial<State>) => void} change
 */
export function optionControls(calculus, state, change) {
  const strategies = choices(calculus.strategies, "default");
  if (calculus.machine) strategies.push(["machine", `${calculus.machine} machine`]);
  const data = [
    "nat",
    "int",
    "bool",
    "string",
    ...(calculus.calculus === "lambda" ? ["list"] : []),
  ];
  const encodings = data.map((name) => ({ name, summary: "" }));

  /** @param {"with" | "without"} field @param {Feature[]} features */
  const switches = (field, features) =>
    features.map(({ name, summary }) => {
      /** @param {boolean} isOn */
      const toggle = (isOn) => {
        const others = state[field].filter((other) => other !== name);
        change({ [field]: isOn ? [...others, name] : others });
      };
      const box = checkbox(`${field} ${name}`, state[field].includes(name), toggle);
      return element("div", "switch", box, element("small", {}, summary));
    });

  const idle = idleChoices(state, calculus);
  const isResult = state.view === "result";
  // A view of the trace, such as Overlay's `why`, is asked for from the tree.
  const views = calculus.views.filter(({ effect }) => effect !== "trace");
  const menus = [
    strategies.length > 1 &&
      menu(
        "Strategy",
        strategies,
        state.strategy,
        (strategy) => change({ strategy }),
        isResult && idle.strategy,
      ),
    views.length > 0 &&
      menu("Show", choices(views, "the result"), state.show, (show) => change({ show }), idle.show),
    menu("Decode", choices(encodings, "no"), state.decode, (decode) => change({ decode })),
  ];
  const unfolding = checkbox("unfold", state.unfold, (unfold) => change({ unfold }));
  const remark = element("small", {}, "write each definition out, where its name would be shown");
  return [
    ...menus.flatMap((shown) => shown || []),
    ...(calculus.folds ? [element("div", "switch", unfolding, remark)] : []),
    ...switches("with", calculus.variants),
    ...switches("without", calculus.conditions),
  ];
}

/**
 * @param {State} state
 * @param {Place[]} terms
 * @param {(changes: Partial<State>) => void} change
 */
export function termControls(state, terms, change) {
  /** @type {[string, string][]} */
  const places = terms.map((place, position) => [String(position + 1), excerpt(state, place)]);
  /** @param {string} term */
  const choose = (term) => change({ term: Number(term) });
  return places.length > 1 ? [menu("Term", places, String(state.term), choose)] : [];
}

/**
 * The menu's name, with how many of its choices are not the default.
 * @param {State} state
 */
export function optionsLabel({ strategy, decode, show, unfold, with: added, without }) {
  const chosen = [strategy, decode, show, unfold, ...added, ...without].filter(Boolean).length;
  return chosen > 0 ? `Options (${chosen})` : "Options";
}
