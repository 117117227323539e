//! The atom index and the buckets of one generation.

use std::ops::Range;

use triplet_dictionary::Id;
use triplet_files::{BLOCK_ROWS, GenerationFiles, PackedTable, Result};

use crate::{ATOMS_FILE, Bucket, Ordinals, Role};

/// The mapped index of a generation.
#[derive(Debug)]
pub struct Index {
    /// Row `id` has, for each bucket, the first row that the atom leads. It has a row for
    /// [`Id::NONE`], which leads the default graph, and one after the last atom.
    atoms: PackedTable,
    predicates: Ordinals,
    graphs: Ordinals,
    /// By [`Bucket`]: its column in `atoms`, and its rows.
    buckets: [Option<(usize, PackedTable)>; Bucket::ALL.len()],
}

impl Index {
    /// Maps the index of a generation.
    pub fn open(files: &GenerationFiles) -> Result<Self> {
        let mut file = files.open(ATOMS_FILE)?;
        let atoms = PackedTable::open(&mut file)?;
        let predicates = Ordinals(file.section()?);
        let graphs = Ordinals(file.section()?);
        let mut buckets = [const { None }; Bucket::ALL.len()];
        let listed = Bucket::ALL.into_iter().filter(|bucket| files.contains(bucket.file_name()));
        for (column, bucket) in listed.enumerate() {
            let table = PackedTable::open(&mut files.open(bucket.file_name())?)?;
            buckets[bucket as usize] = Some((column, table));
        }
        if buckets.iter().flatten().count() != atoms.columns() || atoms.rows() < 2 {
            return Err(atoms.corrupt("it does not match the manifest's list of buckets"));
        }
        Ok(Self { atoms, predicates, graphs, buckets })
    }

    /// How many quads it holds.
    pub fn quads(&self) -> u64 {
        self.buckets.iter().flatten().next().map_or(0, |(_, table)| table.rows())
    }

    /// Whether it has this bucket.
    pub fn has(&self, bucket: Bucket) -> bool {
        self.buckets[bucket as usize].is_some()
    }

    /// The predicates.
    pub fn predicates(&self) -> &Ordinals {
        &self.predicates
    }

    /// The graphs. The first is the default graph, [`Id::NONE`].
    pub fn graphs(&self) -> &Ordinals {
        &self.graphs
    }

    /// The id after the last atom.
    #[inline]
    pub fn end(&self) -> Id {
        Id(self.atoms.rows() - 1)
    }

    /// The rows of `bucket` that `atom` leads, in constant time.
    #[inline]
    pub fn rows(&self, bucket: Bucket, atom: Id) -> Result<Range<u64>> {
        let (column, table) = self.bucket(bucket)?;
        if atom < self.end() {
            self.atoms.span(column, atom.0)
        } else {
            Ok(table.rows()..table.rows())
        }
    }

    /// The first row of `bucket` that is led by `atom` or a later one.
    #[inline]
    pub fn first_row(&self, bucket: Bucket, atom: Id) -> Result<u64> {
        self.atoms.get(self.bucket(bucket)?.0, atom.min(self.end()).0)
    }

    /// Appends [`first_row`](Self::first_row) of each of `atoms`, which may include [`end`](Self::end).
    pub fn first_rows(&self, bucket: Bucket, atoms: Range<Id>, out: &mut Vec<u64>) -> Result<()> {
        self.atoms.read(self.bucket(bucket)?.0, atoms.start.0..atoms.end.0, out)
    }

    /// The atom that leads `row` of `bucket`, given that it is not before `from`.
    pub fn leader(&self, bucket: Bucket, row: u64, from: Id) -> Result<Id> {
        let atoms = from.0..self.atoms.rows();
        Ok(Id(self.atoms.lower_bound(self.bucket(bucket)?.0, atoms, row + 1)?.saturating_sub(1)))
    }

    /// The first row of `bucket` that is not less than `atoms`, which are in its order, and whether
    /// that row holds them. A bucket that is absent counts as empty.
    pub(crate) fn position(&self, bucket: Bucket, atoms: [Id; 4]) -> Result<(u64, bool)> {
        let Some((_, table)) = &self.buckets[bucket as usize] else { return Ok((0, false)) };
        let mut rows = self.rows(bucket, atoms[0])?;
        for (position, &atom) in atoms.iter().enumerate().skip(1) {
            if position > table.columns() {
                // Without a graph column every row is in the default graph, which sorts first.
                rows.start = if atom.is_none() { rows.start } else { rows.end };
            } else if !rows.is_empty() {
                let ids = atom..atom.next();
                let values = match self.ordinals(bucket, position) {
                    Some(ordinals) => ordinals.within(ids)?,
                    None => ids.start.0..ids.end.0,
                };
                rows = table.narrow(position - 1, rows, values)?;
            }
        }
        Ok((rows.start, !rows.is_empty()))
    }

    /// Appends the leading atom of each of `rows`, none of which is before `from`.
    pub(crate) fn leaders(
        &self,
        bucket: Bucket,
        rows: Range<u64>,
        mut from: Id,
        out: &mut Vec<Id>,
    ) -> Result<()> {
        let column = self.bucket(bucket)?.0;
        let known = out.len();
        let len = (rows.end - rows.start) as usize;
        out.resize(known + len, Id::NONE);
        let out = &mut out[known..];
        let mut row = rows.start;
        // Each atom marks its first row, where a later one overwrites it if it leads none.
        while row < rows.end {
            // One search skips any stretch of atoms that lead nothing; then a block is walked.
            let atom = self.leader(bucket, row, from)?.0;
            let frame = self.atoms.frame(column, (atom + 1) / BLOCK_ROWS as u64)?;
            let before = row;
            for atom in atom..(atom + 2).next_multiple_of(BLOCK_ROWS as u64) - 1 {
                out[(row - rows.start) as usize] = Id(atom);
                from = Id(atom);
                row = frame.get(atom as usize + 1).max(row);
                if row >= rows.end {
                    break;
                }
            }
            if row == before {
                return Err(self.atoms.corrupt("a row has no leading atom"));
            }
        }
        let mut last = Id::NONE;
        for id in out {
            last = last.max(*id);
            *id = last;
        }
        Ok(())
    }

    /// Appends a column of `bucket` as it is stored: ordinals for a predicate or a graph, else
    /// ids. `role` must not be the leading one.
    pub fn read(
        &self,
        bucket: Bucket,
        role: Role,
        rows: Range<u64>,
        out: &mut Vec<u64>,
    ) -> Result<()> {
        self.bucket(bucket)?.1.read(bucket.position(role) - 1, rows, out)
    }

    #[inline]
    pub(crate) fn bucket(&self, bucket: Bucket) -> Result<(usize, &PackedTable)> {
        match &self.buckets[bucket as usize] {
            Some((column, table)) => Ok((*column, table)),
            None => Err(self.atoms.corrupt(&format!("the store has no {bucket} bucket"))),
        }
    }

    /// The ordinals in which a bucket stores the column at `position`, if it does not store ids.
    #[inline]
    pub(crate) fn ordinals(&self, bucket: Bucket, position: usize) -> Option<&Ordinals> {
        match bucket.roles()[position] {
            Role::Predicate if position > 0 => Some(&self.predicates),
            Role::Graph if position > 0 => Some(&self.graphs),
            _ => None,
        }
    }
}
