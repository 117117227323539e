"""The commands and programs that the manual shows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

# A fenced block with any output that follows it at once, or a command within a sentence.
SHOWN = re.compile(
    r"^```(?P<language>\w+)\n(?P<block>.*?)^```\n(?:```text\n(?P<output>.*?)^```\n)?"
    r"|`(?P<inline>(?:cargo|pip|python3|triplet [a-z]+) [^`\n]+)`",
    re.DOTALL | re.MULTILINE,
)


@dataclass(frozen=True)
class Shown:
    language: str
    text: str
    output: str | None = None


def shown(page: Path) -> Iterator[Shown]:
    for found in SHOWN.finditer(page.read_text()):
        if found["inline"]:
            yield Shown("sh", found["inline"])
        else:
            yield Shown(found["language"], found["block"], found["output"])
