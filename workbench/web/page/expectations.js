// A program's `expect` comments and written reductions, as `calculi test` judges them.

import { element, prose } from "./dom.js";

/**
 * @param {string} program
 * @param {Context["ask"]} ask
 * @returns {Promise<Answer<Expected>>}
 */
export async function testProgram(program, ask) {
  if (!/\b(expect|eval|conf)\b/.test(program)) return { diagnostics: [], results: [] };
  /** @type {Answer<Expected>} */
  const { diagnostics, results } = await ask("test", { html_width: undefined });
  const isOwn = (/** @type {Diagnostic} */ { code }) =>
    /^(bad-expectation|ignored-option|limit|invalid-step|not-normal)$/.test(code);
  return { diagnostics: diagnostics.filter(isOwn), results };
}

/**
 * The expectations that follow a line of the program, up to its next term.
 * @param {number | null} line
 * @param {Place[]} terms
 * @param {Expected[]} expectations
 */
export function following(line, terms, expectations) {
  const start = line ?? 0;
  const end = terms.find((next) => (next.line ?? 0) > start)?.line ?? Infinity;
  const isAfter = (/** @type {Expected} */ own) =>
    (own.line ?? 0) >= start && (own.line ?? 0) < end;
  return expectations.filter((own) => own.kind !== "reduction" && isAfter(own));
}

/**
 * An answer's diagnostics, but for the errors that the program says it has.
 * @param {Answer} answer
 * @param {Expected[]} expectations
 */
export function withoutExpectedErrors({ diagnostics, results = [] }, expectations) {
  /** @param {Diagnostic} diagnostic */
  const isExpected = ({ code, line, message }) => {
    const errors = expectations.filter(({ passed, kind }) => passed && kind === "error");
    const isOwn = (/** @type {Expected} */ { actual }) => actual.startsWith(`${code}:`);
    return (
      following(line, results, errors).some(isOwn) ||
      errors.some((own) => isOwn(own) && own.actual.includes(message))
    );
  };
  return diagnostics.filter((diagnostic) => !isExpected(diagnostic));
}

/**
 * @param {string} program
 * @param {Expected[]} expectations
 */
export function verdicts(program, expectations) {
  const lines = program.split("\n");
  const items = expectations.map(({ line, passed, kind, actual }) => {
    const written =
      lines[(line ?? 1) - 1]?.match(/\b(expect|eval|conf)\b.*/)?.[0] ?? `line ${line}`;
    return element(
      "li",
      passed ? "met" : "unmet",
      element("strong", {}, passed ? "✓ met " : "✗ unmet "),
      element("code", {}, written),
      !passed &&
        element(
          "div",
          "got",
          kind === "reduction" ? "" : `got ${kind}: `,
          ...prose(actual.slice(0, 400)),
        ),
    );
  });
  return items.length > 0 && element("ul", "verdicts", ...items);
}
