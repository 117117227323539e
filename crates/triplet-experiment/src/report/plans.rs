//! The plans of one query, drawn as trees side by side.

use itertools::Itertools;

use super::figures::{abbreviated, escaped, rounded};
use crate::Results;
use crate::results::{Case, Operator, Trial};

/// An operator's detail without namespaces and datatypes. Its tooltip has the whole.
fn shortened(detail: &str) -> String {
    let mut words = detail.split(' ').map(|word| {
        match word.strip_prefix('<').and_then(|it| it.strip_suffix('>')) {
            Some(iri) => {
                format!(":{}", iri.rsplit(['/', '#']).find(|it| !it.is_empty()).unwrap_or(iri))
            }
            None => word.split_once("^^<").map_or(word, |(value, _)| value).to_owned(),
        }
    });
    let short = words.join(" ");
    match short.char_indices().nth(48) {
        Some((end, _)) => format!("{}…", &short[..end]),
        None => short,
    }
}

fn tree(plan: &[Operator]) -> String {
    let (mut html, mut open) = (String::new(), 0);
    for it in plan {
        html += &match it.depth == open {
            true => "<ul>".to_owned(),
            false => "</ul>".repeat(open - it.depth - 1),
        };
        open = it.depth + 1;
        let actual = it.actual_rows.map(|rows| abbreviated(rows as f64)).unwrap_or_default();
        html += &format!(
            "<li><b class='{operator}' title='{}'>{operator}</b> {} <i>{actual} ~{}</i>",
            escaped(&it.detail),
            escaped(&shortened(&it.detail)),
            abbreviated(it.estimated_rows as f64),
            operator = escaped(&it.operator),
        );
    }
    html + &"</ul>".repeat(open)
}

pub(super) fn plans(results: &Results, case: &Case) -> String {
    let by_time = |a: &&Trial, b: &&Trial| results.time_ms(a).total_cmp(&results.time_ms(b));
    let trials = case.trials.iter().sorted_by(by_time).collect_vec();
    let card = |first: &&Trial| {
        let alike = trials.iter().filter(|it| it.plan_hash == first.plan_hash);
        let names = escaped(&alike.map(|it| &it.planner).join(" · "));
        let time = first.message.clone().unwrap_or_else(|| rounded(results.time_ms(first)) + " ms");
        let joins = first.joins.iter().map(|(kind, count)| format!(", {count} {kind}")).join("");
        let figures = escaped(&(time + &joins));
        format!(
            "<div class=plan><h4>{names}</h4><p class=aside>{figures}</p>{}</div>",
            tree(&first.plan)
        )
    };
    let cards = trials.iter().unique_by(|it| &it.plan_hash).map(card).collect_vec();
    let is_first = results
        .cases
        .iter()
        .find(|it| it.dataset == case.dataset)
        .is_some_and(|it| it.query == case.query);
    format!(
        "<details{}><summary>{} <span class=aside>{} plan{}</span></summary><pre>{}</pre><div class=plans>{}</div></details>",
        if is_first { " open" } else { "" },
        escaped(&case.query),
        cards.len(),
        if cards.len() == 1 { "" } else { "s" },
        escaped(&case.text),
        cards.join("\n"),
    )
}
