// What `calculi run` says, and whether that is what the program expects.

import { idleChoices, stepOptions, typingOptions } from "../api.js";
import { button, counted, element, term } from "../dom.js";
import { following, verdicts, withoutExpectedErrors } from "../expectations.js";
import { exerciseText } from "../library.js";
import { diagnostics, excerpt, notes, status } from "../parts.js";

/** @type {View} */
export const result = {
  name: "result",
  title: "Result",
  async render(context) {
    const { calculus, state, ask } = context;
    const options = runOptions(calculus, state);
    const [answer, tested] = await Promise.all([ask("run", { options }), context.tested]);
    const [entries, expectations] = [answer.results ?? [], tested.results ?? []];
    const isByEngine = !options.strategy && !options.machine && !calculus.definition;
    const own = entries.map(({ line }) => following(line, entries, expectations));
    const others = expectations.filter((expectation) => !own.flat().includes(expectation));
    const unexpected = withoutExpectedErrors(answer, expectations);
    const parts = [
      await score(context, expectations),
      ...diagnostics({ diagnostics: [...unexpected, ...tested.diagnostics] }),
      ...entries.map((entry, number) => card(state, entry, own[number], isByEngine)),
      verdicts(state.program, others),
      entries.length + answer.diagnostics.length + others.length === 0 &&
        element("p", "comment", "The program has no term to run."),
      isByEngine &&
        entries.length > 0 &&
        element(
          "p",
          "comment footnote",
          "The engine shares work, so its count of steps need not be that of the paper's rules, which Step follows.",
        ),
    ];
    return parts.flatMap((part) => part || []);
  },
};

/**
 * @param {Calculus} calculus
 * @param {State} state
 * @returns {Options}
 */
function runOptions(calculus, state) {
  const idle = idleChoices(state, calculus);
  const isOfTrace = calculus.views.some(
    ({ name, effect }) => name === state.show && effect === "trace",
  );
  return {
    ...stepOptions(state),
    ...(idle.strategy && { strategy: undefined, machine: false }),
    ...(idle.reductionRules && typingOptions(state, calculus)),
    term: undefined,
    as: state.decode || undefined,
    show: (!idle.show && !isOfTrace && state.show) || undefined,
  };
}

/**
 * @param {State} state
 * @param {Entry} entry
 * @param {Expected[]} expectations
 * @param {boolean} isByEngine
 */
function card(state, entry, expectations, isByEngine) {
  const steps = counted(entry.steps, isByEngine ? "engine step" : "step");
  const outcome = status({ ...entry, form: `${entry.form}, in ${steps}` });
  const isWrong = expectations.some(({ passed }) => !passed);
  const isForeseen = expectations.some(({ passed, kind }) => passed && kind === entry.status);
  if (entry.status === "value" ? expectations.length > 0 : isForeseen)
    outcome.className = "status plain";
  return element(
    "div",
    `card ${isWrong ? "unmet" : expectations.length > 0 ? "met" : ""}`,
    element("pre", "term comment source", excerpt(state, entry)),
    entry.value !== undefined && term(entry.value, "result"),
    notes([...(entry.type ? [{ heading: "type", text: entry.type }] : []), ...(entry.notes ?? [])]),
    entry.equals && element("p", "comment equals", `equals ${entry.equals.join(", ")}`),
    outcome,
    verdicts(state.program, expectations),
  );
}

/**
 * How many expectations are met. An exercise counts those that it came with, and no others.
 * @param {Context} context
 * @param {Expected[]} expectations
 */
async function score({ state, open }, expectations) {
  const original = state.exercise ? await exerciseText(state.exercise) : undefined;
  /** @param {string | undefined} line */
  const comment = (line) => line?.match(/(?:--|\/\/)\s*(expect(?:[\s:].*|$))/)?.[1].trim() ?? [];
  const lines = state.program.split("\n");
  const met = expectations
    .filter(({ passed }) => passed)
    .flatMap(({ line }) => comment(lines[(line ?? 1) - 1]));
  const asked = original?.split("\n").flatMap(comment);
  const total = asked?.length ?? expectations.length;
  const earned = asked
    ? asked.filter((text) => met.includes(text) && met.splice(met.indexOf(text), 1)).length
    : expectations.filter(({ passed }) => passed).length;
  if (total === 0) return undefined;
  const counts = `${earned} of ${counted(total, "expectation")} met`;
  return element(
    "div",
    `toolbar score ${earned === total ? "met" : "unmet"}`,
    element(
      "strong",
      { role: "status" },
      original && earned === total ? `Solved: ${counts}` : counts,
    ),
    original && button("Back to the lesson", () => open({ view: "lessons" })),
    original && button("Start again", () => open({ program: original, exercise: state.exercise })),
  );
}
