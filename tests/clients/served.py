"""A `triplet serve` process on a port of its own."""

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TRIPLET = os.environ.get("TRIPLET", str(ROOT / "target/debug/triplet"))


@dataclass
class Server:
    port: int
    process_id: int

    def url(self, path: str) -> str:
        return f"http://127.0.0.1:{self.port}{path}"


@contextmanager
def served(store: Path, *flags: str) -> Iterator[Server]:
    """Serves `store`, writable, and checks that SIGTERM then ends it cleanly."""
    command = [TRIPLET, "serve", str(store), "--bind", "127.0.0.1:0", "--writable", *flags]
    environment = {name: value for name, value in os.environ.items() if name != "TRIPLET_TOKEN"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stderr is not None
        try:
            greeting = process.stderr.readline()
            port = re.search(r":(\d+)/", greeting)
            assert port, greeting
            yield Server(int(port[1]), process.pid)
        finally:
            process.terminate()
        messages = process.stderr.read()
        assert (process.wait(), messages) == (0, ""), messages
