// The views of the page, in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  about,
  address,
  CALCULI,
  example,
  page,
  press,
  screenshot,
  settled,
  shows,
  tab,
  typeProgram,
  visit,
} from "./browser.js";

test("typing gives symbols and a result, and the link brings both back", async () => {
  await page.goto(address);
  await typeProgram("(\\x. x x) (\\y. y) -- a \\ stays");
  await shows(".result", "λy. y");
  assert.equal(
    await page.locator("#editor .cm-content").innerText(),
    "(λx. x x) (λy. y) -- a \\ stays",
  );
  const link = page.url();
  await page.goto("about:blank");
  await page.goto(link);
  await shows(".cm-content", "(λx. x x) (λy. y)");
  await shows(".result", "λy. y");
});

test("each link that a release gave still opens", async () => {
  for (const released of JSON.parse(readFileSync("../tests/released/v1/links.json"))) {
    await page.goto("about:blank");
    await page.goto(address + released.link);
    await shows(released.place, released.shows);
  }
});

test("an error shows in the editor and in the view, as the command line words it", async () => {
  const program = "class Counter(count: Int) {\n  fun next = count + true\n}\nCounter(1).next";
  const arguments_ = ["run", "--calculus", "superoop", "--format", "json", "-e", program];
  const [expected] = JSON.parse(spawnSync(CALCULI, arguments_).stdout).diagnostics;
  await visit({ calculus: "superoop", program });
  await shows(".diagnostic", expected.message);
  await page.locator(".cm-lintRange-error").first().waitFor();
  await screenshot("error");
});

test("any redex can be clicked, undone, and run past", async () => {
  await visit({ view: "step", program: "(λf x. f (f x)) (λy. y) ((λy. y) a)" });
  await page.locator('.current [data-redex="1"]').click();
  await shows(".current", "(λf x. f (f x)) (λy. y) a");
  await page.locator(".stepper").press("ArrowLeft");
  await shows(".current", "((λy. y) a)");
  await page.locator(".stepper").press("ArrowRight");
  await shows(".current", "(λx. (λy. y) ((λy. y) x))");
  await shows(".rule", "β");
  await screenshot("step");
  await press("Run");
  await shows(".status", "normal form");
  assert.equal(await page.locator(".current").innerText(), "a");
});

test("the stepper runs to a rule, and a dropped condition changes the step", async () => {
  await visit({ calculus: "phi", view: "step", program: "[y -> [x -> ?]].y(x -> ^0)" });
  await page.locator(".stepper select").selectOption("APP");
  await press("Run");
  await shows(".rule", "APP");
  await press("Step →");
  await shows(".current", "⟦x ↦ ρ¹⟧");
  await page.getByText("Options").click();
  await page.getByLabel("without increment").check();
  await page.keyboard.press("Escape");
  await shows(".current", ".y(x");
  await press("Run");
  await shows(".current", "⟦x ↦ ρ⁰⟧");
});

test("the TAP machine shows its three stacks", async () => {
  await visit({
    calculus: "phi",
    view: "step",
    strategy: "machine",
    program: example("phi/prototypes"),
  });
  await page.locator(".stepper select").selectOption("19");
  await press("Run");
  assert.deepEqual(await page.locator(".stacks h3").allInnerTexts(), [
    "term",
    "actions",
    "parents",
  ]);
  await shows(".stacks .card:nth-child(2)", "this ↦");
  await screenshot("machine");
});

test("the reduction graph grows where it is clicked, and pans", async () => {
  await visit({ view: "graph", program: "(λx. x x x) (λx. x x x)" });
  await page.locator(".vertex.unexplored").waitFor();
  const before = await page.locator(".vertex").count();
  await page.locator(".vertex.unexplored").dispatchEvent("click");
  await page.locator(".vertex").nth(before).waitFor();
  const placed = await page.locator(".world").getAttribute("style");
  await page.locator(".canvas").press("ArrowDown");
  assert.notEqual(await page.locator(".world").getAttribute("style"), placed);

  await visit({ calculus: "phi", view: "graph", program: example("phi/confluence") });
  await shows(".vertex.final", "⟦y ↦ ⟦⟧⟧");
  assert.equal(await page.locator(".vertex").count(), 6);
  await screenshot("graph");
});

test("a derivation folds and unfolds", async () => {
  await visit({ calculus: "ei", view: "types", program: "{x = 1}, {y = x}" });
  await shows(".outline summary", "{x : Int} & {y : Int}");
  await screenshot("derivation");
  await press("Unfold all");
  const root = page.locator(".outline > .inference > details > summary");
  const premise = page.locator(".outline .leaf").first();
  const [above, below] = [await premise.boundingBox(), await root.boundingBox()];
  assert.ok(above.y + above.height <= below.y);
  await root.click();
  await premise.waitFor({ state: "detached" });
});

