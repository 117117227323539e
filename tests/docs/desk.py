"""A folder in which what a page shows can run: the fixtures, and the files that examples name."""

import bz2
import gzip
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path

from pages import ROOT

TRIPLET = os.environ.get("TRIPLET", str(ROOT / "target/debug/triplet"))

PRELUDE = """
set -euo pipefail
curl() { command curl --fail --silent --show-error "$@"; }
# A server is left running once it answers, as it would be in another terminal.
triplet() {
    [ "$1" = serve ] || { "$TRIPLET" "$@"; return; }
    stop
    "$TRIPLET" "$@" --bind "127.0.0.1:$PORT" > /dev/null 2>&1 &
    echo $! > server.pid
    curl --retry 30 --retry-connrefused --retry-delay 1 "127.0.0.1:$PORT/health" > /dev/null
}
stop() {
    [ -f server.pid ] && kill "$(cat server.pid)" && rm server.pid || return 0
    while curl "127.0.0.1:$PORT/health" > /dev/null 2>&1; do sleep 0.1; done
}
"""


class Desk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        for name in ["fixtures", "benches"]:
            shutil.copytree(ROOT / name, folder / name)
        (folder / "docs").mkdir()
        (folder / "tests").symlink_to(ROOT / "tests")
        rivers = (ROOT / "fixtures/rivers.nt").read_bytes()
        (folder / "dumps").mkdir()
        for name in ["dump.nt.gz", "dumps/rivers.nt.gz"]:
            (folder / name).write_bytes(gzip.compress(rivers))
        (folder / "dump.ttl.bz2").write_bytes(bz2.compress(rivers))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.bash("triplet load rivers.store fixtures/rivers.nt")
        self.shrink_experiments()

    def shrink_experiments(self) -> None:
        self.bash("triplet generate bibliography --triples 2K > benches/experiments/world.nt")
        for file in self.folder.glob("benches/experiments/*.toml"):
            text = file.read_text()
            for key, value in {"sizes": '["2K"]', "repeats": "1", "plan_space": "4"}.items():
                text = re.sub(f"(?m)^{key} = .*", f"{key} = {value}", text)
            file.write_text(text)

    def run(self, *command: str | Path) -> str:
        """What a command prints. It must succeed."""
        variables = {"TRIPLET": TRIPLET, "PORT": str(self.port), "ROOT": str(ROOT)}
        done = subprocess.run(
            command, cwd=self.folder, env=os.environ | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command[-1]}\n{done.stdout[-2000:]}{done.stderr[-4000:]}"
        return done.stdout

    def bash(self, script: str) -> str:
        return self.run("bash", "-c", PRELUDE + script)

    def close(self) -> None:
        self.bash("stop")
