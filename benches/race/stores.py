"""How each store loads a file and serves it on loopback."""

import os
import shutil
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .client import Endpoint, QueryFailed


def unused_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def timed(*command: str | Path) -> float:
    """Runs a command to its end, and gives the seconds that it took."""
    start = time.perf_counter()
    outcome = subprocess.run(command, capture_output=True, text=True, check=False)
    if outcome.returncode != 0:
        raise SystemExit(f"{command[0]} exited with {outcome.returncode}: {outcome.stderr}")
    return time.perf_counter() - start


class Store(ABC):
    """One engine's copy of the data, in a folder of its own."""

    name: str

    def __init__(self, program: str, home: Path) -> None:
        self.program = program
        self.home = home
        self.files = home / "files"

    @abstractmethod
    def load(self, data: Path) -> float:
        """Gives the seconds until the data is on disk."""

    @abstractmethod
    def server(self, port: int) -> tuple[list[str | Path], Endpoint]:
        """The command that serves it, and where."""

    def version(self) -> str:
        return subprocess.check_output([self.program, "--version"], text=True).strip()

    def size(self) -> int:
        return sum(path.stat().st_size for path in self.files.rglob("*") if path.is_file())

    @contextmanager
    def serving(self) -> Iterator[Endpoint]:
        command, endpoint = self.server(unused_port())
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, cwd=self.home, stdout=quiet, stderr=quiet) as process:
            try:
                self._await(process, endpoint)
                yield endpoint
            finally:
                process.kill()

    def _await(self, process: "subprocess.Popen[bytes]", endpoint: Endpoint) -> None:
        deadline = time.monotonic() + 90
        while process.poll() is None and time.monotonic() < deadline:
            try:
                endpoint.ask("ASK {}")
            except QueryFailed:
                time.sleep(0.1)
            else:
                return
        raise SystemExit(f"{self.name} did not begin to answer")


class Triplet(Store):
    name = "triplet"

    def load(self, data: Path) -> float:
        return timed(self.program, "load", self.files, data)

    def server(self, port: int) -> tuple[list[str | Path], Endpoint]:
        command: list[str | Path] = [self.program, "serve", self.files]
        return [*command, "--bind", f"127.0.0.1:{port}"], Endpoint(port, "/sparql")


class Oxigraph(Store):
    name = "oxigraph"

    def load(self, data: Path) -> float:
        place = ("--location", self.files)
        loading = timed(self.program, "load", *place, "--file", data)
        return loading + timed(self.program, "optimize", *place)

    def server(self, port: int) -> tuple[list[str | Path], Endpoint]:
        command: list[str | Path] = [self.program, "serve-read-only", "--location", self.files]
        return [*command, "--bind", f"127.0.0.1:{port}"], Endpoint(port, "/query")


class Virtuoso(Store):
    """Its buffers hold the whole store, and its results are not cut short."""

    name = "virtuoso"
    graph = "urn:triplet:bench"
    sql_port = 0
    readable = Path()

    def version(self) -> str:
        usage = subprocess.run([self.program, "-?"], capture_output=True, text=True, check=False)
        lines = (usage.stdout + usage.stderr).splitlines()
        return "virtuoso " + next((it.split()[1] for it in lines if it.startswith("Version")), "?")

    def load(self, data: Path) -> float:
        self.readable = data.parent
        self.files.mkdir()
        source = str(data).replace("'", "''")
        parse = f"DB.DBA.TTLP_MT(file_to_string_output('{source}'), '', '{self.graph}', 0)"
        with self.serving():
            login = (f"127.0.0.1:{self.sql_port}", "dba", "dba")
            client = shutil.which("isql-vt") or "isql"
            return timed(client, *login, f"exec=log_enable(2); {parse}; checkpoint;")

    def server(self, port: int) -> tuple[list[str | Path], Endpoint]:
        self.sql_port = unused_port()
        sections: dict[str, dict[str, object]] = {
            "Database": {"DatabaseFile": "files/data.db", "TransactionFile": "data.trx"},
            "Parameters": {
                "ServerPort": f"127.0.0.1:{self.sql_port}",
                "DisableUnixSocket": 1,
                "DirsAllowed": self.readable,
                "NumberOfBuffers": 680_000,
                "MaxDirtyBuffers": 500_000,
                "MaxQueryMem": "4G",
                "ThreadsPerQuery": os.cpu_count(),
                "AsyncQueueMaxThreads": 10,
            },
            "HTTPServer": {
                "ServerPort": f"127.0.0.1:{port}",
                "ServerThreads": 4,
                "MaxKeepAlives": 10,
                "KeepAliveTimeout": 600,
            },
            "SPARQL": {"ResultSetMaxRows": 1 << 20, "MaxQueryExecutionTime": 0},
        }
        with (self.home / "settings.ini").open("w") as file:
            for section, settings in sections.items():
                print(
                    f"[{section}]",
                    *(f"{k} = {v}" for k, v in settings.items()),
                    sep="\n",
                    file=file,
                )
        endpoint = Endpoint(port, "/sparql", {"default-graph-uri": self.graph})
        return [self.program, "+foreground", "+configfile", "settings.ini"], endpoint


PEERS: dict[str, tuple[type[Store], str]] = {
    "virtuoso": (Virtuoso, "virtuoso-t"),
    "oxigraph": (Oxigraph, "oxigraph"),
}


def installed_peers() -> list[str]:
    return [name for name, (_, program) in PEERS.items() if shutil.which(program)]
