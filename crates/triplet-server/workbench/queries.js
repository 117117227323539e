// The queries that the workbench writes: examples, and the one behind a click on an IRI.

import { declare, localName, prefixed, spell } from "./names.js";

const TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/** A link within this page. Whatever the query holds, it is only ever a fragment. */
export const link = (query, planner = "") =>
  `#${new URLSearchParams(planner ? { query, planner } : { query })}`;

export class Queries {
  constructor(statistics = { named_graphs: 0, predicates: [] }) {
    this.statistics = statistics;
    const own = statistics.predicates.find(({ iri }) => !prefixed(iri, []));
    const namespace = own?.iri.match(/^.*[/#]/)?.[0];
    this.prefixes = namespace ? [[":", namespace]] : [];
  }

  /** `write` gets a function that spells IRIs, and the prefixes that it uses are declared. */
  #query(write, prefixes = this.prefixes) {
    const used = new Set(prefixes);
    const body = write((iri) => {
      const found = prefixed(iri, prefixes);
      if (found) used.add(found.declaration);
      return found?.name ?? spell(iri);
    });
    return declare([...used]) + body;
  }

  /** Whether some statements are matched only inside `GRAPH`. */
  get #needsGraphs() {
    return this.statistics.named_graphs > 0 && !this.statistics.union_default_graph;
  }

  #anywhere(pattern) {
    if (!this.#needsGraphs) return pattern;
    return `{ ${pattern} }\n  UNION { GRAPH ?graph { ${pattern} } }`;
  }

  #select(head, pattern, tail) {
    return this.#query((name) => `SELECT ${head} {\n  ${this.#anywhere(pattern(name))}\n}\n${tail}`);
  }

  /** The statements that have `iri` in any place. */
  about(iri, prefixes) {
    return this.#query((name) => {
      const branches = [
        `${name(iri)} ?property ?value`,
        `?subject ?property ${name(iri)}`,
        `?subject ${name(iri)} ?value`,
      ].map((pattern) => `{ ${this.#anywhere(pattern)} }`);
      const graph = this.#needsGraphs ? " ?graph" : "";
      return `SELECT ?subject ?property ?value${graph} {\n  ${branches.join("\n  UNION ")}\n}\nLIMIT 1000`;
    }, prefixes);
  }

  usesOf(iri) {
    return this.#select("*", (name) => `?subject ${name(iri)} ?value`, "LIMIT 1000");
  }

  /** As `[title, query]`. */
  examples() {
    const { predicates, named_graphs } = this.statistics;
    const ranking = (variable, pattern) =>
      this.#select(
        `${variable} (COUNT(*) AS ?count)`,
        pattern,
        `GROUP BY ${variable}\nORDER BY DESC(?count)\nLIMIT 100`,
      );
    const list = [["Some statements", this.#select("*", () => "?s ?p ?o", "LIMIT 100")]];
    if (predicates.some(({ iri }) => iri === TYPE)) {
      list.push(["Classes by size", ranking("?class", () => "?thing a ?class")]);
    }
    if (named_graphs > 0) {
      const sizes = "SELECT ?graph (COUNT(*) AS ?count) {\n  GRAPH ?graph { ?s ?p ?o }\n}";
      list.push(["Graphs by size", `${sizes}\nGROUP BY ?graph\nORDER BY DESC(?count)\nLIMIT 100`]);
    }
    const others = predicates.filter(({ iri }) => iri !== TYPE);
    const shared = others.find(({ quads, objects }) => objects < 0.9 * quads);
    if (shared) {
      const query = ranking("?value", (name) => `?thing ${name(shared.iri)} ?value`);
      list.push([`Top values of ${localName(shared.iri)}`, query]);
    }
    // Predicates with equally many subjects are likely to have the same ones.
    const alike = (one) => others.filter(({ subjects }) => subjects === one.subjects).slice(0, 3);
    const star = others.map(alike).find((group) => group.length > 1);
    if (star) {
      const pairs = (name) => star.map(({ iri }, index) => `${name(iri)} ?${"abc"[index]}`);
      const query = this.#select("*", (name) => `?thing ${pairs(name).join(" ;\n    ")}`, "LIMIT 100");
      list.push([`Join ${star.map(({ iri }) => localName(iri)).join(", ")}`, query]);
    }
    return list;
  }
}
