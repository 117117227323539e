//! The file of `load --rejects`. It takes its name only once the load has succeeded, and never
//! that of a file of data.

mod content;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use triplet_files::Access;

use self::content::Content;
use crate::failure::{Failure, Outcome};
use crate::leftovers::Leftover;

/// Names for what the shell has opened, which is neither ours to judge nor to replace.
const STREAMS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
const MOST_LINKS: usize = 40;

/// The load that the rejects are of.
pub(crate) struct Load<'a> {
    pub(crate) store: &'a Path,
    pub(crate) inputs: &'a [PathBuf],
    pub(crate) base: Option<&'a str>,
}

/// Rejects under a name of their own, beside the place that they are meant for.
pub(crate) struct Draft {
    path: PathBuf,
    place: PathBuf,
}

impl Draft {
    pub(crate) fn publish(self) -> Outcome {
        fs::rename(&self.path, &self.place).map_err(|error| {
            crate::leftovers::keep();
            let [place, path] = [&self.place, &self.path].map(|path| path.display());
            Failure::Other(format!("the load is saved, but its rejects are in {path}, since {place} cannot be written: {error}"))
        })
    }
}

/// Where to write the rejects that are meant for `path`.
pub(crate) fn create(
    path: &Path,
    load: &Load<'_>,
) -> Outcome<(Box<dyn Write + Send>, Option<Draft>)> {
    let refusal = |why| format!("--rejects {} {why}", path.display());
    let failure = |error| Failure::Other(format!("cannot create {}: {error}", path.display()));
    let place = resolved(path);
    if load.inputs.iter().any(|input| holds(input, &place)) {
        return Err(Failure::Usage(refusal("is an input, or in a folder of them")));
    }
    if place.starts_with(resolved(load.store)) || place.ancestors().skip(1).take(2).any(is_store) {
        return Err(Failure::Usage(refusal("is in a store's folder")));
    }
    let is_special = fs::metadata(path).is_ok_and(|it| !it.is_file());
    if is_special || STREAMS.iter().any(|stream| path.starts_with(stream)) {
        let stream = File::options().append(true).open(path).map_err(failure)?;
        return Ok((Box::new(BufWriter::new(stream)), None));
    }
    let refusal = refusal("seems to hold data, not rejects: name another file, or remove it");
    let content = match fs::metadata(&place) {
        // Renaming would get around the file's own mode.
        Ok(_) => File::options()
            .append(true)
            .open(&place)
            .map_err(failure)
            .and_then(|_| content::judge(&place, load.base))?,
        Err(_) => Content::Rejects,
    };
    match content {
        Content::Rejects => {}
        Content::Data => return Err(Failure::Usage(refusal)),
        Content::Doubtful => {
            let held = BufReader::new(File::open(&place).map_err(failure)?);
            return Ok((Box::new(Repetition { held, refusal }), None));
        }
    }
    let draft = place.with_file_name(format!(".triplet-rejects-{}", std::process::id()));
    Leftover::File.note(&draft);
    match Access::of(&place).unwrap_or_default().create(&draft) {
        Ok(file) => Ok((Box::new(BufWriter::new(file)), Some(Draft { path: draft, place }))),
        // A file may be writable in a folder that is not.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            Ok((Box::new(BufWriter::new(File::create(&place).map_err(failure)?)), None))
        }
        Err(error) => Err(failure(error)),
    }
}

/// The path without links, also if the file that it names is not there.
fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.parent().unwrap_or(&path).join(target);
    }
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}

/// Whether the input is the file at `place` by any name, or a folder above it.
fn holds(input: &Path, place: &Path) -> bool {
    let input = if input.as_os_str() == "-" { Path::new("/dev/stdin") } else { input };
    #[cfg(unix)]
    if let (Ok(input), Ok(place)) = (fs::metadata(input), fs::metadata(place))
        && !input.is_dir()
    {
        use std::os::unix::fs::MetadataExt;
        return input.is_file() && (input.dev(), input.ino()) == (place.dev(), place.ino());
    }
    input.canonicalize().is_ok_and(|input| place.starts_with(input))
}

fn is_store(folder: &Path) -> bool {
    let is_generation =
        |it: fs::DirEntry| it.file_name().to_string_lossy().starts_with("generation-");
    folder.join("manifest").is_file()
        && fs::read_dir(folder).is_ok_and(|entries| entries.flatten().any(is_generation))
}

/// Takes only the very bytes that a file holds already, which shows that those are rejects.
struct Repetition {
    held: BufReader<File>,
    refusal: String,
}

impl Repetition {
    /// Fails unless the file goes on with `bytes`, when asked for `count`.
    fn expect_next(&mut self, count: usize, bytes: &[u8]) -> io::Result<()> {
        let mut next = Vec::new();
        self.held.by_ref().take(count as u64).read_to_end(&mut next)?;
        if next == bytes { Ok(()) } else { Err(io::Error::other(self.refusal.clone())) }
    }
}

impl Write for Repetition {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.expect_next(bytes.len(), bytes).map(|()| bytes.len())
    }

    /// A load calls this once, before its commit.
    fn flush(&mut self) -> io::Result<()> {
        self.expect_next(1, &[])
    }
}
