//! A buffered reader that can show any number of bytes before they are taken.

use std::io::{self, BufRead, Read};

use super::Reader;

const BUFFER: usize = 64 << 10;

pub(super) struct PeekReader {
    /// Dropped at its end, after which a terminal would wait for more.
    reader: Option<Reader>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl PeekReader {
    pub(super) fn new(reader: Reader) -> Self {
        Self { reader: Some(reader), buffer: vec![0; BUFFER], start: 0, end: 0 }
    }

    /// At least `count` unread bytes, or all that are left.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count
            && let Some(reader) = &mut self.reader
        {
            if self.start > 0 {
                self.buffer.copy_within(self.start..self.end, 0);
                self.end -= self.start;
                self.start = 0;
            }
            self.buffer.resize(self.buffer.len().max(count), 0);
            match reader.read(&mut self.buffer[self.end..])? {
                0 => self.reader = None,
                read => self.end += read,
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }
}

impl Read for PeekReader {
    /// Once the buffer is empty it is passed by, so plain text is not copied twice.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end {
            return self.reader.as_mut().map_or(Ok(0), |reader| reader.read(out));
        }
        let count = (&self.buffer[self.start..self.end]).read(out)?;
        self.start += count;
        Ok(count)
    }
}

impl BufRead for PeekReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}
