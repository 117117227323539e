"""Asking and timing queries over one kept-alive connection, and comparing their answers."""

import csv
import hashlib
import http.client
import io
import statistics
import time
from dataclasses import dataclass
from urllib.parse import urlencode

TIMEOUT_SECONDS = 20
# A query is repeated until its runs have taken this long, within these counts.
MEASURING_SECONDS = 0.5
FEWEST_RUNS, MOST_RUNS = 3, 200


class QueryFailed(Exception):
    """The server gave an error, or no answer in time."""


@dataclass(frozen=True)
class Outcome:
    milliseconds: float
    rows: int
    fingerprint: str


class Endpoint:
    def __init__(self, port: int, path: str, fields: dict[str, str] | None = None) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_SECONDS)
        self.path = path
        self.fields = fields or {}

    def ask(self, query: str) -> tuple[bytes, float]:
        """The answer as CSV, and the seconds from sending the request to having its last byte."""
        form = urlencode(self.fields | {"query": query}).encode()
        headers = {
            "Accept": "text/csv, */*;q=0.5",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        start = time.perf_counter()
        try:
            self.connection.request("POST", self.path, form, headers)
            reply = self.connection.getresponse()
            body = reply.read()
        except (OSError, http.client.HTTPException) as error:
            self.connection.close()
            raise QueryFailed(str(error)) from error
        if reply.status != http.client.OK:
            raise QueryFailed(f"status {reply.status}: {body[:100]!r}")
        return body, time.perf_counter() - start

    def measure(self, query: str) -> Outcome:
        """The median time, after one run that warms the caches and gives the answer."""
        answer, first = self.ask(query)
        runs = max(FEWEST_RUNS, min(MOST_RUNS, int(MEASURING_SECONDS / first)))
        times = [self.ask(query)[1] for _ in range(runs if first < 2 else 1)]
        return Outcome(1000 * statistics.median(times), *fingerprint(answer))


def fingerprint(answer: bytes) -> tuple[int, str]:
    """The rows of a CSV table, and a hash of it in which no order counts."""
    csv.field_size_limit(2**31 - 1)
    rows = [
        repr(sorted((name, by_value(cell)) for name, cell in row.items()))
        for row in csv.DictReader(io.StringIO(answer.decode(), newline=""))
    ]
    return len(rows), hashlib.blake2b("".join(sorted(rows)).encode(), digest_size=8).hexdigest()


def by_value(cell: str) -> str:
    """Stores spell one number in different ways, and round a quotient at different places."""
    try:
        return format(float(cell) + 0, ".11e")
    except ValueError:
        return cell
