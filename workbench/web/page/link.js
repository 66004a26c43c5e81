// The state in the address, after the `#`. Users keep these links, so a field never changes meaning.

const FIRST_PROGRAM = `-- Edit this, or open an example.
twice := λf x. f (f x)

twice twice g y
`;

/**
 * @param {string} hash
 * @returns {State}
 */
export function fromLink(hash) {
  const fields = new URLSearchParams(hash.slice(1));
  return {
    calculus: fields.get("calculus") ?? "lambda",
    program: fields.get("program") ?? FIRST_PROGRAM,
    view: fields.get("view") ?? "result",
    term: Number(fields.get("term")) || 1,
    strategy: fields.get("strategy") ?? "",
    decode: fields.get("as") ?? "",
    show: fields.get("show") ?? "",
    with: fields.getAll("with"),
    without: fields.getAll("without"),
  };
}

/** @param {State} state */
export function toLink(state) {
  const { calculus, view, strategy, show } = state;
  const term = state.term === 1 ? "" : String(state.term);
  const single = Object.entries({ calculus, view, term, strategy, as: state.decode, show });
  const fields = new URLSearchParams([
    ...single.filter(([, value]) => value),
    ...state.with.map((name) => ["with", name]),
    ...state.without.map((name) => ["without", name]),
    ["program", state.program],
  ]);
  return `#${fields}`;
}
