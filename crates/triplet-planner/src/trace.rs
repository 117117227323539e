//! The choices that a search made, recorded as it goes.

use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};

use crate::collapse::{Collapse, Node};
use crate::component::Component;
use crate::physical::{Join, Step};
use crate::{Pattern, Plan};

/// How one basic graph pattern was planned.
#[derive(Debug)]
pub(crate) struct Trace {
    pub(crate) patterns: Vec<(Pattern, f64)>,
    /// The nodes of the collapse that make the join graph.
    pub(crate) seeds: Vec<usize>,
    pub(crate) decisions: Vec<Decision>,
    /// What a search by cost has to say of its work.
    pub(crate) notes: Vec<String>,
    /// How many joins it priced.
    pub(crate) steps: usize,
}

impl Trace {
    pub(crate) fn of(component: &Component<'_>) -> Self {
        let patterns =
            component.patterns.iter().cloned().zip(component.sizes.iter().map(|size| size.rows));
        Self {
            patterns: patterns.collect(),
            seeds: Vec::new(),
            decisions: Vec::new(),
            notes: Vec::new(),
            steps: 0,
        }
    }

    /// Records the weight of a node or of a chosen edge in a graph of patterns.
    pub(crate) fn weigh(&mut self, point: &'static str, patterns: &[usize], weight: String) {
        let choice = Choice::Weight { point, patterns: patterns.to_vec(), weight };
        self.decisions.push(Decision { choice, options: 1, filters: Vec::new() });
    }

    /// For a search that does not choose seeds: a pattern's is the atom that leads its scan.
    pub(crate) fn seed_as_in(&mut self, plan: &Plan) {
        if !self.seeds.is_empty() {
            return;
        }
        let mut scans = Vec::new();
        let mut open = vec![plan];
        while let Some(plan) = open.pop() {
            open.extend(&plan.inputs);
            if let Step::Scan(pattern, bucket) = &plan.step {
                scans.push((pattern.triple, bucket.roles()));
            }
        }
        let patterns: Vec<Pattern> =
            self.patterns.iter().map(|(pattern, _)| pattern.clone()).collect();
        let collapse = Collapse::of(&patterns);
        for (index, pattern) in patterns.iter().enumerate() {
            let scanned = scans
                .iter()
                .filter(|(triple, _)| *triple == pattern.triple)
                .flat_map(|(_, roles)| *roles);
            let atom = scanned
                .chain(Role::TRIPLE)
                .filter(|&role| role != Role::Graph)
                .find_map(|role| pattern.atom(role));
            self.seeds
                .extend(collapse.nodes.iter().position(|node| *node == Node::Atom(atom, index)));
        }
    }
}

#[derive(Debug)]
pub(crate) struct Decision {
    pub(crate) choice: Choice,
    /// How many options there were.
    pub(crate) options: usize,
    /// The rules that removed options, each with how many it left.
    pub(crate) filters: Vec<(String, usize)>,
}

#[derive(Debug)]
pub(crate) enum Choice {
    Seed { pattern: usize, atom: Option<Id> },
    Scan { pattern: usize, bucket: Option<Bucket> },
    Join { patterns: [usize; 2], join: Option<Join> },
    Weight { point: &'static str, patterns: Vec<usize>, weight: String },
}

impl Choice {
    pub(crate) fn scan(pattern: usize, plan: &Plan) -> Self {
        let bucket = if let Step::Scan(_, bucket) = plan.step { Some(bucket) } else { None };
        Self::Scan { pattern, bucket }
    }

    pub(crate) fn join(patterns: [usize; 2], plan: &Plan) -> Self {
        let join = if let Step::Join(join) = &plan.step { Some(join.clone()) } else { None };
        Self::Join { patterns, join }
    }
}
