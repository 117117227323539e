//! One input that has been read, for a transaction to insert.

use triplet_files::{FolderWriter, GenerationWriter};
use triplet_index::Snapshot;

use crate::context::run;
use crate::load::blank_scopes;
use crate::terms::Segment;
use crate::{Input, LoadError, Options, incremental, read};

/// The statements of an input, with blank nodes that are new to the snapshot it was read for.
pub struct ParsedInput {
    segments: Vec<Segment>,
    /// Never committed: its folder takes what is spilled.
    _generation: GenerationWriter,
}

impl ParsedInput {
    /// Reads `input` to its end. `existing` is the content as the `writer` has changed it so far.
    pub fn new(
        writer: &FolderWriter,
        existing: &Snapshot,
        input: Input,
        options: &Options,
    ) -> Result<Self, LoadError> {
        let scope = blank_scopes(writer, existing);
        let generation = writer.begin()?;
        let (segments, _) =
            run(&generation, options, |context| read::segments(context, vec![input], scope))?;
        Ok(Self { segments, _generation: generation })
    }

    /// The snapshot that it was read for, with its quads.
    pub fn added_to(self, existing: &Snapshot) -> triplet_files::Result<Snapshot> {
        incremental::insert(self.segments, existing, 1)
    }
}
