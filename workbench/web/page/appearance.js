// Light or dark, and the size of the text. The browser remembers both.

import { byId } from "./dom.js";

const root = document.documentElement;

/** @param {"colorScheme" | "fontSize"} property @param {string} value */
function remember(property, value) {
  root.style[property] = value;
  localStorage.setItem(property, value);
}

/** @param {() => void} resized */
export function setUpAppearance(resized) {
  root.style.colorScheme = localStorage.getItem("colorScheme") ?? "";
  root.style.fontSize = localStorage.getItem("fontSize") ?? "";

  byId("theme").onclick = () => {
    const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    remember("colorScheme", (root.style.colorScheme || preferred) === "dark" ? "light" : "dark");
  };
  /** @param {number} pixels */
  const grow = (pixels) => {
    const size = Number.parseFloat(getComputedStyle(root).fontSize) + pixels;
    remember("fontSize", `${Math.max(11, Math.min(35, size))}px`);
    resized();
  };
  byId("smaller").onclick = () => grow(-2);
  byId("larger").onclick = () => grow(2);
}
