//! Writes buckets from sorted rows, and then the atom index over them.

use triplet_dictionary::Id;
use triplet_files::{GenerationWriter, PackedWriter, Result, Scratch, Spool, SpoolReader};

use crate::{ATOMS_FILE, Bucket, Role};

/// Builds one bucket. Several can be built at once.
#[derive(Debug)]
pub struct BucketWriter {
    table: PackedWriter,
    runs: BucketRuns,
    leader: u64,
}

/// Where each leading value's rows start in a finished bucket.
#[derive(Debug)]
pub struct BucketRuns {
    bucket: Bucket,
    /// Pairs of a leading value and its first row.
    starts: Spool,
    rows: u64,
}

impl BucketWriter {
    /// Starts a bucket, with a graph column if the store has named graphs.
    pub fn new(bucket: Bucket, named_graphs: bool, scratch: &Scratch) -> Self {
        Self {
            table: PackedWriter::new(2 + usize::from(named_graphs), scratch),
            runs: BucketRuns { bucket, starts: scratch.spool(), rows: 0 },
            leader: u64::MAX,
        }
    }

    /// Appends a quad, greater than the one before. It is in the order of [`Bucket::roles`], and
    /// its predicate and graph are ordinals.
    #[inline]
    pub fn push(&mut self, row: [u64; 4]) -> Result<()> {
        if row[0] != self.leader {
            self.leader = row[0];
            let pair = u128::from(row[0]) | u128::from(self.table.rows()) << 64;
            self.runs.starts.write(&pair.to_le_bytes())?;
        }
        self.table.push(&row[1..])
    }

    /// Adds the bucket's file to the generation.
    pub fn finish(self, generation: &GenerationWriter) -> Result<BucketRuns> {
        let runs = BucketRuns { rows: self.table.rows(), ..self.runs };
        let mut file = generation.create(runs.bucket.file_name())?;
        self.table.finish(&mut file)?;
        generation.add(file)?;
        Ok(runs)
    }
}

/// A bucket's runs while the atom index is written: the next atom that leads rows, and its first.
struct NextRun<'a> {
    starts: SpoolReader,
    ordinals: Option<&'a [Id]>,
    rows: u64,
    atom: Id,
    row: u64,
}

impl NextRun<'_> {
    #[inline]
    fn advance(&mut self) -> Result<()> {
        self.atom = Id::MAX;
        self.row = self.rows;
        if !self.starts.is_done() {
            let mut pair = [0; 16];
            self.starts.read(&mut pair)?;
            let pair = u128::from_le_bytes(pair);
            self.atom = self.ordinals.map_or(Id(pair as u64), |ids| ids[pair as usize]);
            self.row = (pair >> 64) as u64;
        }
        Ok(())
    }
}

/// Adds the atom index to a generation whose dictionary has `terms` terms. `predicates` and
/// `graphs` list ids by ordinal, and `graphs` starts with [`Id::NONE`].
pub fn write_atom_index(
    generation: &GenerationWriter,
    scratch: &Scratch,
    terms: u64,
    predicates: &[Id],
    graphs: &[Id],
    mut buckets: Vec<BucketRuns>,
) -> Result<()> {
    buckets.sort_by_key(|runs| runs.bucket);
    let mut next = Vec::new();
    for BucketRuns { bucket, starts, rows } in buckets {
        let ordinals = match bucket.roles()[0] {
            Role::Predicate => Some(predicates),
            Role::Graph => Some(graphs),
            Role::Subject | Role::Object => None,
        };
        next.push(NextRun { starts: starts.into_reader(), ordinals, rows, atom: Id::NONE, row: 0 });
    }
    next.iter_mut().try_for_each(NextRun::advance)?;
    let mut table = PackedWriter::new(next.len(), scratch);
    let mut entry = [0; Bucket::ALL.len()];
    for atom in (0..terms + 2).map(Id) {
        for (run, first_row) in next.iter_mut().zip(&mut entry) {
            *first_row = run.row;
            if run.atom == atom {
                run.advance()?;
            }
        }
        table.push(&entry)?;
    }
    let mut file = generation.create(ATOMS_FILE)?;
    table.finish(&mut file)?;
    for ids in [predicates, graphs] {
        ids.iter().try_for_each(|id| file.write(&id.0.to_le_bytes()))?;
        file.end_section();
    }
    generation.add(file)
}
