// Showing the names of definitions: the service gives that text beside the whole one.

/** A result's `value` is not here: the Result view shows it whole, as `calculi run` does. */
const TEXTS = ["term", "label", "conclusion", "text"];

/**
 * Puts each folded text of an answer in the place of the whole one.
 * @template T
 * @param {T} answer
 * @returns {T}
 */
export function withNames(answer) {
  /** @type {any[]} */
  const pending = [answer];
  for (const part of pending) {
    if (typeof part !== "object" || part === null) continue;
    const field = TEXTS.find((name) => name in part) ?? (part.trace && "value");
    if (field && part.folded !== undefined) part[field] = part.folded;
    for (const inner of Object.values(part)) pending.push(inner);
  }
  return answer;
}
