// The calculi and the examples that the page offers.

import { element } from "./dom.js";
import { FIRST_PROGRAMS } from "./first-programs.js";

/** What is known of a definition that has never loaded. @type {Calculus} */
const UNKNOWN = {
  calculus: "own",
  title: "Your calculus",
  comment: "--",
  machine: null,
  folds: false,
  symbols: [],
  rules: [],
  strategies: [],
  views: [],
  graphs: [],
  variants: [],
  conditions: [],
  targets: [],
};

/**
 * @typedef {object} Described
 * @property {Calculus} calculus
 * @property {Claim[]} claims
 * @property {Query} naming the fields by which a request names it
 * @property {Diagnostic[]} diagnostics those of its definition
 */

export class Catalogue {
  #about;
  #engine;
  /** @type {Map<string, Answer>} */
  #originals = new Map();
  /** @type {Map<string, Described>} */
  #lastLoaded = new Map();

  /** @param {About} about @param {Engine} engine */
  constructor(about, engine) {
    this.#about = about;
    this.#engine = engine;
  }

  /** @param {string} name */
  has(name) {
    return [...this.#about.calculi, ...this.#about.defined].some(
      ({ calculus }) => calculus === name,
    );
  }

  /** @param {string} chosen */
  calculusChoices(chosen) {
    const { calculi, defined } = this.#about;
    const isGiven = (/** @type {string} */ name) =>
      calculi.some(({ calculus }) => calculus === name);
    /** @param {{calculus: string, title: string}} entry */
    const byName = ({ calculus, title }) =>
      new Option(`${calculus}: ${shortened(title)}`, calculus);
    return groups([
      [
        "From the papers",
        calculi.filter((own) => !own.definition).map((own) => new Option(own.title, own.calculus)),
      ],
      [
        "Yours",
        [
          ...calculi.filter((own) => own.definition).map(byName),
          ...(this.has(chosen) ? [] : [new Option(chosen, chosen)]),
        ],
      ],
      ["Written as rules", defined.filter(({ calculus }) => !isGiven(calculus)).map(byName)],
    ]);
  }

  /** The course's own examples come first, whatever their calculus. @param {string} calculus */
  examples(calculus) {
    const { course, examples, defined } = this.#about;
    const all = [...examples, ...defined.flatMap((own) => own.examples)];
    const distinct = new Map(all.map((example) => [example.path, example]));
    return {
      course,
      builtIn: [...distinct.values()].filter((example) => example.calculus === calculus),
    };
  }

  /** @param {string} calculus */
  exampleChoices(calculus) {
    const { course, builtIn } = this.examples(calculus);
    /** @param {Example} example */
    const choice = ({ path, title }) => {
      const name = path
        .replace(/^(corpus|course)\/|\.[\w-]+$/g, "")
        .replace(/^rules\//, "")
        .replace(`${calculus}/`, "");
      return new Option(`${name}: ${shortened(title)}`, path);
    };
    return [
      new Option("Examples…", ""),
      ...groups([
        ["This course", course.map(choice)],
        ["Built in", builtIn.map(choice)],
      ]),
    ];
  }

  /** @param {string} calculus */
  firstProgram(calculus) {
    const { course, builtIn } = this.examples(calculus);
    const own = course.find((example) => example.calculus === calculus);
    return Object.hasOwn(FIRST_PROGRAMS, calculus)
      ? FIRST_PROGRAMS[calculus]
      : ((own ?? builtIn[0])?.text ?? "");
  }

  /**
   * The state's calculus. While its definition has an error, it is what that last gave.
   * @param {State} state
   * @param {AbortSignal} signal
   * @returns {Promise<Described>}
   */
  async describe({ calculus: name, definition }, signal) {
    const { calculi, claims } = this.#about;
    const compiled = calculi.find(({ calculus, definition }) => calculus === name && !definition);
    if (compiled && definition === undefined) {
      return { calculus: compiled, claims, naming: { calculus: name }, diagnostics: [] };
    }
    const original = this.has(name) && !compiled ? await this.#original(name, signal) : undefined;
    const isEdited = definition !== undefined && definition !== described(original)?.definition;
    const naming = isEdited ? { definition } : { calculus: name };
    const answer = original && !isEdited ? original : await this.#engine("define", naming, signal);
    const [calculus, { diagnostics }] = [described(answer), answer];
    if (!calculus) {
      const last = this.#lastLoaded.get(name) ?? { calculus: UNKNOWN, claims: [] };
      return { ...last, naming, diagnostics };
    }
    const loaded = { calculus, claims: answer.claims ?? [], naming, diagnostics };
    this.#lastLoaded.set(name, loaded);
    return loaded;
  }

  /** @param {string} calculus @param {AbortSignal} signal */
  async #original(calculus, signal) {
    const answer =
      this.#originals.get(calculus) ?? (await this.#engine("define", { calculus }, signal));
    if (described(answer)) this.#originals.set(calculus, answer);
    return answer;
  }
}

/** @param {Answer | undefined} answer */
function described(answer) {
  return typeof answer?.calculus === "object" ? (answer.calculus ?? undefined) : undefined;
}

/** @param {string} title */
function shortened(title) {
  return title.length > 64 ? `${title.slice(0, 63)}…` : title;
}

/** @param {[label: string, choices: HTMLOptionElement[]][]} all */
function groups(all) {
  return all
    .filter(([, choices]) => choices.length > 0)
    .map(([label, choices]) => element("optgroup", { label }, ...choices));
}
