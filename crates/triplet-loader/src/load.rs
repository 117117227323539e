//! The steps of a load, from the inputs to the commit.

use std::sync::mpsc;

use triplet_dictionary::DictionaryWriter;
use triplet_files::{FolderWriter, GenerationWriter, Scratch, StorageError};
use triplet_index::{BucketRuns, BucketWriter, Snapshot, write_atom_index};

use crate::context::{LoadContext, run};
use crate::quads::{self, QuadSource};
use crate::terms::{self, DictionarySummary, Segment};
use crate::{Input, LoadError, Options, Phase, incremental, input, read};

/// What a load did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Statements read, with repeats.
    pub statements: u64,
    /// Lines that were skipped as malformed.
    pub skipped: u64,
    /// Quads that the store did not hold before.
    pub added: u64,
    /// Quads that the store holds now.
    pub quads: u64,
    /// Bytes that went to a temporary file to keep within the memory budget.
    pub spilled_bytes: u64,
}

/// Commits the empty generation with which a store begins.
pub fn create_empty(writer: &mut FolderWriter) -> triplet_files::Result<()> {
    let generation = writer.begin()?;
    let scratch = Scratch::new(generation.path(), usize::MAX);
    let summary = DictionarySummary::empty();
    DictionaryWriter::new(&generation, &scratch)?.finish()?;
    let empty = |bucket| BucketWriter::new(bucket, false, &scratch).finish(&generation);
    let buckets = quads::buckets(&summary).into_iter().map(empty).collect::<Result<_, _>>()?;
    complete(&generation, &scratch, &summary, buckets)?;
    writer.commit(generation, 0).map(drop)
}

/// Adds `inputs` to `existing`, which must be the store's current content, and commits that: as a
/// record of the log if they are small beside it, or else as the next generation. After an error
/// the store is as it was, unless the disk failed in the last step, which leaves either state whole.
pub fn load(
    writer: &mut FolderWriter,
    existing: &Snapshot,
    inputs: Vec<Input>,
    options: &Options,
) -> Result<Report, LoadError> {
    let (inputs, size) = input::expand_folders(inputs)?;
    if let Some(folder) = &options.temp_dir {
        tempfile::tempfile_in(folder)
            .map_err(StorageError::io("write a temporary file in", folder))?;
    }
    let first_scope = blank_scopes(writer, existing);
    let scopes = inputs.len() as u64;
    let generation = writer.begin()?;
    let (report, record) = run(&generation, options, |context| {
        context.progress.begin(Phase::Reading, size);
        let (segments, skipped) = read::segments(context, inputs, first_scope)?;
        let statements = segments.iter().map(|segment| segment.statements).sum();
        let (quads, record) = if incremental::is_small(context, &segments, existing) {
            let changed = incremental::insert(segments, existing, scopes)?;
            (changed.quads(), Some(changed.record()))
        } else {
            (build(context, existing, segments)?, None)
        };
        context.progress.check()?;
        let added = quads - existing.quads();
        let spilled_bytes = context.scratch.spilled_bytes();
        Ok::<_, LoadError>((Report { statements, skipped, added, quads, spilled_bytes }, record))
    })?;
    match record {
        None => drop(writer.commit(generation, first_scope + scopes)?),
        Some(record) if record.is_empty() => {}
        Some(record) => drop(writer.append(&record)?),
    }
    Ok(report)
}

/// Writes the content of `existing` to `generation`, without the terms that it no longer uses.
pub fn rebuild(
    generation: &GenerationWriter,
    existing: &Snapshot,
    memory: Option<usize>,
) -> triplet_files::Result<()> {
    run(generation, &Options { memory, ..Options::default() }, |context| {
        build(context, existing, Vec::new())
    })?;
    generation.sync()
}

/// How many blank node scopes the store has used, given its current content.
pub fn blank_scopes(writer: &FolderWriter, existing: &Snapshot) -> u64 {
    writer.manifest().map_or(0, |manifest| manifest.blank_scopes) + existing.blank_scopes()
}

/// Writes the generation, and tells how many quads it holds.
fn build(
    context: &LoadContext<'_>,
    existing: &Snapshot,
    segments: Vec<Segment>,
) -> triplet_files::Result<u64> {
    let statements: u64 = segments.iter().map(|segment| segment.statements).sum();

    // Merging terms and compressing them are each work for one thread, so they go side by side.
    let (batches, received) = mpsc::channel();
    let index = || -> triplet_files::Result<_> {
        let merged = terms::merge(context, segments, existing, batches)?;
        context.progress.begin(Phase::Sorting, Some(statements + existing.quads()));
        let source = QuadSource::new(merged.segments, existing, merged.id_map);
        Ok((quads::write_buckets(context, &merged.summary, &source)?, merged.summary))
    };
    let dictionary =
        || terms::write_dictionary(context, received).inspect(|()| context.sync_soon());
    let (index, dictionary) = rayon::join(index, dictionary);
    let (buckets, summary) = dictionary.and(index)?;

    context.progress.begin(Phase::Statistics, None);
    complete(context.generation, &context.scratch, &summary, buckets)
}

/// Adds the atom index and the statistics, and tells how many quads the generation holds.
fn complete(
    generation: &GenerationWriter,
    scratch: &Scratch,
    DictionarySummary { terms, predicates, graphs }: &DictionarySummary,
    buckets: Vec<BucketRuns>,
) -> triplet_files::Result<u64> {
    write_atom_index(generation, scratch, *terms, predicates, graphs, buckets)?;
    let snapshot = Snapshot::open(&generation.files())?;
    triplet_statistics::gather(generation, &snapshot, scratch)?;
    Ok(snapshot.quads())
}
