//! Reading a bucket: finding the rows of a [`Scan`] and moving through them.

mod patched;
mod select;

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::{PackedTable, Result};

use self::patched::Patches;
use crate::{Bucket, Index, Role, Scan, Snapshot};

/// A position in the rows of a [`Scan`].
///
/// Fixed atoms at the front of the bucket's order, and a range on the role after them, narrow the
/// rows by search. Every other condition is tested on the rows that remain.
#[derive(Debug, Clone)]
pub struct Cursor {
    snapshot: Snapshot,
    scan: Scan,
    /// The stored values that each position of the bucket may hold.
    bounds: [Range<u64>; 4],
    /// Positions that the bucket has, the leading one included.
    width: usize,
    /// The same for the snapshot, whose delta may have the first named graph.
    full_width: usize,
    /// Whether the generation lacks the bucket.
    is_unstored: bool,
    /// How many leading positions are fixed.
    depth: usize,
    /// For each of those, the value last searched for and the rows that were found.
    found: [Option<(u64, Range<u64>)>; 4],
    /// The positions whose bounds must be tested row by row, as bits.
    tested: u8,
    /// Whether the scan has a condition that bounds cannot express.
    is_irregular: bool,
    /// The stored rows not yet read.
    rows: Range<u64>,
    patches: Patches,
    /// No unread row has a leading atom before this one.
    leader: Id,
    /// The triple last produced, when graphs are merged.
    last_triple: [u64; 3],
    leaders: Vec<Id>,
    values: Vec<u64>,
    /// By role, the atoms of the rows that are being tested whole.
    quads: [Vec<Id>; 4],
    rows_read: u64,
}

impl Cursor {
    pub(crate) fn new(snapshot: Snapshot, mut scan: Scan) -> Result<Self> {
        let index = snapshot.index();
        let graph = Role::Graph as usize;
        let mut is_unstored = !index.has(scan.bucket) && snapshot.has(scan.bucket);
        if is_unstored && scan.fixed[graph] == Some(Id::NONE) {
            // Within one graph, PSO has the order of GPSO.
            scan.bucket = Bucket::Pso;
            is_unstored = false;
        }
        let width = if is_unstored { 4 } else { index.bucket(scan.bucket)?.1.columns() + 1 };
        let full_width = if snapshot.has_named_graphs() { 4 } else { width };
        if (width == 3 || is_unstored)
            && scan.graphs.as_ref().is_some_and(|it| !it.contains(&Id::NONE))
        {
            scan.restrict(Role::Graph, Id(1)..Id::MAX);
        }
        if full_width == 3 {
            scan.merge_graphs = false;
            scan.graphs = None;
        }
        let patches = match snapshot.order(scan.bucket)?.filter(|order| order.patches.len() > 0) {
            Some(order) => {
                let touched = snapshot.generation.shared[scan.bucket as usize].touched(index);
                Patches::new(order.patches.clone(), Arc::clone(touched))
            }
            None => Patches::default(),
        };
        let roles = scan.bucket.roles();
        let is_fixed = |position: usize| scan.fixed[roles[position] as usize].is_some();
        let depth = (0..full_width).take_while(|&position| is_fixed(position)).count();
        let tested = (depth + 1..full_width)
            .filter(|&at| is_fixed(at) || scan.ranges[roles[at] as usize] != Scan::ANY)
            .fold(0, |bits, position| bits | 1 << position);
        let mut cursor = Self {
            is_irregular: !scan.equal.is_empty() || scan.graphs.is_some() || scan.merge_graphs,
            snapshot,
            scan,
            bounds: [const { 0..0 }; 4],
            width,
            full_width,
            is_unstored,
            patches,
            depth,
            found: [const { None }; 4],
            tested,
            rows: 0..0,
            leader: Id::NONE,
            last_triple: [u64::MAX; 3],
            leaders: Vec::new(),
            values: Vec::new(),
            quads: Default::default(),
            rows_read: 0,
        };
        (0..4).try_for_each(|position| cursor.set_bounds(position))?;
        cursor.locate()?;
        Ok(cursor)
    }

    /// Starts again with other atoms in roles that the scan already fixes. It is cheapest when
    /// they ascend from call to call.
    #[inline]
    pub fn rebind(&mut self, atoms: impl IntoIterator<Item = (Role, Id)>) -> Result<()> {
        for (role, atom) in atoms {
            self.scan.fixed[role as usize] = Some(atom);
            self.set_bounds(self.scan.bucket.position(role))?;
        }
        self.locate()
    }

    /// The ids that a position of the bucket may hold.
    #[inline]
    fn ids(&self, position: usize) -> Range<Id> {
        let role = self.scan.bucket.roles()[position] as usize;
        let ids = self.scan.ranges[role].clone();
        match self.scan.fixed[role] {
            Some(atom) => ids.start.max(atom)..ids.end.min(atom.next()),
            None => ids,
        }
    }

    #[inline]
    fn set_bounds(&mut self, position: usize) -> Result<()> {
        let ids = self.ids(position);
        self.bounds[position] = match self.index().ordinals(self.scan.bucket, position) {
            Some(ordinals) => ordinals.within(ids)?,
            None => ids.start.0..ids.end.0,
        };
        Ok(())
    }

