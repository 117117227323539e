//! Matching sorted left keys against a window of sorted right keys.

use std::cmp::Ordering;
use std::ops::Range;

use triplet_dictionary::Id;

use super::matcher::Run;

/// The span of ids that is matched through one filling of the slots.
const SPAN: u64 = 1 << 13;
/// Fewer left rows than this, or more right rows for each, are better matched by galloping.
const FEWEST_ROWS: usize = 24;
const MOST_RIGHTS_EACH: usize = 12;

/// The first place from `from` on at which `is_before` is false, or `len`.
#[inline(always)]
fn gallop(mut from: usize, len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    for _ in 0..8 {
        if from >= len || !is_before(from) {
            return from;
        }
        from += 1;
    }
    let mut step = 8;
    while from + step < len && is_before(from + step) {
        from = from + step + 1;
        step *= 2;
    }
    let mut end = len.min(from + step);
    while from < end {
        let middle = from.midpoint(end);
        if is_before(middle) { from = middle + 1 } else { end = middle }
    }
    from
}

/// Matches left rows until one may have right rows beyond the window, and gives that one.
/// `compare` orders a right row against a left row.
#[inline(always)]
pub(super) fn match_window(
    (position, len, is_last): (&mut usize, usize, bool),
    rows: Range<usize>,
    runs: &mut Vec<Run>,
    compare: impl Fn(usize, usize) -> Ordering,
) -> usize {
    let mut row = rows.start;
    let mut start = *position;
    while row < rows.end {
        start = gallop(start, len, |right| compare(right, row).is_lt());
        let end = gallop(start, len, |right| compare(right, row).is_eq());
        if end == len && !is_last {
            break;
        } else if start == len {
            row = rows.end;
        } else if start == end {
            row = gallop(row + 1, rows.end, |left| compare(start, left).is_gt());
        } else {
            while row < rows.end && compare(start, row).is_eq() {
                runs.push(Run { left: row as u32, start: start as u32, end: end as u32 });
                row += 1;
            }
            // The next batch may begin with the same key.
            start = if row < rows.end { end } else { start };
        }
    }
    *position = start;
    row
}

/// For keys that lie close together: the right rows of each, by its distance from the first.
#[derive(Default)]
pub(super) struct Slots(Vec<(u32, u32)>);

impl Slots {
    /// Like [`match_window`], for one key. Where it can, it takes no branch that the keys decide.
    pub(super) fn match_window(
        &mut self,
        (position, rights, is_last): (&mut usize, &[Id], bool),
        (lefts, mut row): (&[Id], usize),
        runs: &mut Vec<Run>,
    ) -> usize {
        let Some(&last) = rights.last() else { return if is_last { lefts.len() } else { row } };
        // The window's last key may have more rows beyond it.
        let whole = row + lefts[row..].partition_point(|&key| key < last);
        while whole - row >= FEWEST_ROWS {
            let first = lefts[row].0;
            let count = lefts[row..whole].partition_point(|key| key.0 - first < SPAN);
            let end = whole.min(row + count.max(FEWEST_ROWS));
            let below = |key| *position + rights[*position..].partition_point(|&right| right < key);
            let within = below(lefts[row])..below(lefts[end - 1].next());
            if count >= FEWEST_ROWS && within.len() <= MOST_RIGHTS_EACH * count {
                *position = below(lefts[end - 1]);
                self.match_close((lefts, row..end), (rights, within), runs);
            } else {
                match_window((position, rights.len(), false), row..end, runs, |r, l| {
                    rights[r].cmp(&lefts[l])
                });
            }
            row = end;
        }
        match_window((position, rights.len(), is_last), row..lefts.len(), runs, |r, l| {
            rights[r].cmp(&lefts[l])
        })
    }

    fn match_close(
        &mut self,
        (lefts, rows): (&[Id], Range<usize>),
        (rights, within): (&[Id], Range<usize>),
        runs: &mut Vec<Run>,
    ) {
        let first = lefts[rows.start].0;
        let span = (lefts[rows.end - 1].0 - first) as usize + 1;
        self.0.resize(span.max(self.0.len()), (0, 0));
        let slots = &mut self.0[..span];
        // Only the slots that will be read need to be empty.
        lefts[rows.clone()].iter().for_each(|key| slots[(key.0 - first) as usize] = (0, 0));
        let mut start = within.start as u32;
        let mut before = Id::MAX;
        for (&key, place) in rights[within.clone()].iter().zip(within.start as u32..) {
            start = std::hint::select_unpredictable(key == before, start, place);
            slots[(key.0 - first) as usize] = (start, place + 1);
            before = key;
        }
        let known = runs.len();
        runs.resize(known + rows.len(), Run { left: 0, start: 0, end: 0 });
        let fresh = &mut runs[known..];
        let mut count = 0;
        for (key, left) in lefts[rows.clone()].iter().zip(rows.start as u32..) {
            let (start, end) = slots[(key.0 - first) as usize];
            fresh[count] = Run { left, start, end };
            count += usize::from(end != 0);
        }
        runs.truncate(known + count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slots_agree_with_galloping() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut slots = Slots::default();
        let mut matched = 0;
        for _ in 0..300 {
            let span = 1 << rng.u32(2..18);
            let is_last = rng.bool();
            let [lefts, rights] = [(); 2].map(|()| {
                let mut keys = Vec::from_iter((0..rng.usize(..900)).map(|_| Id(rng.u64(1..span))));
                keys.sort();
                keys
            });
            let mut ours = Vec::new();
            let mut theirs = Vec::new();
            let row = slots.match_window((&mut 0, &rights, is_last), (&lefts, 0), &mut ours);
            let state = (&mut 0, rights.len(), is_last);
            assert_eq!(
                row,
                match_window(state, 0..lefts.len(), &mut theirs, |r, l| rights[r].cmp(&lefts[l]))
            );
            assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
            matched += ours.len();
        }
        assert!(matched > 10_000 && !slots.0.is_empty());
    }
}
