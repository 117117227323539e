//! Writing a store out as RDF.

use std::io::{BufWriter, Write};

use oxrdf::GraphNameRef;

use crate::{Error, RdfFormat, Result, Snapshot};

impl Snapshot {
    /// Writes every quad, or in a format without graph names the default graph. Gives how many
    /// statements it wrote.
    pub fn dump(&self, writer: impl Write, format: RdfFormat) -> Result<u64> {
        let graph = (format != RdfFormat::NQuads).then_some(GraphNameRef::DefaultGraph);
        let mut quads = self.quads_for_pattern(None, None, None, graph)?;
        let (mut writer, mut count) = (BufWriter::with_capacity(1 << 16, writer), 0);
        while let Some(quad) = quads.next_ref()? {
            writeln!(writer, "{quad} .").map_err(Error::output)?;
            count += 1;
        }
        writer.flush().map_err(Error::output)?;
        Ok(count)
    }
}