test("an Overlay tree unfolds, and says why a property is there", async () => {
  await visit({ calculus: "overlay", view: "tree", program: example("overlay/multi-path") });
  await page.locator("summary .term", { hasText: "MyObjectA" }).click();
  await page.locator("summary .term", { hasText: /^outer$/ }).click();
  await press("why is two here?");
  await shows(".why", "two ∈ properties(MyObjectA.outer)");
  await screenshot("tree");
});

test("a translation is verified beside its source", async () => {
  await visit({ view: "translate", program: "(λx. x x) (λx. x (x (λy. x)))" });
  await page.getByLabel("Into").selectOption("overlay");
  await shows(".status.agree", "agree");
  await page.getByLabel("as published").check();
  await shows(".status.disagree", "disagree");
  await screenshot("translate");
});

test("the matrix opens a task's programs", async () => {
  await visit({ view: "compare", program: "(λm n f. m (n f)) 2 3" });
  await shows("tr", /lambda → overlay\s*6/);
  await screenshot("compare");
  await press("open-recursion");
  await shows(".card", "SuperOOP");
  await screenshot("task");
});

test("a counterexample opens in the stepper", async () => {
  await visit({ calculus: "phi", view: "claims", program: "" });
  await page.locator('[id="phi.diamond"]').getByRole("button", { name: "Check" }).click();
  await shows(".status.refuted", "refuted");
  await press("Light or dark");
  await screenshot("claims");
  await press("Open in the stepper");
  await page.locator('.current [data-redex="1"]').waitFor();
});

/** A program with a step to take, in each calculus. */
const STEPPING = {
  lambda: "(λx. x) (λy. y)",
  phi: "[x -> [y -> 1]].x",
  overlay: "a -> {b -> {}}, c -> {a}\nc",
  ei: "(λx : Int. x) 1",
  "lambda-i": "(λx : Int. x) 1",
  "lambda-amp": "(λx : Int. x) 1",
  "lambda-super":
    "interface I { m: Int }\nmixin M { fun m: Int = 1 }\nclass C extends M implements I\nnew C().m",
  superoop: "mixin M { fun m = 1 }\nmodule C extends M\nC.m",
  stlc: "(λx : Int. x) 1",
  imp: "x := 1; y := x",
};

/** What each view must draw. A toolbar or an error alone is a blank view. */
const CONTENT = {
  Result: ".result",
  Step: ".current",
  Tree: "summary .term",
  Graph: ".vertex",
  Types: ".card .term:not(.source)",
  Translate: "> .term",
  Compare: ".matrix td .status",
  Claims: ".card strong",
  Rules: ".rule .conclusion",
};

test("no view of any calculus is blank, whatever the strategy and the rules", async () => {
  const { calculi } = await about();
  const blank = [];
  const defined = [
    { calculus: "stlc", strategies: [{ name: "step" }], conditions: [] },
    { calculus: "imp", strategies: [{ name: "big" }], conditions: [] },
  ];
  for (const { calculus, strategies, conditions } of [
    ...calculi.filter((own) => !own.definition),
    ...defined,
  ]) {
    const chosen = { strategy: strategies[0]?.name ?? "", without: conditions[0]?.name };
    const choices = Object.fromEntries(Object.entries(chosen).filter(([, name]) => name));
    for (const fields of [{}, choices]) {
      await page.goto("about:blank");
      await visit({ calculus, program: STEPPING[calculus], ...fields });
      await settled();
      for (const name of await page.getByRole("tab").allInnerTexts()) {
        await tab(name);
        const content = page.locator(`#view[aria-busy="false"] ${CONTENT[name]}`, {
          hasText: /\S/,
        });
        const isDrawn = await content
          .first()
          .waitFor()
          .then(
            () => true,
            () => false,
          );
        if (!isDrawn || (await page.locator("#view .diagnostic.error").count()) > 0) {
          blank.push(`${calculus} ${JSON.stringify(fields)}: ${name}`);
        }
      }
    }
  }
  assert.deepEqual(blank, []);
  await screenshot("rules");
});

test("in each calculus with a reduction graph, a click on a redex contracts it", async () => {
  const { calculi } = await about();
  for (const { calculus, graphs, definition } of calculi) {
    if (!definition && graphs.some(({ name }) => name === "reduction")) {
      await page.goto("about:blank");
      await visit({ calculus, view: "step", program: STEPPING[calculus] });
      await page.locator('.current [data-redex="0"]').first().dispatchEvent("click");
      await shows(".history", /^0: /);
    }
  }
});

