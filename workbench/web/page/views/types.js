// What `calculi type --derivation` says.

import { ruleOptions } from "../api.js";
import { element, term } from "../dom.js";
import { derivation, diagnostics, excerpt, notes, status } from "../parts.js";

/** @type {View} */
export const types = {
  name: "types",
  title: "Types",
  applies: ({ calculus }) => calculus !== "lambda" && calculus !== "phi",
  async render({ state, ask }) {
    const answer = await ask("type", { options: { ...ruleOptions(state), derivation: true } });
    /** @param {Entry} entry */
    const card = (entry) =>
      element(
        "div",
        "card",
        element("pre", "term comment source", entry.name ?? excerpt(state, entry)),
        entry.type === undefined ? status(entry) : term(entry.type),
        notes(entry.notes),
        derivation(entry.derivation),
      );
    const entries = [...(answer.results ?? []), ...(answer.signatures ?? [])];
    return [...diagnostics(answer), ...entries.map(card)];
  },
};
