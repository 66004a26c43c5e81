// The service's JSON, as far as the page reads it. docs/web.md describes the routes.

/** A term as the server's HTML: text and spans. */
type Markup = string;

interface Feature {
  name: string;
  summary: string;
  effect?: string;
}

interface Rule {
  name: string;
  premises: string[];
  conclusion: string;
}

interface Spelling {
  unicode: string;
  ascii: string;
  aliases: string[];
  digits: string | null;
}

interface Calculus {
  calculus: string;
  title: string;
  comment: string;
  machine: string | null;
  /** Whether its terms can be shown by the names of definitions. */
  folds: boolean;
  symbols: Spelling[];
  rules: Rule[];
  strategies: Feature[];
  views: Feature[];
  graphs: Feature[];
  variants: Feature[];
  conditions: Feature[];
  targets: string[];
  /** The text of the `.rules` file, if one defines it. */
  definition?: string;
  grammar?: Nonterminal[];
  /** The page notes this once a definition's terms have shown no type. */
  isUntyped?: boolean;
}

interface Nonterminal {
  names: string;
  productions: string[];
  remarks: string[];
}

interface Claim {
  id: string;
  calculus: string;
  statement: string;
  place: string;
  expected: string;
  conditions: string[];
}

interface CheckedClaim extends Claim {
  verdict: string;
  tested: number;
  discarded: number;
  inconclusive: number;
  size_exhausted: number;
  counterexample: string | null;
  behaviour?: string[];
  stopped: string | null;
  never_fired?: string[];
}

interface Mutant {
  rule: string;
  change: string;
  status: string;
  lesson?: string;
  theorem?: string;
  counterexample?: string;
}

interface Example {
  path: string;
  calculus: string;
  title: string;
  text: string;
}

interface About {
  calculi: Calculus[];
  examples: Example[];
  /** The definitions of the corpus, which are loaded when they are asked for. */
  defined: { calculus: string; title: string; examples: Example[] }[];
  course: Example[];
  claims: Claim[];
}

interface Place {
  file?: string | null;
  line: number | null;
  column: number | null;
}

interface Diagnostic extends Place {
  code: string;
  severity: "error" | "warning";
  message: string;
  end_line?: number;
  end_column?: number;
  rule?: string;
  premise?: string;
  hint?: string;
  labels: (Place & { message: string })[];
}

interface Note {
  heading: string;
  text: Markup;
}

interface Judgement {
  depth: number;
  rule: string;
  conclusion: Markup;
}

interface Step {
  rule: string;
  term: Markup;
  notes?: Note[];
  derivation?: Judgement[];
}

interface Outcome {
  status: string;
  form?: string;
  reason?: string;
}

interface Entry extends Outcome, Place {
  name?: string;
  value?: Markup;
  type?: Markup;
  steps?: number;
  notes?: Note[];
  properties?: string[];
  equals?: string[];
  derivation?: Judgement[];
  trace?: Step[];
  nodes?: { id: number; label: Markup; kind: string }[];
  edges?: { from: number; to: number; label: string }[];
  links?: { from: string; to: string; verdict: string; source: string; image: string }[];
}

/** An `expect` comment, and what the program did. */
interface Expected extends Place {
  passed: boolean;
  kind: string;
  actual: string;
}

type Move = { redex: number } | { until: string };

interface Stop {
  term?: Markup;
  key: string;
  steps: number;
  redexes?: (Step & { key: string })[];
  more: number;
  next: number | null;
  outcome: Outcome | null;
}

interface Row extends Outcome {
  task: string;
  calculus: string;
  via: string[];
  answer: Markup | null;
  type?: Markup;
  steps: number;
  size: number;
  seconds: number;
  program?: string;
  statement?: string;
  observations?: string[];
  remark?: string;
  expected?: string;
  as_expected?: boolean;
}

interface Answer<Result = Entry> {
  diagnostics: Diagnostic[];
  results?: Result[];
  signatures?: Entry[];
  program?: Markup;
  rows?: Row[];
  claims?: CheckedClaim[];
  mutants?: Mutant[];
  /** A name, but a description in the answer to `define`. */
  calculus?: string | Calculus | null;
}

type Options = Record<string, string | number | boolean | string[] | undefined>;

/** All that a link holds. */
interface State {
  calculus: string;
  program: string;
  view: string;
  term: number;
  strategy: string;
  decode: string;
  show: string;
  unfold: boolean;
  with: string[];
  without: string[];
  definition: string | undefined;
  /** The steps taken by hand, or the place in a trace. */
  moves: Move[];
  step: number;
  /** The lesson that is open, and the exercise that the program is an attempt at. */
  page: string;
  exercise: string;
}

interface Query {
  definition?: string;
  calculus?: string;
  program?: string;
  options?: Options;
  claim?: string;
  moves?: Move[];
  html_width?: number;
}

type Engine = <Result = Entry>(
  command: string,
  query: Query,
  signal: AbortSignal,
) => Promise<Answer<Result>>;

/** What a view is given. */
interface Context {
  about: About;
  calculus: Calculus;
  claims: Claim[];
  state: State;
  tested: Promise<Answer<Expected>>;
  /** Notes a change that the view has already drawn. */
  remember(changes: Partial<State>): void;
  /** Asks about the program. It never answers once the view is gone. */
  ask<Result = Entry>(command: string, query?: Query): Promise<Answer<Result>>;
  /** Shows another program or view, and adds it to the browser's history. */
  open(changes: Partial<State>): void;
}

interface View {
  name: string;
  title: string;
  applies?(calculus: Calculus): boolean;
  /** Whether it stays as it is when the program changes. */
  ignoresProgram?: boolean;
  render(context: Context): Promise<Node[]>;
}
