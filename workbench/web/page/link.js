// The state in the address, after the `#`. Users keep these links, so a field never changes meaning.

/** A move is the number of a redex, or `to:` and a rule. @param {string} text @returns {Move} */
const readMove = (text) =>
  /^\d+$/.test(text) ? { redex: Number(text) } : { until: text.replace(/^to:/, "") };

/** @param {Move} move */
const writeMove = (move) => ("redex" in move ? `${move.redex}` : `to:${move.until}`);

/**
 * @param {string} hash
 * @param {(calculus: string) => string} firstProgram for a link that has no program
 * @returns {State}
 */
export function fromLink(hash, firstProgram) {
  const fields = new URLSearchParams(hash.slice(1));
  const calculus = fields.get("calculus") ?? (fields.has("definition") ? "own" : "lambda");
  /** @param {string} name */
  const count = (name) => Math.max(0, Math.floor(Number(fields.get(name)))) || 0;
  return {
    calculus,
    definition: fields.get("definition") ?? undefined,
    program: fields.get("program") ?? firstProgram(calculus),
    view: fields.get("view") ?? "result",
    term: count("term") || 1,
    strategy: fields.get("strategy") ?? "",
    decode: fields.get("as") ?? "",
    show: fields.get("show") ?? "",
    unfold: fields.has("unfold"),
    with: fields.getAll("with"),
    without: fields.getAll("without"),
    moves: fields.getAll("move").map(readMove),
    step: count("step"),
    page: fields.get("page") ?? "",
    exercise: fields.get("exercise") ?? "",
  };
}

/** @param {State} state */
export function toLink(state) {
  const { calculus, view, strategy, show, page, exercise } = state;
  const term = state.term === 1 ? "" : String(state.term);
  const step = state.step === 0 ? "" : String(state.step);
  const single = { calculus, view, term, strategy, as: state.decode, show, step, page, exercise };
  const fields = new URLSearchParams([
    ...Object.entries(single).filter(([, value]) => value),
    ...(state.unfold ? [["unfold", "1"]] : []),
    ...state.with.map((name) => ["with", name]),
    ...state.without.map((name) => ["without", name]),
    ...state.moves.map((move) => ["move", writeMove(move)]),
    ["program", state.program],
    ...(state.definition === undefined ? [] : [["definition", state.definition]]),
  ]);
  return `#${fields}`;
}
