//! Turning an answer into bytes on all threads, as the last operator of its pipeline.

use crate::pipeline::{Chain, Gather, Morsel, Pipeline, Producer};
use crate::{Batch, Result};

/// A piece of text is given up once it has so many bytes.
const PIECE_BYTES: usize = 256 << 10;

/// One thread's writer of rows.
pub trait Encoder: Send + 'static {
    /// What it makes of some consecutive rows.
    type Piece: Send;

    /// Encodes at least one row of `batch` from `first` on, and stops once it has about `most`
    /// bytes. Gives the piece, its size, and the first row that is left.
    fn encode(&mut self, batch: &Batch, first: usize, most: usize) -> (Self::Piece, usize, usize);
}

struct Encoding<E> {
    input: Chain,
    encoder: E,
    batch: Batch,
    row: usize,
}

impl<E: Encoder> Producer for Encoding<E> {
    type Item = E::Piece;

    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.input.start(morsel)
    }

    fn produce(&mut self) -> Result<Option<(E::Piece, usize)>> {
        if self.row >= self.batch.len {
            self.row = 0;
            if !self.input.next(&mut self.batch)? {
                self.batch.len = 0;
                return Ok(None);
            }
        }
        let (piece, bytes, row) = self.encoder.encode(&self.batch, self.row, PIECE_BYTES);
        self.row = row;
        Ok(Some((piece, bytes)))
    }
}

/// The pieces of an answer, in order. It ends after an error.
pub struct Encoded<E: Encoder> {
    pieces: Option<Gather<Encoding<E>>>,
    /// Ends the execution when it is dropped.
    _execution: Box<dyn Send>,
}

impl<E: Encoder> Encoded<E> {
    pub(crate) fn empty() -> Self {
        Self { pieces: None, _execution: Box::new(()) }
    }

    pub(crate) fn new(
        pipeline: Pipeline,
        make: impl Fn() -> E + Send + Sync + 'static,
        execution: Box<dyn Send>,
    ) -> Result<Self> {
        let finish =
            move |input| Encoding { input, encoder: make(), batch: Batch::default(), row: 0 };
        Ok(Self { pieces: Some(Gather::new(pipeline, finish)?), _execution: execution })
    }
}

impl<E: Encoder> Iterator for Encoded<E> {
    type Item = Result<E::Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        let piece = self.pieces.as_mut()?.next_item().transpose();
        self.pieces.take_if(|_| !matches!(piece, Some(Ok(_))));
        piece
    }
}