    #[inline]
    fn locate(&mut self) -> Result<()> {
        let is_located = self.locate_stored()?;
        if self.patches.exist() {
            self.locate_patches(!is_located);
        }
        Ok(())
    }

    /// Tells whether it searched. If so, even an empty range of rows is where the matches would be.
    fn locate_stored(&mut self) -> Result<bool> {
        self.rows = 0..0;
        self.leader = Id(self.bounds[0].start);
        self.last_triple = [u64::MAX; 3];
        // Without a graph column, every row is in the default graph, whose ordinal is 0.
        if self.bounds.iter().any(Range::is_empty)
            || (self.width == 3 && self.bounds[3].start > 0)
            || (self.is_unstored && self.bounds[0].start > 0)
        {
            return Ok(false);
        }
        let index = self.snapshot.index();
        let bucket = self.scan.bucket;
        let table = index.bucket(bucket)?.1;
        let mut rows = 0..table.rows();
        let mut same_parent = true;
        for position in 0..self.depth.min(self.width) {
            let value = self.bounds[position].start;
            match &self.found[position] {
                Some((before, found)) if same_parent && *before == value => {
                    rows = found.clone();
                    continue;
                }
                Some((before, found)) if same_parent && *before < value => rows.start = found.end,
                _ => {}
            }
            rows = match position {
                0 => index.rows(bucket, Id(value))?,
                _ => table.narrow(position - 1, rows, value..value + 1)?,
            };
            self.found[position] = Some((value, rows.clone()));
            same_parent = false;
        }
        self.rows = match self.bounds.get(self.depth).filter(|_| self.depth < self.width) {
            None | Some(Range { start: 0, end: u64::MAX }) => rows,
            Some(keys) if self.depth == 0 => {
                index.first_row(bucket, Id(keys.start))?..index.first_row(bucket, Id(keys.end))?
            }
            Some(keys) => table.narrow(self.depth - 1, rows, keys.clone())?,
        };
        Ok(true)
    }

    /// Skips the unread rows whose [key](Scan::key) is less than `key`, without decoding them.
    pub fn seek(&mut self, key: Id) -> Result<()> {
        if self.depth >= self.full_width {
            return Ok(());
        }
        if self.patches.are_left() {
            self.patches.seek(self.depth, key);
        }
        let index = self.index();
        let bucket = self.scan.bucket;
        let row = match self.depth {
            _ if self.rows.is_empty() || key.is_none() => return Ok(()),
            0 => index.first_row(bucket, key)?,
            depth if depth >= self.width => self.rows.end,
            depth => {
                let key =
                    index.ordinals(bucket, depth).map_or(Ok(key.0), |o| o.lower_bound(key))?;
                self.table()?.lower_bound(depth - 1, self.rows.clone(), key)?
            }
        };
        self.rows.start = row.max(self.rows.start).min(self.rows.end);
        Ok(())
    }

    /// Skips up to `count` unread rows, whether they match or not.
    pub fn skip(&mut self, count: u64) {
        match self.patches.are_left() {
            true => self.skip_patched(count),
            false => self.rows.start += count.min(self.stored_rows()),
        }
    }

    /// How many rows are unread. No more than these can match.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.stored_rows().wrapping_add_signed(self.patches.rows)
    }

    #[inline]
    fn stored_rows(&self) -> u64 {
        self.rows.end.saturating_sub(self.rows.start)
    }

    /// Whether every unread row matches, so that [`remaining`](Self::remaining) counts matches.
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.tested == 0 && !self.is_irregular
    }

    /// How many rows it has read, which is the measure of a query's work.
    pub fn rows_read(&self) -> u64 {
        self.rows_read
    }

    /// The [key](Scan::key) of the unread row `ahead` rows on, if there is one.
    pub fn key_ahead(&self, ahead: u64) -> Result<Option<Id>> {
        if ahead >= self.remaining() || self.depth >= self.full_width {
            return Ok(None);
        }
        Ok(Some(match self.patches.are_left() {
            true => self.patched_key_ahead(ahead)?,
            false => self.stored_key(self.rows.start + ahead)?,
        }))
    }

    #[inline]
    fn stored_key(&self, row: u64) -> Result<Id> {
        match self.depth {
            0 => self.index().leader(self.scan.bucket, row, self.leader),
            depth if depth >= self.width => Ok(Id::NONE),
            depth => self.id(depth, self.table()?.get(depth - 1, row)?),
        }
    }

    #[inline]
    fn index(&self) -> &Index {
        self.snapshot.index()
    }

    #[inline]
    fn table(&self) -> Result<&PackedTable> {
        Ok(self.index().bucket(self.scan.bucket)?.1)
    }

    /// The id of a stored value.
    #[inline]
    fn id(&self, position: usize, value: u64) -> Result<Id> {
        self.index().ordinals(self.scan.bucket, position).map_or(Ok(Id(value)), |o| o.id(value))
    }
}