test("markup in a program stays text in every view", async () => {
  const label = "<img src=x onerror=alert(1)>&amp;</span>";
  await visit({ calculus: "overlay", program: `a -> {\`${label}\` -> "<b>"}\na` });
  for (const name of ["Result", "Graph", "Types"]) {
    await tab(name);
    await settled();
    await shows("#view", label);
    assert.equal(await page.locator("#view img, #view b").count(), 0);
  }
});

test("an exported trace steps with no server", async () => {
  await page.route("**/*", (route) => route.abort());
  await page.setContent(
    String(execFileSync(CALCULI, ["trace", "-e", "(\\x. x x) (\\y. y)", "--format", "html"])),
  );
  await press("Step →");
  assert.equal(await page.locator("li:visible .term").innerText(), "(λy. y) (λy. y)");
  await screenshot("exported");
});

test("the steps taken survive larger text, another view, a reload and a link", async () => {
  await visit({ program: "(λx. x x) ((λy. y) a) b" });
  await tab("Step");
  await shows(".current", "b");
  await page.keyboard.press("ArrowRight");
  const isAtStepOne = async () => {
    await settled();
    await shows(".current", /^\(λy. y\) a \(\(λy. y\) a\) b$/);
    await shows(".history", "(λx. x x)");
  };
  await isAtStepOne();
  assert.equal(await page.locator(".current .redex.chosen").count(), 1);
  const copies = await page.locator(".current .copy").allInnerTexts();
  assert.equal(copies.join(""), "(λy. y) a(λy. y) a");
  await press("A+, larger text");
  await isAtStepOne();
  await tab("Rules");
  await tab("Step");
  await isAtStepOne();
  await page.reload();
  await isAtStepOne();
  const link = page.url();
  await page.goto("about:blank");
  await page.goto(link);
  await isAtStepOne();
});

test("an argument goes to the places that no inner binder hides", async () => {
  await visit({ view: "step", program: "(λx. x (λx. x) x) a" });
  await shows(".current .argument", "a");
  // The binder, and two of the three occurrences.
  assert.equal(await page.locator(".current .place").count(), 3);
});

test("a link with a step that cannot be taken opens as far as it goes", async () => {
  await page.goto(`${address}#view=step&move=0&move=7&program=(λx. x) ((λy. y) a)`);
  await shows(".current", /^\(λy. y\) a$/);
  await shows(".diagnostic", "no redex of that number");
});

test("a redex over several lines leaves its indentation unlit", async () => {
  await visit({ calculus: "phi", view: "step", program: example("phi/classes") });
  await shows(".current .chosen", /\n +/);
  const lit = await page.locator(".current .chosen .ink").allTextContents();
  assert.ok(lit.length > 0 && lit.every((text) => !text.includes("\n")));
});

test("Fit shows every vertex whole", async () => {
  await visit({ calculus: "phi", view: "graph", program: example("phi/classes") });
  await page.locator(".vertex").first().waitFor();
  await press("Fit");
  const outside = await page.locator(".vertex").evaluateAll((vertices) => {
    const frame = vertices[0].closest(".canvas").getBoundingClientRect();
    return vertices.filter((vertex) => {
      const { top, bottom, left, right } = vertex.getBoundingClientRect();
      const isInside =
        top >= frame.top && bottom <= frame.bottom && left >= frame.left && right <= frame.right;
      return !isInside || vertex.scrollHeight > vertex.clientHeight + 1;
    }).length;
  });
  assert.equal(outside, 0);
});

test("the editor can be hidden and resized, and leaves a phone room for the view", async () => {
  await visit({});
  await settled();
  const width = async () => (await page.locator("#view").boundingBox()).width;
  const before = await width();
  await page.locator("#divider").press("ArrowLeft");
  assert.ok((await width()) > before);
  await press("Editor");
  assert.equal(await width(), 1400);
  await press("Editor");
  await page.setViewportSize({ width: 390, height: 844 });
  assert.ok((await page.locator("#view").boundingBox()).y < 844 / 2);
});

test("each calculus opens on a program that meets its expectations and has a step", async () => {
  await visit({});
  for (const { calculus } of (await about()).calculi.filter((own) => !own.definition).reverse()) {
    await page.getByLabel("Calculus", { exact: true }).selectOption(calculus);
    await tab("Result");
    await settled();
    assert.equal(await page.locator("#view :is(.diagnostic, .unmet)").count(), 0, calculus);
    await tab("Step");
    await settled();
    await press("Step →");
    await page.locator(".history li").waitFor();
  }
});

