//! Applying a shortcut to the rows of a batch.

use std::cmp::Ordering;
use std::ops::Range;

use triplet_dictionary::Id;
use triplet_files::wide;

use super::Shortcut;
use crate::Result;
use crate::expression::node::Row;
use crate::expression::operators::equal_ids;
use crate::expression::small_numbers;

impl Shortcut {
    /// The outcome for every row of a batch, if one range of ids shows it to be the same.
    pub(in crate::expression) fn decide_all(&mut self, row: &Row<'_>) -> Result<Option<bool>> {
        let Self::Beside(comparison, beside) = self else { return Ok(None) };
        let ids = &row.batch.columns[beside.column];
        let zones = beside.zones(ids.len(), row.context.snapshot.dictionary())?;
        let holds_all = |(zone, _): &(Range<Id>, _)| {
            let outside = |found, id: &Id| found | (*id < zone.start) | (*id >= zone.end);
            ids.chunks(256).all(|ids| {
                !wide(
                    #[inline(always)]
                    || ids.iter().fold(false, outside),
                )
            })
        };
        let mut zones = zones.into_iter().flatten().zip([Ordering::Less, Ordering::Greater]);
        Ok(zones.find(holds_all).map(|(_, order)| comparison.holds(order)))
    }

    /// Marks in `passes` whether each row that it decides gives `want`. The others stay in `rows`.
    pub(in crate::expression) fn decide(
        &mut self,
        row: &Row<'_>,
        rows: &mut Vec<u32>,
        want: bool,
        passes: &mut [bool],
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let (dictionary, columns) = (row.context.snapshot.dictionary(), &row.batch.columns);
        let mut sieve = Sieve { rows, want, passes };
        match self {
            Self::Bound(column) => {
                let ids = &columns[*column];
                sieve.run(|_, index| Some(!ids[index].is_none()));
            }
            Self::Ranges { column, decided, ranges: [first, second] } => {
                let ids = &columns[*column];
                sieve.run(|_, index| {
                    let id = &ids[index];
                    decided.contains(id).then_some(first.contains(id) | second.contains(id))
                });
            }
            Self::Among { column, decided, ids: set } => {
                let ids = &columns[*column];
                sieve.run(|_, index| {
                    decided.contains(&ids[index]).then(|| set.contains(&ids[index]))
                });
            }
            Self::Equal([a, b]) => {
                let (a, b) = (&columns[*a], &columns[*b]);
                sieve.run(|_, index| equal_ids(dictionary, a[index], b[index]));
            }
            Self::Same([a, b]) => {
                let (a, b, stored) = (&columns[*a], &columns[*b], Id(1)..dictionary.end());
                sieve.run(|_, index| {
                    (stored.contains(&a[index]) && stored.contains(&b[index]))
                        .then_some(a[index] == b[index])
                });
            }
            Self::Beside(comparison, beside) => {
                let ids = &columns[beside.column];
                if let Some([less, greater]) = beside.zones(sieve.rows.len(), dictionary)? {
                    let [if_less, if_greater] =
                        [Ordering::Less, Ordering::Greater].map(|it| comparison.holds(it));
                    sieve.run(|_, index| {
                        let (is_less, is_greater) =
                            (less.contains(&ids[index]), greater.contains(&ids[index]));
                        (is_less | is_greater).then_some(if is_less { if_less } else { if_greater })
                    });
                }
            }
            Self::Moments(comparison, moments) => {
                let orders = moments.orders(row, sieve.rows)?;
                if !orders.is_empty() {
                    sieve.run(|place, _| orders[place].map(|order| comparison.holds(order)));
                }
            }
            Self::Compare(comparison, pair) => {
                let [a, b] = &mut **pair;
                if let Some(a) = a.integers(row, sieve.rows)
                    && let Some(b) = b.integers(row, sieve.rows)
                {
                    let outcomes = [Ordering::Less, Ordering::Equal, Ordering::Greater];
                    let outcomes = outcomes.map(|order| comparison.holds(order));
                    sieve.run(|place, _| {
                        Some(outcomes[(a[place].cmp(&b[place]) as i8 + 1) as usize])
                    });
                    return Ok(());
                }
                let (a, b) = (a.evaluate(row, sieve.rows)?, b.evaluate(row, sieve.rows)?);
                sieve.run(|place, _| {
                    Some(comparison.holds(small_numbers::order(a[place]?, b[place]?)?))
                });
            }
        }
        Ok(())
    }
}

struct Sieve<'a> {
    rows: &'a mut Vec<u32>,
    want: bool,
    passes: &'a mut [bool],
}

impl Sieve<'_> {
    /// `test` is given a row's place in the list, and the row.
    #[inline]
    fn run(&mut self, test: impl Fn(usize, usize) -> Option<bool>) {
        let (rows, mut left) = (&mut self.rows[..], 0);
        for place in 0..rows.len() {
            let index = rows[place];
            match test(place, index as usize) {
                Some(truth) => self.passes[index as usize] = truth == self.want,
                None => {
                    rows[left] = index;
                    left += 1;
                }
            }
        }
        self.rows.truncate(left);
    }
}
