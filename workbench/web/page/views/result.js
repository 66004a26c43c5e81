// What `calculi run` says.

import { stepOptions } from "../api.js";
import { element, term } from "../dom.js";
import { diagnostics, excerpt, notes, status } from "../parts.js";

/** @type {View} */
export const result = {
  name: "result",
  title: "Result",
  async render({ state, ask }) {
    const chosen = {
      term: undefined,
      as: state.decode || undefined,
      show: state.show || undefined,
    };
    const answer = await ask("run", { options: { ...stepOptions(state), ...chosen } });
    const cards = (answer.results ?? []).map((entry) =>
      element(
        "div",
        "card",
        element("pre", "term comment source", excerpt(state, entry)),
        entry.value !== undefined && term(entry.value, "result"),
        notes([
          ...(entry.type ? [{ heading: "type", text: entry.type }] : []),
          ...(entry.notes ?? []),
        ]),
        status({ ...entry, form: `${entry.form}, in ${entry.steps} steps` }),
      ),
    );
    return [...diagnostics(answer), ...cards];
  },
};
