//! Python's file objects as readers and writers, and formats by name.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use triplet::{CancellationToken, RdfFormat};

use crate::errors::invalid;

const CHUNK_BYTES: usize = 1 << 20;

/// The format with this name or extension.
pub(crate) fn format(name: &str) -> PyResult<RdfFormat> {
    let extension = name.to_ascii_lowercase().replace(['-', '/'], "");
    let by_name = match &*extension {
        "rdfxml" | "xml" => Some(RdfFormat::RdfXml),
        _ => RdfFormat::of_path(Path::new(&format!("it.{extension}"))),
    };
    let known = "ntriples, nquads, turtle, trig, rdfxml and jsonld";
    by_name.ok_or_else(|| invalid(format!("unknown format {name:?}; the formats are {known}")))
}

/// Reads a binary or a text file.
pub(crate) struct Reader {
    file: Py<PyAny>,
    chunk: Cursor<Vec<u8>>,
    has_begun: bool,
}

impl Reader {
    pub(crate) fn new(file: Py<PyAny>) -> Self {
        Self { file, chunk: Cursor::default(), has_begun: false }
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let chunk = Python::attach(|py| {
                let chunk = self.file.bind(py).call_method1("read", (CHUNK_BYTES,))?;
                match chunk.is_instance_of::<PyString>() {
                    true => chunk.extract().map(|mut text: String| {
                        // Python has decoded it. The mark outranks any encoding that it declares.
                        if !self.has_begun && !text.is_empty() && !text.starts_with('\u{feff}') {
                            text.insert(0, '\u{feff}');
                        }
                        text.into_bytes()
                    }),
                    false => Ok(chunk.cast::<PyBytes>()?.as_bytes().to_vec()),
                }
            });
            (self.chunk, self.has_begun) = (Cursor::new(chunk.map_err(io::Error::other)?), true);
        }
        self.chunk.read(buffer)
    }
}

/// Writes to a binary file, until the token is cancelled.
pub(crate) struct Writer(pub(crate) Py<PyAny>, pub(crate) CancellationToken);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_cancelled() {
            return Err(io::Error::other("it was interrupted"));
        }
        let written = Python::attach(|py| {
            let count = self.0.bind(py).call_method1("write", (PyBytes::new(py, bytes),))?;
            count.extract::<Option<usize>>()
        });
        Ok(written.map_err(io::Error::other)?.unwrap_or(bytes.len()).min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
