//! A triple pattern over ids: what the TripleT paper calls a simple access pattern.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::{Bucket, Role, Scan, Snapshot};
use triplet_statistics::Statistics;

use crate::{IdSet, Result, Var};

/// What stands in one role of a pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A constant.
    Atom(Id),
    /// A variable.
    Var(Var),
}

impl Slot {
    /// The constant, if it is one.
    pub fn atom(self) -> Option<Id> {
        if let Self::Atom(id) = self { Some(id) } else { None }
    }

    /// The variable, if it is one.
    pub fn var(self) -> Option<Var> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }
}

/// The graphs in which a pattern is matched. A list is in ascending order.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Graphs {
    /// One graph; [`Id::NONE`] is the default graph.
    One(Id),
    /// The listed graphs, or else all graphs, taken as one set of triples.
    Merged(Option<Arc<[Id]>>),
    /// Every quad, whatever its graph, where a triple cannot come twice or that does not matter.
    All,
    /// Each listed graph, or else each named graph, with the variable bound to its name.
    Each(Var, Option<Arc<[Id]>>),
}

impl Graphs {
    /// The variable that is bound to the graph's name, if there is one.
    pub fn var(&self) -> Option<Var> {
        if let Self::Each(var, _) = self { Some(*var) } else { None }
    }

    /// Whether the store has no quad outside them.
    pub(crate) fn hold_all(&self, statistics: &Statistics) -> Result<bool> {
        let quads = match self {
            Self::All | Self::Merged(None) => return Ok(true),
            Self::Each(_, None) => return Ok(statistics.graph_size(Id::NONE)? == 0),
            Self::One(graph) => statistics.graph_size(*graph)?,
            Self::Merged(Some(list)) | Self::Each(_, Some(list)) => {
                let distinct = list.chunk_by(|a, b| a == b);
                distinct.map(|it| Ok(statistics.graph_size(it[0])?)).sum::<Result<u64>>()?
            }
        };
        Ok(quads == statistics.snapshot().quads())
    }
}

/// A triple pattern and where it is matched.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// Subject, predicate and object.
    pub triple: [Slot; 3],
    /// The graphs.
    pub graphs: Graphs,
    /// For each of `triple`, the ids that a filter above can let through. A scan may skip the rest.
    pub ids: [IdSet; 3],
}

impl Pattern {
    /// A pattern with no restriction on its variables.
    pub fn new(triple: [Slot; 3], graphs: Graphs) -> Self {
        Self { triple, graphs, ids: Default::default() }
    }

    /// What stands in `role`. Merged graphs have nothing there.
    pub fn slot(&self, role: Role) -> Option<Slot> {
        match (role, &self.graphs) {
            (Role::Graph, &Graphs::One(id)) => Some(Slot::Atom(id)),
            (Role::Graph, &Graphs::Each(var, _)) => Some(Slot::Var(var)),
            (Role::Graph, Graphs::Merged(_) | Graphs::All) => None,
            _ => Some(self.triple[role as usize]),
        }
    }

    /// The constant in `role`, if there is one.
    pub fn atom(&self, role: Role) -> Option<Id> {
        self.slot(role)?.atom()
    }

    /// The variable in `role`, if there is one.
    pub fn var(&self, role: Role) -> Option<Var> {
        self.slot(role)?.var()
    }

    /// Each occurrence of a variable.
    pub fn occurrences(&self) -> impl Iterator<Item = (Role, Var)> {
        Role::QUAD.into_iter().filter_map(|role| Some((role, self.var(role)?)))
    }

    /// Each variable once, with the first role in which it occurs.
    pub fn vars(&self) -> impl Iterator<Item = (Role, Var)> {
        self.occurrences().filter(|&(role, var)| self.role_of(var) == Some(role))
    }

    /// The first role in which `var` occurs.
    pub fn role_of(&self, var: Var) -> Option<Role> {
        self.occurrences().find(|&(_, other)| other == var).map(|(role, _)| role)
    }

    /// The variables by which the matches come sorted when read from `bucket`.
    pub fn order(&self, bucket: Bucket) -> Vec<Var> {
        let mut order = Vec::with_capacity(4);
        for var in bucket.roles().into_iter().filter_map(|role| self.var(role)) {
            if !order.contains(&var) {
                order.push(var);
            }
        }
        order
    }

    /// The variable on which a scan of `bucket` seeks, if there is one.
    pub fn key(&self, bucket: Bucket) -> Option<Var> {
        self.var(bucket.roles().into_iter().find(|&role| self.atom(role).is_none())?)
    }

    /// Whether a filter has left only some ids for any of its roles.
    pub fn is_narrowed(&self) -> bool {
        self.ids.iter().any(|ids| ids.ranges().is_some())
    }

    /// Whether it matches every triple, or every one with its predicate.
    pub(crate) fn is_whole(&self) -> bool {
        [Role::Subject, Role::Object].iter().all(|&role| self.var(role).is_some())
            && self.vars().count() == self.occurrences().count()
            && !self.is_narrowed()
    }

    pub(crate) fn can_read(&self, bucket: Bucket, snapshot: &Snapshot) -> bool {
        snapshot.has(bucket) && (bucket != Bucket::Gpso || self.slot(Role::Graph).is_some())
    }

    /// The buckets worth scanning: those whose leading role it restricts, or all if it has no atom.
    pub(crate) fn buckets(&self, snapshot: &Snapshot) -> impl Iterator<Item = Bucket> {
        let is_open = self.triple.iter().all(|slot| slot.var().is_some());
        let restricts = move |role: Role| {
            self.atom(role).is_some()
                || self.ids.get(role as usize).is_none_or(|ids| ids.ranges().is_some())
        };
        let is_useful = move |bucket: Bucket| is_open || restricts(bucket.roles()[0]);
        Bucket::ALL
            .into_iter()
            .filter(move |&bucket| self.can_read(bucket, snapshot) && is_useful(bucket))
    }

    /// The scan that finds the matches in `bucket`, producing no column.
    pub fn scan(&self, bucket: Bucket) -> Scan {
        let mut scan = Scan::new(bucket, Role::QUAD.map(|role| self.atom(role)));
        scan.ranges.iter_mut().zip(&self.ids).for_each(|(range, ids)| *range = ids.hull());
        match &self.graphs {
            Graphs::One(_) | Graphs::All => {}
            Graphs::Merged(list) => (scan.merge_graphs, scan.graphs) = (true, list.clone()),
            Graphs::Each(_, list) => {
                scan.restrict(Role::Graph, Id::NONE.next()..Id::MAX);
                scan.graphs.clone_from(list);
            }
        }
        for (role, var) in self.occurrences() {
            scan.equal.extend(self.role_of(var).filter(|&first| first != role).map(|f| (f, role)));
        }
        scan
    }
}
