"""Runs what the manual shows, page by page, on a debug build and at a small size.

Commands that compile something afresh are in test_installs.py, or are steps of `.ci/run`.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from functools import cache
from pathlib import Path

from desk import Desk
from pages import PAGES, ROOT, Shown, shown
from test_installs import is_install

# What is run in the place of what is shown.
CHANGES = [
    (r"cargo run --release --", "triplet"),
    (r"cargo run --release -p triplet-benches --bin (\w+) --", r'"${TRIPLET%/*}/\1"'),
    (r"cargo run -p triplet --example (\w+)", r'"${TRIPLET%/*}/examples/\1"'),
    (r"TRIPLET_SHARED=DIR (cargo .*)", r'(cd "$ROOT" && \1) | grep "result: ok. [1-9]"'),
    (r"\bpython3? ", f"{sys.executable} "),
    (r"benches\.race (.*)", r'benches.race \1 --triplet "$TRIPLET"'),
    (r"--peers [a-z ]+?(?= --)", "--peers"),
    (r"--(triples|growth|rows) (N|\d{5,})", r"--\1 2000"),
    (r"crowd\.py", "crowd.py --seconds 10"),
    (r"https://example.org/dump", "file://$PWD/dump"),
    (r":7878", ":$PORT"),
    (r"'(localhost:\$PORT[^']*)'", r'"\1"'),
    (r"\bSTORE\b", "rivers.store"),
    (r"\bNAME\b", "votes"),
    (r"\b(DEST|DIR)\b", r"new-\1"),
]


def is_ci_step(line: str) -> bool:
    steps = (ROOT / ".ci/run").read_text().replace(" --quiet", "").replace("$venv/bin/", "")
    command = line.removeprefix("TRIPLET=target/debug/triplet ").removesuffix(" --open")
    return f"run {command}\n" in steps


def script_of(text: str) -> str:
    if "TRIPLET_SHARED" in text and "TRIPLET_SHARED" not in os.environ:
        raise unittest.SkipTest("it needs the W3C suites")
    lines = [line for line in text.splitlines() if not is_ci_step(line) and not is_install(line)]
    script = "\n".join(lines)
    for pattern, change in CHANGES:
        script = re.sub(pattern, change, script)
    return script


@cache
def library() -> Path:
    """The `triplet` crate as the tests have built it."""
    command = ["cargo", "test", "--workspace", "--no-run", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout.splitlines()
    files = [Path(file) for line in lines for file in json.loads(line).get("filenames", [])]
    return next(file for file in files if file.match("libtriplet-*.rlib"))


def output_of(desk: Desk, item: Shown) -> str | None:
    if item.language == "python":
        return desk.run(sys.executable, "-c", item.text)
    if item.language == "rust":
        (desk.folder / "main.rs").write_text(item.text)
        crates = ["-L", str(library().parent), "--extern", f"triplet={library()}"]
        desk.run("rustc", "--edition", "2024", "-D", "warnings", *crates, "main.rs")
        return desk.run("./main")
    return desk.bash(script_of(item.text)) if item.language == "sh" else None


class Pages(unittest.TestCase):
    def test_what_is_shown_runs_and_prints_what_is_shown(self) -> None:
        languages = set()
        for page in PAGES:
            with tempfile.TemporaryDirectory() as folder:
                desk = Desk(Path(folder))
                for item in shown(page):
                    languages.add(item.language)
                    with self.subTest(page=page.name, text=item.text):
                        output = output_of(desk, item)
                        if item.output and output is not None:
                            self.assertEqual(output, item.output)
                desk.close()
        self.assertEqual(languages, {"json", "python", "rust", "sh", "sparql", "text", "toml"})

    def test_links_lead_somewhere(self) -> None:
        def anchors(page: Path) -> set[str]:
            titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
            return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                is_there = target.exists() and (not anchor or anchor in anchors(target))
                self.assertTrue(is_there, f"{page.name}: {path}#{anchor}")
