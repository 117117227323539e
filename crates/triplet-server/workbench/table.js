// An answer as a table, a page at a time.

import { count, html, note } from "./dom.js";
import { short } from "./names.js";
import { term } from "./rows.js";

const PAGE_ROWS = 100;

function cell(spelling, prefixes, linkTo) {
  const { iri, text, language, datatype, bare } = term(spelling);
  if (iri !== undefined) {
    return html("td", {}, html("a", { href: linkTo(iri), title: iri }, short(iri, prefixes)));
  }
  if (bare !== undefined) {
    return html("td", { class: bare.startsWith("_:") ? "comment" : "number" }, bare);
  }
  const kind = language ? `@${language}` : datatype && short(datatype, prefixes);
  return html("td", {}, html("bdi", {}, text || '""'), kind && html("small", {}, kind));
}

/** `linkTo` gives the address within this page at which an IRI is browsed. */
export function drawTable({ boolean, columns, rows, isCut }, prefixes, linkTo) {
  if (boolean) return [html("p", { class: "boolean" }, boolean)];
  if (rows.length === 0) return [note("Nothing matches.")];
  const body = html("tbody");
  const head = html("tr", {}, ["", ...columns].map((name) => html("th", { scope: "col" }, name)));
  const scroller = html("div", { class: "rows" }, html("table", {}, html("thead", {}, head), body));
  const range = html("span", { id: "range" });
  const previous = html("button", { id: "previous", click: () => turn(-PAGE_ROWS) }, "Previous");
  const next = html("button", { id: "next", click: () => turn(PAGE_ROWS) }, "Next");
  let first = 0;

  function turn(by) {
    first += by;
    const page = rows.slice(first, first + PAGE_ROWS);
    const row = (cells, index) =>
      html(
        "tr",
        {},
        html("td", {}, count(first + index + 1)),
        cells.map((spelling) => cell(spelling, prefixes, linkTo)),
      );
    body.replaceChildren(...page.map(row));
    const all = isCut ? `the first ${count(rows.length)}; a download has all` : count(rows.length);
    range.textContent = `${count(first + 1)}–${count(first + page.length)} of ${all}`;
    previous.disabled = first === 0;
    next.disabled = first + PAGE_ROWS >= rows.length;
    scroller.scrollTop = 0;
  }

  turn(0);
  const hidden = rows.length <= PAGE_ROWS && !isCut;
  return [scroller, html("div", { class: "bar pager", hidden }, range, previous, next)];
}
