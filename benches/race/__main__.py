"""Races triplet against the peers that are installed, or against itself on more data."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .chart import chart
from .client import Outcome, QueryFailed
from .results import Result, faults, ratios, table
from .stores import PEERS, Store, Triplet, installed_peers

QUERIES = Path(__file__).resolve().parents[1] / "queries"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m benches.race", description=__doc__)
    add = parser.add_argument
    add("data", nargs="?", default="bibliography", help="a generator's name or an N-Triples file")
    add("--triples", type=int, default=5_000_000, help="how many to generate")
    add("--queries", type=Path, help="a folder of .rq files; a generator has its own")
    add("--peers", nargs="*", choices=PEERS, default=installed_peers())
    add("--growth", type=int, metavar="TRIPLES", help="race triplet on this many, and no peer")
    add("--triplet", default="target/release/triplet", help="the command")
    add("--chart", type=Path, metavar="SVG", help="draw the first peer's times over ours")
    given = parser.parse_args()
    given.queries = given.queries or QUERIES / given.data
    if not any(given.queries.glob("*.rq")):
        parser.error(f"there is no .rq file in {given.queries}; give --queries")
    if given.growth and Path(given.data).is_file():
        parser.error("--growth needs a generator")
    program = shutil.which(given.triplet)
    if program is None:
        parser.error(f"there is no {given.triplet}; run `cargo build --release`")
    given.triplet = str(Path(program).resolve())
    return given


def run(store: Store, data: Path, queries: dict[str, str]) -> Result:
    print(f"{store.name}: loading and querying {data.name}", file=sys.stderr)
    store.home.mkdir()
    seconds = store.load(data)
    size = store.size()
    outcomes: dict[str, Outcome] = {}
    waiting = list(queries)
    while waiting:
        # After a failure the server starts again, since it may still be working on that query.
        with store.serving() as endpoint:
            try:
                while waiting:
                    name = waiting.pop(0)
                    outcomes[name] = endpoint.measure(queries[name])
            except QueryFailed as error:
                print(f"{store.name}: {name} failed: {error}", file=sys.stderr)
    shutil.rmtree(store.home)
    return Result(store.name, store.version(), seconds, size, outcomes)


def source(given: argparse.Namespace, triples: int, scratch: Path) -> Path:
    if Path(given.data).is_file():
        return Path(given.data).resolve()
    path = scratch / f"{given.data}-{triples}.nt"
    with path.open("wb") as file:
        command = [given.triplet, "generate", given.data, "--triples", str(triples)]
        subprocess.run(command, stdout=file, check=True)
    return path


def main() -> int:
    given = arguments()
    queries = {path.stem: path.read_text() for path in sorted(given.queries.glob("*.rq"))}
    with tempfile.TemporaryDirectory(prefix="triplet-race-") as folder:
        home = Path(folder) / "store"
        data = source(given, given.triples, home.parent)
        ours = run(Triplet(given.triplet, home), data, queries)
        if given.growth:
            more = source(given, given.growth, home.parent)
            others = [run(Triplet(given.triplet, home), more, queries)]
            ours.name, others[0].name = f"{given.triples:,}", f"{given.growth:,}"
            found = faults(list(queries), ours, []) + faults(list(queries), others[0], [])
        else:
            kinds = [PEERS[name] for name in given.peers]
            others = [run(kind(program, home), data, queries) for kind, program in kinds]
            found = faults(list(queries), ours, others)
    print(table(list(queries), [ours, *others]))
    print("\n" + "; ".join(dict.fromkeys(it.version for it in [ours, *others])))
    if not others:
        print("No peer ran, so no answer was checked.")
    elif given.chart:
        title = f"Time of {others[0].name} over time of {ours.name}, on {Path(given.data).stem}"
        given.chart.write_text(chart(title, ratios(ours, others[0])))
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
