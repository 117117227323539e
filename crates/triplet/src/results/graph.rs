//! Writing a graph in a syntax that names a subject once for a run of triples.
//!
//! Each thread writes its rows as if they followed the triples of their first subject. Only those
//! depend on what came before, so only they are left to the thread that joins the pieces.

use std::io::Write;

use oxrdf::{GraphNameRef, Triple};
use triplet_engine::{Batch, Encoder, TermReader};

use super::Triples;
use super::triples::triple;
use crate::dump::Serializer;
use crate::error::Lift;
use crate::{RdfFormat, Result};

#[derive(Default)]
struct Piece {
    /// The triples of its first subject.
    leading: Vec<Triple>,
    rest: Option<Serializer<Vec<u8>>>,
    bytes: usize,
}

struct GraphEncoder {
    format: RdfFormat,
    readers: [TermReader; 3],
}

impl GraphEncoder {
    fn push_row(&mut self, batch: &Batch, row: usize, piece: &mut Piece) -> Result<()> {
        let terms = self
            .readers
            .iter_mut()
            .zip(&batch.columns)
            .map(|(reader, ids)| reader.term(batch, ids[row]).lift());
        let Some(triple) = triple(terms)? else { return Ok(()) };
        let rest = match (&mut piece.rest, piece.leading.last()) {
            (Some(rest), _) => rest,
            (none, Some(last)) if last.subject.as_ref() != triple.subject => {
                let rest = none.insert(Serializer::new(Vec::new(), self.format)?);
                rest.quad(last.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
                rest.restart();
                rest
            }
            _ => {
                let text = if let oxrdf::TermRef::Literal(literal) = triple.object {
                    literal.value().len()
                } else {
                    0
                };
                piece.bytes += 2 * size_of::<Triple>() + text;
                piece.leading.push(triple.into_owned());
                return Ok(());
            }
        };
        let before = rest.bytes();
        rest.quad(triple.in_graph(GraphNameRef::DefaultGraph))?;
        piece.bytes += rest.bytes() - before;
        Ok(())
    }
}

impl Encoder for GraphEncoder {
    type Piece = Result<Piece>;

    fn encode(
        &mut self,
        batch: &Batch,
        mut row: usize,
        most: usize,
    ) -> (Self::Piece, usize, usize) {
        let mut piece = Piece::default();
        while row < batch.len && piece.bytes < most {
            if let Err(error) = self.push_row(batch, row, &mut piece) {
                return (Err(error), 0, batch.len);
            }
            row += 1;
        }
        let bytes = piece.bytes;
        (Ok(piece), bytes, row)
    }
}

pub(super) fn write(triples: Triples, format: RdfFormat, writer: impl Write) -> Result<()> {
    let (execution, first) = triples.0.into_rest();
    let encoder = move |reader: TermReader| GraphEncoder {
        format,
        readers: [reader.clone(), reader.clone(), reader],
    };
    let mut serializer = Serializer::new(writer, format)?;
    for piece in execution.encode(first, encoder).lift()? {
        let Piece { leading, rest, .. } = piece.lift()??;
        leading.iter().try_for_each(|triple| {
            serializer.quad(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))
        })?;
        rest.map_or(Ok(()), |rest| serializer.append(rest))?;
    }
    serializer.finish()
}
