"""Has 64 clients read and write for a minute beside a long query, and checks every answer.

It fails on a wrong answer, on any error but 503, if lookups pause, or if the server's memory is
still rising at the end. It reads that from /proc, so it needs Linux. TRIPLET names the binary.
"""

import argparse
import re
import statistics
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from itertools import pairwise
from pathlib import Path
from random import Random

from served import Server, served

CLIENTS = 64
ACCOUNTS = 100
NUMBERS = 20_000
QUERY = "application/sparql-query"
UPDATE = "application/sparql-update"
TRIPLES = "application/n-triples"


class Client:
    def __init__(self, server: Server, number: int) -> None:
        self.connection = HTTPConnection("127.0.0.1", server.port, timeout=120)
        self.number, self.random, self.transfers = number, Random(number), 0
        self.counts: Counter[str] = Counter()
        self.lookups: list[tuple[float, float]] = []

    def send(self, method: str, path: str, media: str, body: str, *statuses: int) -> list[str]:
        """The lines of the answer. A 503 has done nothing, so the request is sent again."""
        headers = {"Content-Type": media, "Accept": f"text/csv, {TRIPLES}"}
        while True:
            self.connection.request(method, path, body.encode(), headers)
            response = self.connection.getresponse()
            text = response.read().decode()
            if response.status != 503:
                assert response.status in statuses, (response.status, text, body)
                return text.splitlines()
            self.counts["503"] += 1
            time.sleep(0.01)

    def expect(self, sparql: str, rows: list[str]) -> None:
        found = self.send("POST", "/query", QUERY, sparql, 200)[1:]
        assert found == rows, (sparql, found[:5], rows[:5])

    def lookup(self) -> None:
        number, began = self.random.randrange(NUMBERS), time.monotonic()
        self.expect(f"SELECT ?n {{ <p:{number}> <p:square> ?n }}", [str(number**2)])
        self.lookups.append((began, time.monotonic()))

    def scan(self) -> None:
        rows = [f"p:{number},{number**2}" for number in range(NUMBERS)]
        self.expect("SELECT ?s ?n { ?s <p:square> ?n } ORDER BY ?n", rows)

    def transfer(self) -> None:
        giver, taker = self.random.sample(range(ACCOUNTS), 2)
        template = "<p:{}> <p:has> ?{} . <p:{}> <p:has> ?{} . <p:{}> <p:made> ?{}".format
        old = template(giver, "a", taker, "b", self.number, "c")
        new = template(giver, "x", taker, "y", self.number, "z")
        binds = "BIND(?a - 1 AS ?x) BIND(?b + 1 AS ?y) BIND(?c + 1 AS ?z)"
        update = f"DELETE {{ {old} }} INSERT {{ {new} }} WHERE {{ {old} {binds} }}"
        self.send("POST", "/update", UPDATE, update, 204)
        self.transfers += 1
        self.expect(f"SELECT ?n {{ <p:{self.number}> <p:made> ?n }}", [str(self.transfers)])

    def audit(self) -> None:
        self.expect("SELECT (COUNT(*) AS ?n) (SUM(?a) AS ?s) { ?x <p:has> ?a }", [f"{ACCOUNTS},0"])

    def replace(self) -> None:
        path = f"/store?graph=p:{self.number}"
        lines = sorted(f'<p:a> <p:b> "{value}" .' for value in self.random.sample(range(999), 5))
        self.send("PUT", path, TRIPLES, "\n".join(lines), 201, 204)
        assert sorted(self.send("GET", path, TRIPLES, "", 200)) == lines

    def work(self, end: float) -> None:
        steps = [self.lookup, self.audit, self.transfer, self.replace, self.scan]
        while time.monotonic() < end:
            [step] = self.random.choices(steps, [600, 200, 150, 49, 1])
            step()
            self.counts[step.__name__] += 1


def own_megabytes(server: Server) -> float:
    """The memory that is not a mapped file."""
    found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{server.process_id}/status").read_text())
    assert found
    return int(found[1]) / 1024


def check(server: Server, seconds: float) -> None:
    clients, other = [Client(server, number) for number in range(CLIENTS)], Client(server, CLIENTS)
    data = [f"<p:{number}> <p:square> {number**2} ." for number in range(NUMBERS)]
    data += [f"<p:{number}> <p:has> 0 ; <p:made> 0 ." for number in range(ACCOUNTS)]
    other.send("PUT", "/store?default", "text/turtle", "\n".join(data), 204)
    endless = "ASK { ?a <p:square> ?x . ?b <p:square> ?y . ?c <p:square> ?z FILTER(?x+?y+?z = .5) }"
    end, memory = time.monotonic() + seconds, []
    with ThreadPoolExecutor(CLIENTS + 1) as pool:
        tasks = [pool.submit(other.send, "POST", f"/query?timeout={seconds}", QUERY, endless, 504)]
        tasks += [pool.submit(client.work, end) for client in clients]
        while time.monotonic() < end:
            memory.append(own_megabytes(server))
            time.sleep(seconds / 120)
        for task in tasks:
            task.result()
    other.audit()
    total = sum(client.transfers for client in clients)
    other.expect("SELECT (SUM(?n) AS ?s) { ?x <p:made> ?n }", [str(total)])

    lookups = [lookup for client in clients for lookup in client.lookups]
    times = statistics.quantiles([1000 * (ended - began) for began, ended in lookups], n=100)
    pause = max(b - a for a, b in pairwise(sorted([end, *(ended for _, ended in lookups)])))
    peaks = [max(memory[n * len(memory) // 6 : (n + 1) * len(memory) // 6]) for n in range(6)]
    print("steps:", dict(sum((client.counts for client in clients), Counter())))
    print(f"lookups: median {times[49]:.1f} ms, 99% {times[98]:.1f} ms, longest gap {pause:.2f} s")
    print("peak MB in each sixth:", *(f"{peak:.0f}" for peak in peaks))
    assert pause < seconds / 4, "lookups paused"
    assert max(peaks[4:]) < 1.2 * max(peaks[:4]), "memory is still rising"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as store:
        with served(Path(store), "--timeout", str(2 * seconds)) as server:
            check(server, seconds)


if __name__ == "__main__":
    main()
