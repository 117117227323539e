//! Sets of ids, as ranges.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_index::Scan;

/// Ascending ranges of ids that neither touch nor are empty. The default holds every id.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct IdSet(Option<Arc<[Range<Id>]>>);

impl IdSet {
    /// Its ranges, unless it holds every id.
    pub fn ranges(&self) -> Option<&[Range<Id>]> {
        self.0.as_deref()
    }

    /// Whether it holds an id.
    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.ranges().is_none_or(|ranges| {
            ranges.get(ranges.partition_point(|it| it.end <= id)).is_some_and(|it| it.start <= id)
        })
    }

    /// The least range that holds it.
    pub fn hull(&self) -> Range<Id> {
        match self.ranges() {
            None => Scan::ANY,
            Some([]) => Id::MAX..Id::MAX,
            Some(ranges) => ranges[0].start..ranges[ranges.len() - 1].end,
        }
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let (Some(mut ours), Some(mut theirs)) = (self.ranges(), other.ranges()) else {
            return Self(self.0.clone().or_else(|| other.0.clone()));
        };
        let mut both = Vec::new();
        while let ([a, ours_left @ ..], [b, theirs_left @ ..]) = (ours, theirs) {
            both.push(a.start.max(b.start)..a.end.min(b.end));
            if a.end < b.end { ours = ours_left } else { theirs = theirs_left }
        }
        both.into_iter().collect()
    }
}

impl FromIterator<Range<Id>> for IdSet {
    fn from_iter<I: IntoIterator<Item = Range<Id>>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { kept.end.max(next.end) } else { kept.end };
            touches
        });
        Self(Some(ranges.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_merge_and_intersect() {
        let set =
            |ranges: &[(u64, u64)]| ranges.iter().map(|&(a, b)| Id(a)..Id(b)).collect::<IdSet>();
        let ours = set(&[(8, 12), (1, 3), (3, 5), (9, 10), (7, 7)]);
        assert_eq!(ours.ranges().unwrap(), [Id(1)..Id(5), Id(8)..Id(12)]);
        assert_eq!(ours.intersection(&set(&[(4, 9), (11, 20)])), set(&[(4, 5), (8, 9), (11, 12)]));
        assert_eq!(IdSet::default().intersection(&ours), ours);
        assert!(ours.intersection(&set(&[(5, 8)])).hull().is_empty());
    }
}
