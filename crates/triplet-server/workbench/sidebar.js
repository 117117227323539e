// What the store holds, and queries to start from.

import { byId, count, html } from "./dom.js";
import { localName, prefixed } from "./names.js";
import { link } from "./queries.js";

const item = (query, title, label, figure) =>
  html("li", {}, html("a", { href: link(query), title }, html("span", {}, label), figure));

export function showStore(queries) {
  const { quads, subjects, predicate_count, named_graphs, predicates } = queries.statistics;
  const counts = {
    Statements: quads,
    Subjects: subjects,
    Predicates: predicate_count,
    "Named graphs": named_graphs,
  };
  const pair = ([name, number]) => [html("dt", {}, name), html("dd", {}, count(number))];
  byId("counts").replaceChildren(...Object.entries(counts).flatMap(pair));
  byId("examples").replaceChildren(
    ...queries.examples().map(([title, query]) => item(query, title, title)),
  );
  byId("predicates").replaceChildren(
    ...predicates.map(({ iri, quads }) => {
      const label = prefixed(iri, queries.prefixes)?.name ?? localName(iri);
      return item(queries.usesOf(iri), iri, label, html("small", {}, count(quads)));
    }),
  );
}
