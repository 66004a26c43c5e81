// Makes each trace of an exported page show one step at a time.

/**
 * @param {string} label
 * @param {() => void} action
 */
function button(label, action) {
  const element = document.createElement("button");
  element.textContent = label;
  element.addEventListener("click", action);
  return element;
}

/** @param {HTMLElement} trace */
function addControls(trace) {
  const steps = [...trace.querySelectorAll("li")];
  const counter = document.createElement("output");
  let current = 0;
  let showsAll = false;

  /** @param {number} position */
  const goTo = (position) => {
    current = Math.max(0, Math.min(steps.length - 1, position));
    steps.forEach((step, number) => {
      step.hidden = !showsAll && number !== current;
    });
    counter.textContent = `${current} of ${steps.length - 1} steps taken`;
  };
  const toggleAll = () => {
    showsAll = !showsAll;
    goTo(current);
  };

  const controls = document.createElement("div");
  controls.className = "toolbar";
  controls.append(
    button("← Back", () => goTo(current - 1)),
    button("Step →", () => goTo(current + 1)),
    button("End", () => goTo(steps.length)),
    button("All steps", toggleAll),
    counter,
  );
  trace.querySelector("ol")?.before(controls);
  trace.tabIndex = 0;
  trace.addEventListener("keydown", ({ key }) => {
    goTo(current + Number(key === "ArrowRight") - Number(key === "ArrowLeft"));
  });
  goTo(0);
}

document.querySelectorAll("section").forEach(addControls);
document.querySelector("section")?.focus();
