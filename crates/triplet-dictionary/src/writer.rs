//! Writes a dictionary from keys in ascending order.

use oxrdf::TermRef;
use triplet_files::{
    FileWriter, GenerationWriter, PackedWriter, Result, Scratch, Spool, StorageError, varint,
};

use crate::codec::{Encoder, TABLE_BYTES};
use crate::{BLOCK_TERMS, FILE, Id, Kind, Moment, Number, key};

/// Front-coded text that shares one symbol table. Neighbours in the order are alike, so a table
/// for each stretch follows changes of script and vocabulary.
const STRETCH_BYTES: usize = 512 * 1024;
/// Long terms end a stretch even within a block, so that they are not all held at once.
const MOST_STRETCH_BYTES: usize = 4 * STRETCH_BYTES;

/// Builds the dictionary file of a generation.
pub struct DictionaryWriter<'a> {
    generation: &'a GenerationWriter,
    file: FileWriter,
    written: u64,
    /// For each block, its offset and its symbol table.
    directory: PackedWriter,
    tables: Spool,
    numbers: Spool,
    moments: Spool,
    counts: [u64; Kind::SLOTS],
    terms: u64,
    previous: Vec<u8>,
    /// The entries of the stretch: how much each shares with the one before, and its suffix's end.
    stretch: Vec<(usize, usize)>,
    suffixes: Vec<u8>,
    /// The encoder of a block that is written in part.
    unfinished: Option<Encoder>,
}

impl<'a> DictionaryWriter<'a> {
    /// Starts the dictionary of `generation`.
    pub fn new(generation: &'a GenerationWriter, scratch: &Scratch) -> Result<Self> {
        Ok(Self {
            generation,
            file: generation.create(FILE)?,
            written: 0,
            directory: PackedWriter::new(2, scratch),
            tables: scratch.spool(),
            numbers: scratch.spool(),
            moments: scratch.spool(),
            counts: [0; Kind::SLOTS],
            terms: 0,
            previous: Vec::new(),
            stretch: Vec::new(),
            suffixes: Vec::new(),
            unfinished: None,
        })
    }

    /// Adds a term by its [key](crate::key), which must be greater than the one before.
    pub fn push(&mut self, key: &[u8]) -> Result<Id> {
        let (kind, body) = key::split(key).ok_or_else(|| self.malformed())?;
        if matches!(kind, Kind::Number | Kind::Moment) {
            self.push_value(key)?;
        }
        let starts_block = self.terms.is_multiple_of(BLOCK_TERMS);
        let is_due = self.unfinished.is_some() || self.suffixes.len() >= STRETCH_BYTES;
        if (starts_block && is_due) || self.suffixes.len() >= MOST_STRETCH_BYTES {
            self.write_stretch()?;
        }
        if starts_block || self.previous[0] != kind as u8 {
            self.previous.clear();
        }
        let start = self.suffixes.len();
        let shared = self.previous.split_first().map_or(0, |(_, before)| 1 + shared(before, body));
        if shared == 0 {
            self.suffixes.push(kind as u8);
        }
        self.suffixes.extend_from_slice(&body[shared.saturating_sub(1)..]);
        self.stretch.push((shared, self.suffixes.len()));
        self.previous.truncate(shared);
        self.previous.extend_from_slice(&self.suffixes[start..]);
        self.counts[kind as usize] += 1;
        self.terms += 1;
        Ok(Id(self.terms))
    }

    fn push_value(&mut self, key: &[u8]) -> Result<()> {
        let Some(TermRef::Literal(literal)) = key::term(key) else { return Err(self.malformed()) };
        let text = literal.value();
        let datatype = literal.datatype().as_str();
        if let Some(number) = Number::parse(text, datatype) {
            return self.numbers.write(&number.to_bytes());
        }
        let moment = Moment::parse(text, datatype).ok_or_else(|| self.malformed())?;
        self.moments.write(&moment.to_bytes())
    }

    fn malformed(&self) -> StorageError {
        StorageError::corrupt(&self.generation.path().join(FILE), "it was given a malformed key")
    }

    fn write_stretch(&mut self) -> Result<()> {
        let mut start = 0;
        let ends = self.stretch.iter().map(|&(_, end)| end);
        let suffixes = ends.map(|end| &self.suffixes[std::mem::replace(&mut start, end)..end]);
        let suffixes: Vec<&[u8]> = suffixes.collect();
        let encoder = match self.unfinished.take() {
            Some(encoder) => encoder,
            None => {
                let encoder = Encoder::train(&suffixes);
                self.tables.write(&encoder.table())?;
                encoder
            }
        };
        let table = self.tables.len() / TABLE_BYTES as u64 - 1;
        let mut lengths = Vec::new();
        let mut codes = Vec::new();
        let numbers = self.terms - self.stretch.len() as u64..;
        for (number, (&(shared, _), suffix)) in numbers.zip(self.stretch.iter().zip(suffixes)) {
            if number.is_multiple_of(BLOCK_TERMS) {
                self.directory.push(&[self.written, table])?;
            }
            encoder.encode(suffix, &mut codes);
            lengths.clear();
            varint::push(&mut lengths, shared as u64);
            varint::push(&mut lengths, codes.len() as u64);
            self.file.write(&lengths)?;
            self.file.write(&codes)?;
            self.written += (lengths.len() + codes.len()) as u64;
        }
        self.unfinished = (!self.terms.is_multiple_of(BLOCK_TERMS)).then_some(encoder);
        self.stretch.clear();
        self.suffixes.clear();
        Ok(())
    }

    /// Completes the file and adds it to the generation.
    pub fn finish(mut self) -> Result<()> {
        if !self.stretch.is_empty() {
            self.write_stretch()?;
        }
        self.file.end_section();
        self.directory.push(&[self.written, self.tables.len() / TABLE_BYTES as u64])?;
        self.directory.finish(&mut self.file)?;
        for spool in [self.tables, self.numbers, self.moments] {
            self.file.write_spool(spool)?;
        }
        self.file.write_record(&self.counts)?;
        self.generation.add(self.file)
    }
}

/// The length of the longest common prefix.
fn shared(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let start = 8 * words.take_while(|(a, b)| a == b).count();
    start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count()
}
