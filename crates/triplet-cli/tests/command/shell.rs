//! Running the command in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

/// A folder that holds the fixtures `rivers.nt` and `cities.nq`.
pub(crate) struct Shell(TempDir);

impl Shell {
    pub(crate) fn new() -> Self {
        let shell = Self(TempDir::new().unwrap());
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
        for name in ["rivers.nt", "cities.nq"] {
            fs::copy(fixtures.join(name), shell.path(name)).unwrap();
        }
        fs::create_dir(shell.path("tmp")).unwrap();
        shell
    }

    /// With one of the fixtures loaded into `store`.
    pub(crate) fn with_store(fixture: &str) -> Self {
        let shell = Self::new();
        shell.ends(0, &["load", "store", fixture]);
        shell
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_triplet"));
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.path("tmp"));
        command
    }

    /// The command, after a line of `sh` such as `umask 077`.
    #[cfg(unix)]
    pub(crate) fn after(&self, setting: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("{setting}; exec \"$@\""),
            "sh",
            env!("CARGO_BIN_EXE_triplet"),
        ]);
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.path("tmp"));
        command
    }

    /// All that is under `name`, and that itself, in order.
    pub(crate) fn tree(&self, name: impl AsRef<Path>) -> Vec<PathBuf> {
        let path = self.0.path().join(name);
        let entries = path.read_dir().into_iter().flatten();
        let mut all: Vec<_> = entries.flat_map(|it| self.tree(it.unwrap().path())).collect();
        all.push(path);
        all.sort();
        all
    }

    /// Standard output and standard error of a run that must exit with `code`.
    pub(crate) fn ends(&self, code: i32, arguments: &[&str]) -> [String; 2] {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let streams = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "{arguments:?}: {streams:?}");
        streams
    }

    /// The data of a run that must succeed without a message.
    pub(crate) fn data(&self, arguments: &[&str]) -> String {
        let [data, message] = self.ends(0, arguments);
        assert_eq!(message, "", "{arguments:?}");
        data
    }

    /// Checks that a run exits with `code`, writes no data, and says each of `words`.
    pub(crate) fn says(&self, code: i32, arguments: &[&str], words: &[&str]) {
        let [data, message] = self.ends(code, arguments);
        assert_eq!(data, "", "{arguments:?}");
        assert!(words.iter().all(|word| message.contains(word)), "{arguments:?}: {message}");
    }
}

pub(crate) fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    lines
}
