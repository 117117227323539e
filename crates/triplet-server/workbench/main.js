// Runs what the user asks for, and shows it in the open tab. The address holds the query, so that
// it can be shared and the browser's Back button works.

import { byId, counted, duration, note } from "./dom.js";
import { drawDownloads } from "./downloads.js";
import * as editor from "./editor.js";
import * as endpoint from "./endpoint.js";
import { drawGraphs } from "./graphs.js";
import { drawPlan } from "./plan.js";
import * as planner from "./planner.js";
import { Queries, link } from "./queries.js";
import { showStore } from "./sidebar.js";
import { drawTable } from "./table.js";
import { outline } from "./tokens.js";
import { showWarnings } from "./warnings.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

let queries = new Queries();
let view = "results";
let running;
/** The last reply for the results and for the plan, each with the request that it answers. */
const replies = new Map();
/** The addresses whose queries the user has run. */
const known = new Set();

function select(name) {
  view = name;
  tabs.forEach((tab) => tab.setAttribute("aria-selected", tab.dataset.view === view));
  byId("analyze-field").hidden = view === "results";
  byId("downloads").replaceChildren();
}

function report(error) {
  byId("error").hidden = !error;
  byId("error").textContent = error?.message ?? "";
  editor.mark(error?.place);
}

async function fetchReply(request, signal) {
  const kind = view === "results" ? "answer" : "explain";
  const fields = kind === "answer" ? request : { ...request, analyze: byId("analyze").checked };
  const key = JSON.stringify(fields);
  if (replies.get(kind)?.key !== key) {
    const began = performance.now();
    const reply = await endpoint[kind](fields, signal);
    replies.set(kind, { key, ...reply, ms: performance.now() - began });
  }
  return replies.get(kind);
}

function draw(request, { body, warnings, ms }) {
  showWarnings(warnings);
  const { prefixes, givesGraph } = outline(request.query);
  const browse = (iri) => link(queries.about(iri, prefixes));
  const drawing = { results: drawTable, plan: drawPlan, graphs: drawGraphs }[view];
  byId("view").replaceChildren(...drawing(body, prefixes, browse));
  const rows = body.rows && `${body.isCut ? "over " : ""}${counted(body.rows.length, "row")} in `;
  byId("status").textContent = (rows ?? "") + duration(ms);
  if (view === "results") byId("downloads").replaceChildren(...drawDownloads(request, givesGraph, report));
}

async function show() {
  running?.abort();
  const ours = (running = new AbortController());
  const request = { query: editor.text(), planner: planner.chosen() };
  const address = link(request.query, request.planner);
  if (location.hash !== address) history.pushState(null, "", address);
  known.add(address);
  report();
  showWarnings();
  byId("status").textContent = "Running…";
  byId("stop").hidden = false;
  byId("view").classList.add("stale");
  try {
    const reply = await fetchReply(request, ours.signal);
    if (running === ours) draw(request, reply);
  } catch (error) {
    if (running !== ours) return;
    byId("status").textContent = ours.signal.aborted ? "Stopped" : "";
    byId("view").replaceChildren(note("There is no answer to show."));
    byId("downloads").replaceChildren();
    if (!ours.signal.aborted) report(editor.text() === request.query ? error : { message: error.message });
  }
  if (running !== ours) return;
  byId("stop").hidden = true;
  byId("view").classList.remove("stale");
}

function run() {
  replies.clear();
  show();
}

/** Puts the address's query in the editor, and says whether it has one. */
function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  if (!fields.has("query")) return false;
  editor.setText(fields.get("query"));
  if (fields.has("planner")) planner.choose(fields.get("planner"));
  return true;
}

for (const tab of tabs) {
  tab.addEventListener("click", () => {
    select(tab.dataset.view);
    show();
  });
}
byId("run").addEventListener("click", run);
byId("stop").addEventListener("click", () => running.abort());
byId("analyze").addEventListener("change", show);
byId("planner").addEventListener("change", () => view !== "results" && show());
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run();
});

// A query runs by itself only from this page's links and history. One from a stranger's link could
// call a `SERVICE`, so it waits for the user.
addEventListener("click", (event) => {
  const anchor = event.target.closest("a");
  if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (location.hash !== anchor.hash) history.pushState(null, "", anchor.hash);
  readAddress();
  select("results");
  run();
});
addEventListener("popstate", () => {
  if (readAddress() && known.has(location.hash)) show();
});

select(view);
const isLinked = readAddress();
try {
  queries = new Queries(await endpoint.statistics());
  showStore(queries);
} catch (error) {
  report(error);
}
if (!isLinked && editor.text() === "") editor.setText(queries.examples()[0][1]);