test("a wrong answer shows as unmet, and an expected error as met", async () => {
  const program = "1 + 1\n-- expect value: 3\n1, 2\n-- expect error: overlapping";
  await visit({ calculus: "ei", program });
  await shows(".score", "1 of 2 expectations met");
  await shows(".card.unmet", "got value: 2");
  await shows(".card.met", "expect error");
  await shows(".line-unmet", "expect value: 3");
  assert.equal(await page.locator(".diagnostic, .cm-lintRange-error").count(), 0);
});

test("a definition is edited beside its program, shows its own errors, and stays", async () => {
  await visit({});
  await page.getByLabel("Calculus", { exact: true }).selectOption("stlc");
  await shows(".score", /(\d+) of \1 expectations met/);
  await typeProgram("3 + 4");
  await shows(".result", "7");
  const rules = readFileSync("../../corpus/rules/stlc.rules", "utf8");
  const define = async (text) => {
    await page.getByRole("textbox", { name: "Definition" }).click();
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.insertText(text);
    await page.keyboard.press("ControlOrMeta+Home");
  };
  await define(rules.replace("@binds x in e", "@binds q in e"));
  await page.locator("#definition .cm-lint-marker-error").first().waitFor();
  await shows(".diagnostic", "of the definition");
  assert.equal(await page.locator("#editor .cm-lint-marker-error").count(), 0);
  await define(
    rules.replace("E[add(n, m)]", "E[mul(n, m)]").replace("calculus stlc", "calculus mine"),
  );
  await shows(".result", "12");
  await page.reload();
  await shows(".result", "12");
  const link = page.url();
  await page.goto("about:blank");
  await page.goto(link);
  await shows(".result", "12");
  await screenshot("definition");
});

const SUMS = `calculus sums
syntax
  n, m ::= integer
  e ::= n | e1 + e2   @left 1
  context E of e ::= [] | E + e | n + E
judgement e ~> e'   @output e'
  ------------------------ Add
  E[n + m] ~> E[add(n, m)]

  less(n, n)
  ------------ Idle
  E[n] ~> E[n]
programs
  term e
  step e ~> e'
theorem progress
  any e
  ---------------------
  e = n   or   e ~> e'
theorem one-step
  e ~> e'
  -------
  e' = n
`;

test("a definition's theorems give counterexamples, unfired rules and surviving mutants", async () => {
  await visit({ definition: SUMS, view: "claims", program: "1 + 2" });
  await press("Check all");
  await shows('[id="sums.progress"]', "Never fired: Idle");
  await shows('[id="sums.one-step"] .status', "refuted");
  await press("Break each rule");
  await shows(".survivors li", /Idle.*survived/);
  await screenshot("mutants");
  await press("Open in the stepper");
  await shows(".current .chosen", "+");
});

test("an endless term leaves the page alive, and an edit or Stop cancels it", async () => {
  const endless = "(λx. λn. x x (λf. n f)) (λx. λn. x x (λf. n f)) z";
  await visit({ strategy: "name", program: endless });
  await press("Working… Stop");
  await shows(".status", "Stopped");
  // More than there are workers, so the last would wait for ever if none were cancelled.
  for (const name of ["a", "b", "c", "d"]) {
    await typeProgram(`${endless} ${name}`);
    await page.locator('#view[aria-busy="true"]').waitFor();
  }
  await typeProgram("(\\x. x) done");
  await shows(".result", "done");
});

test("a deep term ends in a result or a limit, and the next one runs", async () => {
  await visit({ program: `${"(".repeat(30_000)}deep${")".repeat(30_000)}` });
  await shows("#view :is(.result, .diagnostic)", /too deep for a browser|^deep$/);
  await typeProgram("(\\x. x) done");
  await shows(".result", "done");
});

test("a huge result is cut short", async () => {
  await visit({ program: "16 (λt. f t t) x" });
  await shows(".result", "too long to show");
});

test("a definition is shown by its name until that is switched off", async () => {
  const program = "id := λx. x\nk := λa b. a\nk id p";
  await visit({ view: "step", program });
  await shows(".current", "k id p");
  await visit({ view: "step", program, unfold: 1 });
  await shows(".current", "(λa b. a) (λx. x) p");
  await visit({ program });
  await shows(".result", "λx. x");
  await shows(".equals", "equals id");
});

test("a written reduction is checked, and its wrong step is explained", async () => {
  await visit({
    program: "eval fast :\n  (λa b. a) p q\n  =b> p\neval slow :\n  (λa. a) p\n  =b> p",
  });
  await shows(".verdicts .unmet", "2 steps at once");
  await shows(".verdicts .met", "eval slow");
});
