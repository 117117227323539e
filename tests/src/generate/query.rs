//! Queries over all operators. They have few variables, so that those collide across scopes.

use fastrand::Rng;

use super::{Vocabulary, pick};

pub(super) const VARIABLES: [&str; 6] = ["?a", "?b", "?c", "?d", "?e", "?f"];

/// The variables that a pattern may bind.
pub(super) type InScope = Vec<&'static str>;

pub(super) struct Writer<'a> {
    pub(super) rng: &'a mut Rng,
    pub(super) terms: &'a Vocabulary,
    /// How many more operators may nest or follow.
    pub(super) budget: usize,
}

/// A `SELECT`, `ASK` or `CONSTRUCT` with about `operators` operators, and spaces between tokens.
pub fn any_query(rng: &mut Rng, terms: &Vocabulary, operators: usize) -> String {
    let mut writer = Writer { rng, terms, budget: operators };
    let (dataset, scope) = (writer.dataset(), &mut InScope::new());
    match writer.rng.u8(..20) {
        0 => format!("ASK {dataset} {}", writer.group(scope)),
        1 => {
            let pattern = writer.group(scope);
            let template = writer.several(1..4, "", |writer| {
                let [s, o] = [(); 2].map(|()| match writer.chance(5) {
                    true => pick(writer.rng, &["_:new", "_:other", ":n0", "1"]),
                    false => writer.used(scope),
                });
                format!("{s} {} {o} .", if writer.chance(5) { writer.used(scope) } else { ":p0" })
            });
            format!("CONSTRUCT {{ {template} }} {dataset} {pattern}")
        }
        _ => writer.select(scope, Some(&dataset)),
    }
}

