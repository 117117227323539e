// Saving a whole answer. The query is run again, since the table may hold only its start.

import { html } from "./dom.js";
import * as endpoint from "./endpoint.js";

/** The label, the server's name for the format, and the file's extension. */
const SOLUTIONS = [
  ["CSV", "csv-safe", "csv"],
  ["TSV", "tsv", "tsv"],
  ["JSON", "json", "srj"],
  ["XML", "xml", "srx"],
];
const GRAPHS = [
  ["Turtle", "ttl", "ttl"],
  ["N-Triples", "nt", "nt"],
  ["RDF/XML", "rdf", "rdf"],
  ["JSON-LD", "jsonld", "jsonld"],
];

async function save(request, format, extension) {
  // Opened in a tab by mistake, a file of this type is still not shown as a page.
  const bytes = new Blob([await endpoint.file(request, format)], { type: "application/octet-stream" });
  const href = URL.createObjectURL(bytes);
  html("a", { href, download: `answer.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function drawDownloads(request, givesGraph, report) {
  const button = ([label, format, extension]) => {
    const click = async ({ currentTarget }) => {
      currentTarget.disabled = true;
      await save(request, format, extension).catch(report);
      currentTarget.disabled = false;
    };
    return html("button", { click }, label);
  };
  return ["Download ", ...(givesGraph ? GRAPHS : SOLUTIONS).map(button)];
}
