"""What a race found, and its tables."""

from dataclasses import dataclass
from statistics import geometric_mean

from .client import Outcome


@dataclass
class Result:
    """One engine on one data set. A query that failed has no outcome."""

    name: str
    version: str
    load_seconds: float
    size: int
    outcomes: dict[str, Outcome]


def faults(queries: list[str], ours: Result, peers: list[Result]) -> list[str]:
    """The queries that triplet did not answer, or answered as no peer did."""
    found = []
    for query in queries:
        theirs = {it.outcomes[query].fingerprint for it in peers if query in it.outcomes}
        if query not in ours.outcomes:
            found.append(f"{query}: no answer")
        elif theirs and ours.outcomes[query].fingerprint not in theirs:
            found.append(f"{query}: no peer gives the same answer")
    return found


def ratios(ours: Result, other: Result) -> dict[str, float]:
    """The other's time over ours, for each query that both answer."""
    return {
        query: other.outcomes[query].milliseconds / outcome.milliseconds
        for query, outcome in ours.outcomes.items()
        if query in other.outcomes
    }


def by_group(each: dict[str, float]) -> dict[str, float]:
    """Geometric means: of all, and of the queries whose names begin alike."""
    groups: dict[str, list[float]] = {}
    for query, ratio in each.items():
        for group in ("all", query.partition("-")[0]):
            groups.setdefault(group, []).append(ratio)
    return {group: geometric_mean(values) for group, values in groups.items()}


def table(queries: list[str], results: list[Result]) -> str:
    """Markdown, with each later result as a multiple of the first."""
    first = results[0]

    def line(label: str, values: list[float | None], note: str = "") -> str:
        base = values[0]
        cells = [
            "failed"
            if value is None
            else f"{value:.2f}" + (f" ({value / base:.1f}×)" if place and base else "")
            for place, value in enumerate(values)
        ]
        return "| " + " | ".join([f"{label:28}", f"{note:>7}", *(f"{c:>18}" for c in cells)]) + " |"

    lines = [
        "| Query (ms) | Rows | " + " | ".join(it.name for it in results) + " |",
        "|---|--:|" + "--:|" * len(results),
    ]
    for query in queries:
        found = [it.outcomes.get(query) for it in results]
        times = [it.milliseconds if it else None for it in found]
        lines.append(line(query, times, str(found[0].rows) if found[0] else ""))
    lines.append(line("Load (s)", [it.load_seconds for it in results]))
    lines.append(line("Store (MB)", [it.size / 1e6 for it in results]))
    for other in results[1:]:
        means = by_group(ratios(first, other))
        listed = ", ".join(f"{group} {mean:.1f}×" for group, mean in means.items())
        lines.append(f"\n{other.name} over {first.name}: {listed}")
    return "\n".join(lines)
