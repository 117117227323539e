"""Times a query's rows on their way into a pandas frame, from triplet and from pyoxigraph."""

import argparse
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from random import Random

import pandas
import pyoxigraph

import triplet

QUERY = """PREFIX : <http://example.org/>
SELECT ?order ?note ?price ?day { ?order :note ?note ; :price ?price ; :day ?day }"""
XSD = "http://www.w3.org/2001/XMLSchema#"


def write_orders(path: Path, count: int) -> None:
    random = Random(1)
    words = ["".join(random.choices("abcdefghilmnoprstu", k=6)) for _ in range(5000)]
    with path.open("w") as file:
        for number in range(count):
            day = date(2000, 1, 1) + timedelta(days=random.randrange(9000))
            for name, value in [
                ("note", f'"{" ".join(random.choices(words, k=3))}"'),
                ("price", f'"{random.randrange(100_000)}"^^<{XSD}integer>'),
                ("day", f'"{day}"^^<{XSD}date>'),
            ]:
                file.write(
                    f"<http://example.org/o{number}> <http://example.org/{name}> {value} .\n"
                )


def typed(frame: pandas.DataFrame) -> pandas.DataFrame:
    days = pandas.to_datetime(frame["day"], format="%Y-%m-%d")
    return frame.assign(price=frame["price"].astype("int64"), day=days)


def by_rows(store: pyoxigraph.Store) -> pandas.DataFrame:
    rows = store.query(QUERY)
    assert isinstance(rows, pyoxigraph.QuerySolutions)
    names = [variable.value for variable in rows.variables]
    cells = [(a.value, b.value, c.value, d.value) for a, b, c, d in rows]
    return typed(pandas.DataFrame(cells, columns=names))


def by_csv(store: pyoxigraph.Store) -> pandas.DataFrame:
    rows = store.query(QUERY)
    assert isinstance(rows, pyoxigraph.QuerySolutions)
    text = rows.serialize(format=pyoxigraph.QueryResultsFormat.CSV)
    return typed(pandas.read_csv(io.BytesIO(text or b""), engine="pyarrow"))


def measure(way: Callable[[], pandas.DataFrame], runs: int) -> tuple[float, pandas.DataFrame]:
    """The median time of the runs after a first one, and the frame in one order and one form."""
    frame, times = way(), []
    for _ in range(runs):
        began = time.perf_counter()
        way()
        times.append(time.perf_counter() - began)
    frame = frame.astype({"price": "int64", "day": "datetime64[s]"})
    return statistics.median(times), frame.sort_values("order", ignore_index=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benches.frames", description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="triplet-frames-") as folder:
        data = Path(folder, "orders.nt")
        write_orders(data, given.rows)
        ours = triplet.Store(Path(folder, "triplet"))
        ours.load(data)
        peers = {"memory": pyoxigraph.Store(), "disk": pyoxigraph.Store(Path(folder, "oxigraph"))}
        for peer in peers.values():
            peer.bulk_load(path=data)
            peer.optimize()
        least, expected = measure(lambda: ours.query(QUERY).to_pandas(), given.runs)
        print(f"| {len(expected):,} rows | Seconds | Over triplet's |\n|---|--:|--:|")
        print(f"| triplet {triplet.__version__} | {least:.2f} | |")
        for place, peer in peers.items():
            for name, way in [("rows", by_rows), ("CSV", by_csv)]:
                seconds, frame = measure(lambda: way(peer), given.runs)  # noqa: B023
                label = f"pyoxigraph {pyoxigraph.__version__}, {place}, by {name}"
                print(f"| {label} | {seconds:.2f} | {seconds / least:.1f} |")
                if not frame.equals(expected):
                    print("The frames differ.", file=sys.stderr)
                    return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
