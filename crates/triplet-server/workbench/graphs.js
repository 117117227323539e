// The collapse and the join graph of each basic graph pattern, with the nodes on an ellipse.

import { counted, html, note, svg } from "./dom.js";
import { shortWithin } from "./names.js";

const CHARACTER_WIDTH = 7.3;
const MOST_CHARACTERS = 20;
/** With more edges, their labels would hide each other, and are shown on hover only. */
const MOST_LABELLED = 10;

function drawNode({ text, is_variable, patterns }, { x, y }, prefixes) {
  const name = shortWithin(text, prefixes);
  const label = name.length > MOST_CHARACTERS ? `…${name.slice(1 - MOST_CHARACTERS)}` : name;
  const width = CHARACTER_WIDTH * label.length + 18;
  return svg(
    "g",
    { class: is_variable ? "node open" : "node" },
    svg("title", {}, `${text} in ${patterns.join(", ")}`),
    svg("rect", { x: x - width / 2, y: y - 12, width, height: 24, rx: is_variable ? 12 : 5 }),
    svg("text", { x, y: y + 4 }, label),
  );
}

function drawEdge({ label }, [from, to], isLabelled) {
  const variables = [...new Set(label.map((link) => link.split(" ")[0]))].join(" ");
  // Off the middle, where the diagonals cross.
  const at = { x: 0.58 * from.x + 0.42 * to.x, y: 0.58 * from.y + 0.42 * to.y + 4 };
  return svg(
    "g",
    { class: "edge" },
    svg("title", {}, label.join("\n")),
    svg("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y }),
    isLabelled && svg("text", at, variables),
  );
}

function figure(caption, { nodes, edges, edges_left_out }, prefixes) {
  const height = Math.max(85, 11 * nodes.length);
  const width = 1.75 * height;
  const places = new Map(
    nodes.map(({ name }, index) => {
      const angle = (2 * Math.PI * index) / nodes.length;
      const out = nodes.length > 1 ? 1 : 0;
      return [name, { x: -out * width * Math.cos(angle), y: -out * height * Math.sin(angle) }];
    }),
  );
  const viewBox = [-width - 90, -height - 24, 2 * width + 180, 2 * height + 48].join(" ");
  const ends = (edge) => edge.ends.map((name) => places.get(name));
  const shown = `${edges_left_out ? "the first " : ""}${counted(edges.length, "edge")}`;
  return html(
    "figure",
    {},
    html("figcaption", {}, `${caption} `, html("small", {}, `${counted(nodes.length, "node")}, ${shown}`)),
    svg(
      "svg",
      { viewBox, role: "img", "aria-label": caption },
      edges.map((edge) => drawEdge(edge, ends(edge), edges.length <= MOST_LABELLED)),
      nodes.map((node) => drawNode(node, places.get(node.name), prefixes)),
    ),
  );
}

export function drawGraphs({ groups }, prefixes) {
  if (groups.length === 0) return [note("This query has no triple patterns to order.")];
  const pattern = ({ name, text, rows }) =>
    html(
      "li",
      {},
      html("b", {}, name),
      ` ${shortWithin(text, prefixes)} `,
      html("small", {}, counted(rows, "row")),
    );
  return groups.flatMap(({ patterns, collapse, join_graph }) => [
    html("ul", { class: "patterns" }, patterns.map(pattern)),
    html(
      "div",
      { class: "figures" },
      figure("Collapse", collapse, prefixes),
      figure("Join graph", join_graph, prefixes),
    ),
  ]);
}
