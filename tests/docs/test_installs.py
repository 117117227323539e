"""Runs the manual's commands that compile something afresh, in a clone of the last commit.

That takes longer than `.ci/run` may, so they run only if TRIPLET_INSTALLS is set.
"""

import os
import re
import sys
import tempfile
import unittest
from pathlib import Path

from desk import Desk
from pages import PAGES, ROOT, shown

# Each is run by the test of the same name.
INSTALLS = {
    "command": r"cargo (install --locked --path|build)",
    "library": r"cargo add ",
    "module": r"pip install .*crates/triplet-python",
    "benchmark": r"cargo bench ",
    "fuzzer": r"cargo (install cargo-fuzz|fuzz )|cd crates/triplet-loader|mkdir -p fuzz",
}


def is_install(line: str) -> bool:
    return any(re.match(pattern, line) for pattern in INSTALLS.values())


def texts(language: str, pages: list[Path]) -> list[str]:
    return [item.text for page in pages for item in shown(page) if item.language == language]


@unittest.skipUnless(os.environ.get("TRIPLET_INSTALLS"), "TRIPLET_INSTALLS is not set")
class Installs(unittest.TestCase):
    def setUp(self) -> None:
        self.desk = Desk(Path(self.enterContext(tempfile.TemporaryDirectory())))
        self.clone = self.desk.folder / "clone"
        self.desk.run("git", "clone", "--quiet", ROOT, self.clone)

    def lines(self, kind: str) -> list[str]:
        lines = [line for text in texts("sh", PAGES) for line in text.splitlines()]
        found = [line for line in lines if re.match(INSTALLS[kind], line)]
        self.assertTrue(found)
        return [line.replace("/PATH/TO/triplet", str(self.clone)) for line in dict.fromkeys(found)]

    def in_clone(self, *lines: str) -> str:
        tools = 'export CARGO_INSTALL_ROOT="$PWD/tools" PATH="$PWD/tools/bin:$PATH"'
        return self.desk.bash("\n".join([tools, "cd clone", *lines]))

    def test_command(self) -> None:
        self.assertIn("triplet 0", self.in_clone(*self.lines("command"), "../tools/bin/triplet -V"))

    def test_library(self) -> None:
        (program,) = texts("rust", PAGES[:1])
        for number, line in enumerate(self.lines("library")):
            self.desk.bash(f"cargo new --quiet user{number} && cd user{number} && {line}")
            (self.desk.folder / f"user{number}/src/main.rs").write_text(program)
            output = self.desk.bash(f"cargo run --manifest-path user{number}/Cargo.toml")
            self.assertIn("<http://example.org/Basel>", output)

    def test_module(self) -> None:
        (program,) = texts("python", PAGES[:1])
        program = program.replace("fixtures/rivers.nt", "dump.nt.gz")
        for number, line in enumerate(self.lines("module")):
            self.desk.run(sys.executable, "-m", "venv", f"venv{number}")
            self.in_clone(f"source ../venv{number}/bin/activate", line)
            self.assertIn("example.org", self.desk.run(f"venv{number}/bin/python", "-c", program))

    def test_benchmark(self) -> None:
        self.assertIn(
            "commit", self.in_clone(*[f"{it} -- commits" for it in self.lines("benchmark")])
        )

    def test_fuzzer(self) -> None:
        self.in_clone(*[it.replace("time=600", "time=5") for it in self.lines("fuzzer")])
        self.assertTrue(any(self.clone.glob("crates/triplet-loader/fuzz/corpus/*")))
