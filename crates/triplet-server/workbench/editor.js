// The query's text, coloured, with line numbers and the place of an error.

import { byId, html } from "./dom.js";
import { tokens } from "./tokens.js";

/** Longer text is not coloured, so that typing stays quick. */
const MOST_COLOURED = 30_000;

const area = byId("query");
const painted = byId("painted");

function paint(fault) {
  const source = area.value;
  const parts = source.length > MOST_COLOURED ? [{ kind: "plain", text: source }] : tokens(source);
  const lines = [html("div", { class: "line" })];
  let column = 1;
  for (const { kind, text } of parts) {
    text.split("\n").forEach((piece, index) => {
      if (index > 0) {
        lines.push(html("div", { class: "line" }));
        column = 1;
      }
      const span = html("span", { class: kind }, piece);
      const end = column + [...piece].length;
      if (fault?.line === lines.length && column <= fault.column && fault.column < end) {
        span.classList.add("culprit");
      }
      lines.at(-1).append(span);
      column = end;
    });
  }
  painted.replaceChildren(html("div", {}, lines));
  if (fault) {
    lines[fault.line - 1]?.classList.add("wrong");
    lines[fault.line - 1]?.scrollIntoView({ block: "nearest" });
  }
}

export const text = () => area.value;

export function setText(query) {
  if (area.value !== query) area.value = query;
  paint();
}

/** Marks `{ line, column }`, both counted from 1, until the next edit. */
export const mark = paint;

area.addEventListener("input", () => paint());

// A new line keeps the indent. `execCommand` is the one way to insert text that can be undone.
area.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing) return;
  const before = area.value.slice(0, area.selectionStart);
  const line = before.slice(before.lastIndexOf("\n") + 1);
  const indent = line.match(/^[ \t]*/)[0] + (line.trimEnd().endsWith("{") ? "  " : "");
  if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
});
