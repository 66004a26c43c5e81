// The theorems about this calculus, each with a search for a counterexample.

import { button, element } from "../dom.js";
import { diagnostics } from "../parts.js";

/** @type {View} */
export const claims = {
  name: "claims",
  title: "Claims",
  ignoresProgram: true,
  async render(context) {
    const { calculus } = context.calculus;
    /** @param {Claim} claim */
    const isRelevant = (claim) =>
      claim.calculus === calculus || claim.id.startsWith(`${calculus}.`);
    const cards = context.about.claims.filter(isRelevant).map((claim) => claimCard(context, claim));
    const checkAll = async () => {
      for (const { check } of cards) await check(context.state.without);
    };
    const caveat = element("output", {}, "A claim that holds here was tested, not proved.");
    return [
      element("div", "toolbar", button("Check all", checkAll), caveat),
      ...cards.map(({ card }) => card),
    ];
  },
};

/**
 * @param {Context} context
 * @param {Claim} claim
 */
function claimCard({ about, state, ask, open }, claim) {
  const report = element("div");

  /** @param {string[]} dropped */
  const check = async (dropped) => {
    const without = dropped.filter((name) => claim.conditions.includes(name));
    report.replaceChildren(element("output", {}, "Searching…"));
    const answer = await ask("check", {
      claim: claim.id,
      program: undefined,
      options: { without },
    });
    report.replaceChildren(
      ...diagnostics(answer),
      ...(answer.claims ?? []).flatMap((found) => describe(found, without)),
    );
  };

  /** @param {CheckedClaim} found @param {string[]} dropped */
  const describe = (found, dropped) => {
    const { verdict, tested, discarded, inconclusive, counterexample: program } = found;
    const counts = `${tested} tested, ${discarded} discarded, ${inconclusive} inconclusive`;
    const conditions = dropped.map((name) => ` without ${name}`).join("");
    const summary = element(
      "p",
      `status ${verdict}`,
      element("strong", {}, verdict + conditions),
      `: ${counts}`,
    );
    if (program === null) return [summary];
    const own = about.calculi.find(({ calculus }) => calculus === claim.calculus)?.conditions ?? [];
    const without = dropped.filter((name) => own.some((condition) => condition.name === name));
    return [
      summary,
      element("pre", "term", program),
      element("ul", {}, ...(found.behaviour ?? []).map((line) => element("li", {}, line))),
      button("Open in the stepper", () =>
        open({ calculus: claim.calculus, program, without, view: "step" }),
      ),
    ];
  };

  const card = element(
    "div",
    { className: "card", id: claim.id },
    element(
      "div",
      "toolbar",
      element("strong", {}, claim.id),
      element("output", {}, claim.place),
      button("Check", () => check(state.without)),
      ...claim.conditions.map((name) => button(`without ${name}`, () => check([name]))),
    ),
    element("div", {}, claim.statement),
    report,
  );
  return { card, check };
}
