//! The intersection of sorted lists, in time that follows the shorter of each two.
//!
//! The lists that were settled first change least often, so what they have in common is kept. Once
//! searching it has cost as much as marking it in a bitmap would, it is marked.

use std::ops::Range;

use triplet_dictionary::Id;

use super::trie::Level;

/// A search in a list costs about as much as marking or testing this many ids in a bitmap.
const SEARCH: usize = 12;
/// Values that are spread over more ids than this get no bitmap.
const WIDEST: u64 = 1 << 26;

/// What the lists up to one have in common.
#[derive(Default)]
struct Prefix {
    /// Where that list is in its level.
    list: Option<Range<usize>>,
    /// The values, unless it is the first list, which is its own.
    common: Vec<Id>,
    /// How many searches it has been in.
    searches: usize,
    /// The values that the bitmap has, which are none or all.
    marked: Vec<Id>,
    bitmap: Vec<u64>,
    first: Id,
}

impl Prefix {
    fn flip_marks(&mut self) {
        for bit in self.marked.iter().map(|id| id.0 - self.first.0) {
            self.bitmap[bit as usize / 64] ^= 1 << (bit % 64);
        }
    }

    fn clear(&mut self) {
        self.flip_marks();
        self.marked.clear();
        self.searches = 0;
    }

    /// Overwrites `out` with those of its values that `list` has. They are `first` if that is given,
    /// and lie in `span`.
    #[inline]
    fn intersect(
        &mut self,
        first: Option<&[Id]>,
        span: &Range<Id>,
        list: &[Id],
        out: &mut Vec<Id>,
    ) {
        let len = first.map_or(self.common.len(), <[Id]>::len);
        let is_quicker_marked = list.len() <= SEARCH * len;
        self.searches += if is_quicker_marked { list.len().min(len) } else { 0 };
        let width = span.end.0 - span.start.0;
        if self.marked.is_empty() && SEARCH * self.searches > 3 * len && width <= WIDEST {
            if self.bitmap.is_empty() {
                self.bitmap = vec![0; width as usize / 64 + 1];
                self.first = span.start;
            }
            self.marked.extend_from_slice(first.unwrap_or(&self.common));
            self.flip_marks();
        }
        if is_quicker_marked && !self.marked.is_empty() {
            keep(list, out, |id| {
                let bit = id.0.wrapping_sub(self.first.0);
                self.bitmap.get((bit / 64) as usize).is_some_and(|word| word >> (bit % 64) & 1 == 1)
            });
        } else {
            let ours = first.unwrap_or(&self.common);
            let (short, long) = if len < list.len() { (ours, list) } else { (list, ours) };
            keep(short, out, |id| long.binary_search(&id).is_ok());
        }
    }
}

/// Overwrites `out` with the ids that pass, without a branch on the outcome.
#[inline(always)]
fn keep(ids: &[Id], out: &mut Vec<Id>, passes: impl Fn(Id) -> bool) {
    out.resize(ids.len(), Id::NONE);
    let mut count = 0;
    for &id in ids {
        out[count] = id;
        count += usize::from(passes(id));
    }
    out.truncate(count);
}

/// The intersections for one variable.
#[derive(Default)]
pub(super) struct Intersector(Vec<Prefix>);

impl Intersector {
    /// Intersects some lists, each a range of a level, and gives the effort that took.
    #[inline]
    pub(super) fn intersect<'a>(
        &mut self,
        lists: impl ExactSizeIterator<Item = (&'a Level, Range<usize>)>,
    ) -> usize {
        self.0.resize_with(lists.len(), Prefix::default);
        let mut is_stale = false;
        let mut effort = 1;
        let mut first = None;
        for (place, (level, range)) in lists.enumerate() {
            let list = &level.values[range.clone()];
            let (first, span) = *first.get_or_insert((list, &level.span));
            let (before, [prefix, ..]) = self.0.split_at_mut(place) else { break };
            is_stale |= prefix.list.as_ref() != Some(&range);
            if is_stale {
                prefix.clear();
                prefix.list = Some(range);
                if let Some(before) = before.last_mut() {
                    effort += list.len().min(first.len());
                    before.intersect((place == 1).then_some(first), span, list, &mut prefix.common);
                }
            }
        }
        effort
    }

    /// What all the last lists have in common, the first of which was in this level.
    #[inline]
    pub(super) fn common<'a>(&'a self, first: &'a Level) -> &'a [Id] {
        match &self.0[..] {
            [only] => &first.values[only.list.clone().unwrap_or_default()],
            all => all.last().map_or(&[], |prefix| &prefix.common),
        }
    }
}
