//! One thread's questions to a [`Condensation`]: which ends a component reaches, whether it reaches
//! one, and how many.

use std::sync::atomic::Ordering::Relaxed;

use triplet_dictionary::Id;

use super::condensation::Condensation;

/// The components that one multi-source search counts for.
const SOURCES: u32 = u64::BITS;

#[derive(Default)]
pub(super) struct Closure {
    /// The components that the last search reached.
    reached: Vec<u32>,
    /// By component, the sources that have reached it, as bits. All are 0 between searches.
    marks: Vec<u64>,
}

impl Closure {
    /// Searches from a component through those that are not below `floor`, until `stops` says so of
    /// one and of how many it has reached. Says whether it was stopped.
    fn search(
        &mut self,
        graph: &Condensation,
        (start, floor): (u32, u32),
        stops: impl Fn(u32, usize) -> bool,
    ) -> bool {
        let Self { reached, marks } = self;
        marks.resize(graph.successors.len(), 0);
        reached.clear();
        reached.push(start);
        let mut done = 0;
        while let Some(&from) = reached.get(done).filter(|&&it| !stops(it, reached.len())) {
            for &to in graph.successors.get(from).iter().rev().take_while(|&&to| to >= floor) {
                if std::mem::replace(&mut marks[to as usize], 1) == 0 {
                    reached.push(to);
                }
            }
            done += 1;
        }
        reached.iter().for_each(|&it| marks[it as usize] = 0);
        done < reached.len()
    }

    pub(super) fn connects(&mut self, graph: &Condensation, start: u32, end: u32) -> bool {
        self.search(graph, (start, end), |it, _| it == end)
    }

    /// Appends the ends that a component reaches.
    pub(super) fn ends(&mut self, graph: &Condensation, start: u32, out: &mut Vec<Id>) {
        self.search(graph, (start, 0), |_, _| false);
        self.reached.iter().for_each(|&it| out.extend_from_slice(graph.ends.get(it)));
    }

    /// How many ends a component reaches.
    pub(super) fn count(&mut self, graph: &Condensation, start: u32) -> usize {
        let known = &graph.counts[start as usize];
        if known.load(Relaxed) == 0 {
            // Past this, a pass over all the components costs less for each of its sources.
            let most = graph.successors.len() / (4 * SOURCES as usize);
            if self.search(graph, (start, 0), |_, reached| reached > most) {
                self.count_together(graph, start / SOURCES * SOURCES);
            } else {
                let ends: usize = self.reached.iter().map(|&it| graph.ends.get(it).len()).sum();
                known.store(ends as u32 + 1, Relaxed);
            }
        }
        known.load(Relaxed) as usize - 1
    }

    /// Counts for the components from `first` on in one pass, with a bit for each: a multi-source
    /// breadth-first search (Then et al., VLDB 2014).
    fn count_together(&mut self, graph: &Condensation, first: u32) {
        let sources = first..(first + SOURCES).min(graph.successors.len() as u32);
        sources.clone().for_each(|it| self.marks[it as usize] = 1 << (it - first));
        // For each byte of the marks, the ends of the components that have each value of it.
        let mut ends = vec![[0_u32; 256]; 8];
        for from in (0..sources.end).rev() {
            let mark = std::mem::take(&mut self.marks[from as usize]);
            if mark != 0 {
                graph.successors.get(from).iter().for_each(|&to| self.marks[to as usize] |= mark);
                let own = graph.ends.get(from).len() as u32;
                ends.iter_mut()
                    .zip(mark.to_le_bytes())
                    .for_each(|(it, byte)| it[byte as usize] += own);
            }
        }
        for (bit, source) in sources.enumerate() {
            let theirs = ends[bit / 8].iter().enumerate().filter(|it| it.0 >> (bit % 8) & 1 == 1);
            graph.counts[source as usize].store(theirs.map(|it| it.1).sum::<u32>() + 1, Relaxed);
        }
    }
}
