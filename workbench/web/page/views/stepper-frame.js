// The buttons and keys that both steppers have.

import { button, element, menu } from "../dom.js";

/**
 * @typedef {object} Actions
 * @property {() => void} back
 * @property {() => void} forward
 * @property {() => void} restart
 * @property {(rule: string) => void} runTo an empty name is the end
 * @property {(redex: number) => void} [pick]
 */

/**
 * @param {string[]} rules
 * @param {Actions} actions
 */
export function stepperFrame(rules, actions) {
  let goal = "";
  const goals = ["", ...rules].map(
    (name) => /** @type {[string, string]} */ ([name, name || "the end"]),
  );
  const counter = element("output");
  const body = element("div");
  const toolbar = element(
    "div",
    "toolbar",
    button("← Back", actions.back),
    button("Step →", actions.forward),
    button("Run", () => actions.runTo(goal)),
    menu("to", goals, goal, (rule) => {
      goal = rule;
    }),
    button("Restart", actions.restart),
    counter,
  );
  const frame = element("div", { className: "stepper", tabIndex: 0 }, toolbar, body);
  frame.onkeydown = (event) => {
    if (event.target instanceof HTMLSelectElement || event.ctrlKey || event.metaKey || event.altKey)
      return;
    if (event.key === "ArrowRight") actions.forward();
    else if (event.key === "ArrowLeft") actions.back();
    else if (/^[1-9]$/.test(event.key)) actions.pick?.(Number(event.key) - 1);
    else return;
    event.preventDefault();
  };
  return {
    element: frame,
    /** @param {string} text */
    count: (text) => counter.replaceChildren(text),
    /** @param {...import("../dom.js").Child} children */
    show(...children) {
      const hadFocus = body.contains(document.activeElement);
      body.replaceChildren(...children.flatMap((child) => child || []));
      if (hadFocus) frame.focus();
    },
  };
}
