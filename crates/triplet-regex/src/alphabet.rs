//! Alphabet compression. Characters that no part of a pattern tells apart form an equivalence
//! class, and the least of them stands for all. Over those few characters `\w` needs a state or
//! two, where over UTF-8 it needs hundreds, and so `\w{1,255}` stays small.

use foldhash::{HashMap, HashSet};
use regex_syntax::hir::ClassUnicode;

use crate::classes;
use crate::tree::Node;

/// The most distinct sets times intervals that are worth refining.
const MOST_WORK: usize = 1 << 26;

pub(crate) struct Alphabet {
    /// The first character of each interval, from U+0000 up.
    starts: Vec<char>,
    /// What stands for the characters of each interval.
    stand_ins: Vec<char>,
    all_stand_ins: ClassUnicode,
}

impl Alphabet {
    /// Finds the equivalence classes by partition refinement.
    pub(crate) fn of(root: &Node) -> Option<Self> {
        let sets = sets_of(root);
        let edges = |&(first, last): &(char, char)| [Some(first), (last..=char::MAX).nth(1)];
        let mut starts: Vec<char> = sets.iter().flatten().flat_map(edges).flatten().collect();
        starts.push('\0');
        starts.sort_unstable();
        starts.dedup();
        if sets.len().saturating_mul(starts.len()) > MOST_WORK {
            return None;
        }
        // An interval's part is named by the set that last split it off, and its first interval.
        let mut parts = vec![None; starts.len()];
        for (number, set) in sets.iter().enumerate() {
            let mut split = HashMap::default();
            for &(first, last) in set {
                let from = starts.partition_point(|&start| start < first);
                let to = starts.partition_point(|&start| start <= last);
                for (interval, part) in (from..).zip(&mut parts[from..to]) {
                    *part = Some(*split.entry(*part).or_insert((number, interval)));
                }
            }
        }
        let mut least = HashMap::default();
        let stand_in = |(part, &start)| *least.entry(part).or_insert(start);
        let stand_ins: Vec<char> = parts.into_iter().zip(&starts).map(stand_in).collect();
        Some(Self { starts, stand_ins, all_stand_ins: classes::of_chars(least.into_values()) })
    }

    pub(crate) fn narrow(&self, class: &ClassUnicode) -> ClassUnicode {
        let mut narrowed = self.all_stand_ins.clone();
        narrowed.intersect(class);
        narrowed
    }

    /// `text` with each character's stand-in in its place.
    pub(crate) fn translate(&self, text: &str) -> String {
        let interval = |c| self.starts.partition_point(|&start| start <= c) - 1;
        text.chars().map(|c| self.stand_ins[interval(c)]).collect()
    }
}

/// The sets of characters that the pattern tests for, each as its ranges.
fn sets_of(root: &Node) -> HashSet<Vec<(char, char)>> {
    let ranges = |class: &ClassUnicode| class.iter().map(|it| (it.start(), it.end())).collect();
    let mut sets = HashSet::default();
    root.visit(&mut |node| match node {
        Node::Char(c) => drop(sets.insert(vec![(*c, *c)])),
        Node::Class(class) => drop(sets.insert(ranges(class))),
        _ => {}
    });
    if root.asserts(|_| true) {
        // Assertions look for these.
        let seen = [r"\n", r"\w", "[0-9A-Za-z_]"].into_iter().filter_map(classes::from_tables);
        sets.extend(seen.map(|class| ranges(&class)));
    }
    sets
}
