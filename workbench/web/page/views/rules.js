// The calculus's rules, as its paper draws them.

import { element } from "../dom.js";
import { ruleFigure } from "../parts.js";

/** @type {View} */
export const rules = {
  name: "rules",
  title: "Rules",
  ignoresProgram: true,
  async render({ calculus }) {
    return [element("div", "rules", ...calculus.rules.map(ruleFigure))];
  },
};