impl Writer<'_> {
    pub(super) fn chance(&mut self, one_in: u8) -> bool {
        self.rng.u8(..one_in) == 0
    }

    pub(super) fn spend(&mut self) -> bool {
        self.budget.checked_sub(1).map(|left| self.budget = left).is_some()
    }

    pub(super) fn several(
        &mut self,
        count: std::ops::Range<usize>,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        let items: Vec<String> = (0..self.rng.usize(count)).map(|_| item(self)).collect();
        items.join(&format!(" {separator} "))
    }

    /// A variable to read, which is mostly one that may be bound.
    pub(super) fn used(&mut self, scope: &[&'static str]) -> &'static str {
        let choices = if scope.is_empty() || self.chance(8) { &VARIABLES[..4] } else { scope };
        choices[self.rng.usize(..choices.len())]
    }

    /// A variable that is not yet in scope, and from now on is.
    pub(super) fn fresh(&mut self, scope: &mut InScope) -> Option<&'static str> {
        let mut free = VARIABLES.into_iter().filter(|name| !scope.contains(name));
        let name = free.find(|_| !self.chance(3))?;
        scope.push(name);
        Some(name)
    }

    pub(super) fn dataset(&mut self) -> String {
        if self.terms.graphs.is_empty() || !self.chance(6) {
            return String::new();
        }
        self.several(1..5, "", |writer| {
            format!("{} {}", pick(writer.rng, &["FROM", "FROM NAMED"]), writer.graph_name())
        })
    }

    pub(super) fn graph_name(&mut self) -> &str {
        let is_absent = self.terms.graphs.is_empty() || self.chance(10);
        if is_absent { self.terms.node(self.rng) } else { pick(self.rng, &self.terms.graphs) }
    }

    /// A subquery if there is no `dataset` clause. Adds what it selects to `outer`.
    pub(super) fn select(&mut self, outer: &mut InScope, dataset: Option<&str>) -> String {
        let (mut scope, mut selected) = (InScope::new(), InScope::new());
        let pattern = self.group(&mut scope);
        let (head, grouping) = match self.rng.u8(..10) {
            0..=2 => self.aggregation(&mut scope, &mut selected),
            3..=5 => (self.projection(&mut scope, &mut selected), String::new()),
            _ => {
                selected.clone_from(&scope);
                ("*".to_owned(), String::new())
            }
        };
        let unique = match self.rng.u8(..20) {
            0..=4 => "DISTINCT",
            5 if dataset.is_some() => "REDUCED",
            _ => "",
        };
        let slices = ["LIMIT 1", "LIMIT 3", "OFFSET 1", "LIMIT 2 OFFSET 2", "LIMIT 0", "LIMIT 50"];
        let slice =
            if unique != "REDUCED" && self.chance(5) { pick(self.rng, &slices) } else { "" };
        let mut keys = String::new();
        if self.chance(4) {
            // The place of a merged row is only clear if its keys are among what is selected.
            let is_merged = !unique.is_empty() || !grouping.is_empty();
            keys = self.order_keys(if is_merged { &selected } else { &scope }, is_merged);
        }
        if !slice.is_empty() && (dataset.is_none() || self.rng.bool()) {
            keys = format!("{keys} {}", selected.join(" "));
        }
        let order = if keys.trim().is_empty() { "" } else { "ORDER BY" };
        outer.extend(selected);
        let dataset = dataset.unwrap_or_default();
        format!("SELECT {unique} {head} {dataset} {pattern} {grouping} {order} {keys} {slice}")
    }

    fn order_keys(&mut self, scope: &[&'static str], only_those: bool) -> String {
        self.several(1..3, "", |writer| {
            let key = match only_those {
                true if scope.is_empty() => return String::new(),
                true => pick(writer.rng, scope).to_owned(),
                false if writer.chance(4) => writer.value(scope, 1),
                false => writer.used(scope).to_owned(),
            };
            format!("{} ( {key} )", pick(writer.rng, &["ASC", "DESC"]))
        })
    }

    fn projection(&mut self, scope: &mut InScope, selected: &mut InScope) -> String {
        for _ in 0..self.rng.usize(1..4) {
            let name = self.used(scope);
            selected.extend((!selected.contains(&name)).then_some(name));
        }
        scope.extend(&*selected);
        let mut head = selected.join(" ");
        while self.chance(3) {
            let value = self.value(scope, 2);
            let Some(name) = self.fresh(scope) else { break };
            selected.push(name);
            head += &format!(" ( {value} AS {name} )");
        }
        head
    }

    /// The `SELECT` clause, and `GROUP BY` and `HAVING`, which are never the empty string.
    fn aggregation(&mut self, scope: &mut InScope, selected: &mut InScope) -> (String, String) {
        let mut keys = String::new();
        for _ in 0..self.rng.usize(..3) {
            let (value, name) = (self.value(scope, 1), self.used(scope));
            if self.chance(4)
                && let Some(name) = self.fresh(scope)
            {
                // The oracle's parser drops the new name from `(?a AS ?b)`.
                let value =
                    if value.starts_with('?') { format!("COALESCE( {value} )") } else { value };
                keys += &format!(" ( {value} AS {name} )");
                selected.push(name);
            } else if !selected.contains(&name) {
                keys += &format!(" {name}");
                scope.push(name);
                selected.extend((!self.chance(6)).then_some(name));
            }
        }
        let (mut head, inner) = (selected.join(" "), scope.clone());
        for _ in 0..self.rng.usize(1..3) {
            let mut spares = ["?m", "?n", "?o", "?r", "?s", "?t", "?u", "?v"].into_iter();
            let spare = spares.find(|name| !inner.contains(name) && !selected.contains(name));
            let name = self.fresh(scope).or(spare).unwrap();
            head += &format!(" ( {} AS {name} )", self.aggregate(&inner));
            selected.push(name);
        }
        let mut tail = if keys.is_empty() { " ".to_owned() } else { format!("GROUP BY {keys}") };
        if self.chance(4) {
            let test = pick(self.rng, &["> 1", "<= 2", "!= 1"]);
            let tested =
                if self.rng.bool() { self.aggregate(&inner) } else { self.used(selected).into() };
            tail += &format!(" HAVING ( {tested} {test} )");
        }
        (head, tail)
    }

    pub(super) fn aggregate(&mut self, scope: &[&'static str]) -> String {
        let distinct = pick(self.rng, &["", "", "DISTINCT"]);
        let value = if self.chance(4) { self.value(scope, 1) } else { self.used(scope).to_owned() };
        match self.rng.u8(..16) {
            0..=3 => format!("COUNT ( {distinct} * )"),
            4..=7 => format!("COUNT ( {distinct} {value} )"),
            8 | 9 => format!("{} ( {distinct} {value} )", pick(self.rng, &["MIN", "MAX"])),
            10 | 11 => format!("{} ( {distinct} {value} )", pick(self.rng, &["SUM", "AVG"])),
            12 | 13 => format!("SUM ( {distinct} COALESCE( {value} + 0 , 1 ) )"),
            14 => format!("SAMPLE ( {value} )"),
            _ => format!("GROUP_CONCAT ( {distinct} 'a' ; SEPARATOR = 'b' )"),
        }
    }
}
