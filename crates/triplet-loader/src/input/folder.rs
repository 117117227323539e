//! Before a load starts: folders become their files, and every file is checked to be readable.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Input, Origin};
use crate::LoadError;

/// The documents of `inputs`, and their total length if each has one.
pub(crate) fn expand_folders(inputs: Vec<Input>) -> Result<(Vec<Input>, Option<u64>), LoadError> {
    let mut documents = Vec::new();
    let mut total = Some(0);
    for input in inputs {
        let folder = match &input.origin {
            Origin::File(path) if path.is_dir() => path,
            _ => {
                documents.push(input);
                continue;
            }
        };
        let mut files = Vec::new();
        walk(folder, &mut HashSet::new(), &mut files)?;
        if files.is_empty() {
            let empty = io::Error::new(ErrorKind::NotFound, "the folder holds no files");
            return Err(unreadable(folder)(empty));
        }
        documents.extend(files.into_iter().map(Input::file).map(|file| Input {
            may_be_other: file.format.is_none(),
            format: input.format.or(file.format),
            ..file
        }));
    }
    for document in &documents {
        let size = match &document.origin {
            Origin::File(path) => size(path).map_err(unreadable(path))?,
            Origin::Reader(_) => None,
        };
        total = total.zip(size).map(|(total, size)| total + size);
    }
    Ok((documents, total))
}

/// Adds the files under `folder` in the order of their names, leaving out hidden ones.
fn walk(
    folder: &Path,
    visited: &mut HashSet<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> Result<(), LoadError> {
    // Links may lead in a circle.
    if !visited.insert(folder.canonicalize().map_err(unreadable(folder))?) {
        return Ok(());
    }
    let names = fs::read_dir(folder).and_then(|all| all.map(|it| Ok(it?.file_name())).collect());
    let mut names: Vec<_> = names.map_err(unreadable(folder))?;
    names.sort_unstable();
    for name in names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b".")) {
        match folder.join(name) {
            path if path.is_dir() => walk(&path, visited, files)?,
            path => files.push(path),
        }
    }
    Ok(())
}

fn size(path: &Path) -> io::Result<Option<u64>> {
    let metadata = fs::metadata(path)?;
    // Opening a named pipe would wait for its writer, and closing it would cut that off.
    metadata.is_file().then(|| File::open(path).map(|_| metadata.len())).transpose()
}

fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> LoadError {
    move |source| LoadError::Input { input: path.display().to_string(), source }
}
