//! The first statements of some files or of a store, as inputs to a load.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use triplet::{BulkLoader, RdfFormat, Store};

use crate::Result;
use crate::error::cannot;

/// Whether the file's name says that it has a statement on each line.
pub(super) fn has_lines(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".zst");
    name.ends_with(".nt") || name.ends_with(".nq")
}

fn open(path: &Path) -> io::Result<impl BufRead> {
    let mut file = BufReader::new(File::open(path)?);
    let plain: Box<dyn Read> = match file.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Box::new(zstd::Decoder::with_buffer(file)?),
        _ => Box::new(file),
    };
    Ok(BufReader::new(plain))
}

/// A nameless file in `folder`, filled by `fill` and ready to be read.
fn spool(folder: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<File> {
    let mut file = tempfile::tempfile_in(folder).map_err(cannot("write in", folder))?;
    let mut out = BufWriter::new(&mut file);
    fill(&mut out)?;
    out.flush().map_err(cannot("write in", folder))?;
    drop(out);
    file.rewind().map_err(cannot("read in", folder))?;
    Ok(file)
}

/// Each file stays an input of its own, with its blank nodes and its line numbers.
pub(super) fn of_lines(
    mut loader: BulkLoader,
    files: &[PathBuf],
    mut wanted: u64,
    scratch: &Path,
) -> Result<BulkLoader> {
    for path in files {
        let prefix = spool(scratch, |out| {
            let (mut input, mut line) = (open(path).map_err(cannot("read", path))?, Vec::new());
            while wanted > 0
                && input.read_until(b'\n', &mut line).map_err(cannot("read", path))? > 0
            {
                wanted -= u64::from(!matches!(line.trim_ascii_start(), [] | [b'#', ..]));
                out.write_all(&line).map_err(cannot("write in", scratch))?;
                line.clear();
            }
            Ok(())
        })?;
        loader = loader.reader(path.display().to_string(), prefix, RdfFormat::NQuads);
    }
    Ok(loader)
}

pub(super) fn of_store(
    loader: BulkLoader,
    store: &Store,
    wanted: u64,
    scratch: &Path,
) -> Result<BulkLoader> {
    let prefix = spool(scratch, |out| {
        for (quad, _) in store.quads_for_pattern(None, None, None, None)?.zip(0..wanted) {
            writeln!(out, "{} .", quad?).map_err(cannot("write in", scratch))?;
        }
        Ok(())
    })?;
    Ok(loader.reader(store.path().display().to_string(), prefix, RdfFormat::NQuads))
}
