// A plan as a tree, with the rows that were expected of each operator and those that it gave.

import { count, counted, duration, html } from "./dom.js";
import { shortWithin } from "./names.js";

/** An estimate that is out by this factor is marked. */
const FAR_OFF = 10;

function branch(step, prefixes) {
  const { operator, detail, order, estimated_rows, actual_rows, time_ms, inputs } = step;
  const figures = [html("span", { class: "estimated" }, count(estimated_rows))];
  if (actual_rows !== undefined) {
    const ratio = Math.max(actual_rows, 1) / Math.max(estimated_rows, 1);
    const isOff = Math.max(ratio, 1 / ratio) >= FAR_OFF;
    figures.push(
      html("span", { class: isOff ? "actual off" : "actual" }, count(actual_rows)),
      html("span", { class: "comment" }, duration(time_ms)),
    );
  }
  const title = order.length > 0 && `sorted by ${order.join(" ")}`;
  const what = [html("b", {}, operator), html("code", {}, shortWithin(detail, prefixes))];
  return html(
    "li",
    {},
    html("div", { class: "step", title }, what, figures),
    inputs.length > 0 && html("ul", {}, inputs.map((input) => branch(input, prefixes))),
  );
}

export function drawPlan({ planner, plan, totals }, prefixes) {
  const facts = [`Planner ${planner}`];
  if (totals) {
    facts.push(`planned in ${duration(totals.planning_ms)}`, `${counted(totals.rows_read, "row")} read`);
    if (totals.spilled_bytes > 0) facts.push(`${counted(totals.spilled_bytes, "byte")} spilled`);
  }
  const heads = totals ? ["Estimated", "Actual", "Time"] : ["Estimated"];
  return [
    html(
      "div",
      { class: "step head" },
      html("div", {}, facts.join(" · ")),
      heads.map((head) => html("span", {}, head)),
    ),
    html("ul", { class: "plan" }, branch(plan, prefixes)),
  ];
}
