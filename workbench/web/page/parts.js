// The pieces that several views show.

import { element, term } from "./dom.js";

/** A deeper derivation starts out folded. */
const OPEN_LEVELS = 4;

/**
 * What a diagnostic says beyond its message, as the command line words it.
 * @param {Diagnostic} diagnostic
 */
export function explanation({ labels, rule, premise, hint }) {
  return [
    ...labels.map((label) => `line ${label.line}, column ${label.column}: ${label.message}`),
    ...(rule ? [`Note: rule ${rule} needs ${premise}`] : []),
    ...(hint ? [`Help: ${hint}`] : []),
  ];
}

/** @param {{diagnostics: Diagnostic[]}} answer */
export function diagnostics(answer) {
  return answer.diagnostics.map((diagnostic) => {
    const { line, column, code, severity, message } = diagnostic;
    const place = line === null ? "" : `line ${line}, column ${column}`;
    return element(
      "div",
      { className: `diagnostic ${severity}`, role: "alert" },
      element("p", {}, element("strong", {}, message)),
      element("p", "comment", `[${code}] ${place}`),
      ...explanation(diagnostic).map((text) => element("p", {}, text)),
    );
  });
}

/** @param {Outcome} outcome */
export function status({ status, form, reason }) {
  return element("p", `status ${status}`, status === "value" ? form : `${status}: ${reason}`);
}

/** @param {Note[] | undefined} list */
export function notes(list) {
  const parts = (list ?? []).flatMap(({ heading, text }) => [
    element("dt", {}, heading),
    element("dd", {}, term(text)),
  ]);
  return parts.length > 0 && element("dl", "notes", ...parts);
}

/** @param {Rule} rule */
export function ruleFigure({ name, premises, conclusion }) {
  return element(
    "figure",
    "rule",
    element("div", "premises", ...premises.map((premise) => element("span", {}, premise))),
    element("div", "conclusion", conclusion),
    element("figcaption", {}, name),
  );
}

/**
 * A step's rule as the paper draws it, with its notes and the derivation of its premise.
 * @param {Calculus} calculus
 * @param {Step} step
 */
export function stepCard(calculus, step) {
  const rule = calculus.rules.find(({ name }) => name === step.rule);
  const figure = rule ? ruleFigure(rule) : step.rule;
  return element("div", "card", figure, notes(step.notes), derivation(step.derivation));
}

/**
 * Each judgement folds its premises away. They are drawn when it is first opened.
 * @param {Judgement[] | undefined} judgements each before its premises
 */
export function derivation(judgements) {
  if (!judgements) return undefined;
  const premises = judgements.map(() => /** @type {number[]} */ ([]));
  /** @type {number[]} */
  const lastAtDepth = [];
  judgements.forEach(({ depth }, position) => {
    lastAtDepth[depth] = position;
    premises[lastAtDepth[depth - 1]]?.push(position);
  });

  /**
   * @param {number} position
   * @returns {HTMLElement}
   */
  const draw = (position) => {
    const { depth, rule, conclusion } = judgements[position];
    const line = [term(conclusion), element("span", "name", rule)];
    if (premises[position].length === 0) return element("div", "leaf", ...line);
    const details = element(
      "details",
      { open: depth < OPEN_LEVELS },
      element("summary", {}, ...line),
    );
    const fill = () => details.append(...premises[position].map(draw));
    if (details.open) fill();
    else details.addEventListener("toggle", fill, { once: true });
    return details;
  };
  return element("div", "outline", draw(0));
}

/**
 * The start of the line that a term is written on.
 * @param {State} state
 * @param {Place} place
 */
export function excerpt(state, { line }) {
  return `${line}: ${state.program.split("\n")[(line ?? 1) - 1]?.slice(0, 70) ?? ""}`;
}
