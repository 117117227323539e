//! Adjacency arrays, and their strongly connected components by Tarjan's algorithm.

use crate::Result;
use crate::context::Context;

/// A list of items for each of some numbers.
pub(super) struct Lists<T> {
    /// Where each list starts, and then the end.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default + Ord> Lists<T> {
    /// `count` lists, from items that each come after the number of theirs.
    pub(super) fn of(count: usize, entries: &[(u32, T)]) -> Self {
        let mut starts = vec![0_u32; count + 1];
        entries.iter().for_each(|&(list, _)| starts[list as usize] += 1);
        starts.iter_mut().fold(0, |before, end| {
            *end += before;
            *end
        });
        let mut items = vec![T::default(); entries.len()];
        for &(list, item) in entries {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Self { starts, items }
    }

    /// With each list in ascending order.
    pub(super) fn without_repeats(mut self) -> Self {
        let mut items = Vec::with_capacity(self.items.len());
        for list in 0..self.len() {
            let start = std::mem::replace(&mut self.starts[list], items.len() as u32);
            let own = &mut self.items[start as usize..self.starts[list + 1] as usize];
            own.sort_unstable();
            items.extend(own.chunk_by(T::eq).map(|same| same[0]));
        }
        self.starts.last_mut().into_iter().for_each(|end| *end = items.len() as u32);
        Self { items, ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }
}

/// The component of each vertex, and how many there are. An edge never leads to a higher one. It
/// starts from the last vertex, so the first tend to have the highest.
pub(super) fn components(graph: &Lists<u32>, context: &Context) -> Result<(Vec<u32>, usize)> {
    const OPEN: u32 = u32::MAX;
    let mut components = vec![OPEN; graph.len()];
    // For a vertex that has been visited, the earliest visit of an open one that it reaches.
    let mut lowest = vec![0_u32; graph.len()];
    let mut open = Vec::new();
    // Each vertex on the way, its visit, and its edges that are still to follow.
    let mut way: Vec<(u32, u32, &[u32])> = Vec::new();
    let mut visits = 0;
    let mut count = 0;
    for root in (0..graph.len() as u32).rev() {
        let mut next = Some(root).filter(|&root| lowest[root as usize] == 0);
        while next.is_some() || !way.is_empty() {
            if let Some(vertex) = next.take() {
                visits += 1;
                lowest[vertex as usize] = visits;
                open.push(vertex);
                way.push((vertex, visits, graph.get(vertex)));
                if visits.is_multiple_of(1 << 14) {
                    context.check()?;
                }
            }
            let Some((vertex, visit, edges)) = way.last_mut() else { break };
            let vertex = *vertex as usize;
            match edges.first().map(|&to| to as usize) {
                Some(to) if lowest[to] == 0 => next = Some(to as u32),
                Some(to) => {
                    if components[to] == OPEN {
                        lowest[vertex] = lowest[vertex].min(lowest[to]);
                    }
                    *edges = &edges[1..];
                }
                None => {
                    if lowest[vertex] == *visit {
                        while components[vertex] == OPEN {
                            open.pop().into_iter().for_each(|it| components[it as usize] = count);
                        }
                        count += 1;
                    }
                    way.pop();
                }
            }
        }
    }
    Ok((components, count as usize))
}
