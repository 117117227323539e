"""A bar for each query, as SVG."""

from html import escape
from math import ceil, floor, log10

LABELS, PLOT, ROW, TOP = 190, 480, 13, 46


def chart(title: str, ratios: dict[str, float]) -> str:
    """Bars on a logarithmic axis, which start from 1."""
    low = min(0, floor(log10(min(ratios.values()))))
    high = max(1, ceil(log10(max(ratios.values()))))
    width, height = LABELS + PLOT + 50, TOP + ROW * len(ratios) + 10

    def x(ratio: float) -> float:
        return round(LABELS + PLOT * (log10(ratio) - low) / (high - low), 1)

    shapes = [
        f'<rect width="{width}" height="{height}" fill="white"/>',
        f'<text x="{LABELS}" y="16" font-size="13" font-weight="bold">{escape(title)}</text>',
    ]
    for tick in (10.0**power for power in range(low, high + 1)):
        shapes.append(f'<path d="M{x(tick)} {TOP - 4}V{height - 8}" stroke="#ccc"/>')
        shapes.append(f'<text x="{x(tick)}" y="{TOP - 9}" text-anchor="middle">{tick:g}×</text>')
    for place, (query, ratio) in enumerate(ratios.items()):
        y, (left, right) = TOP + ROW * place, sorted((x(1), x(ratio)))
        colour = "#2b6cb0" if ratio >= 1 else "#c53030"
        shapes += [
            f'<text x="{LABELS - 6}" y="{y + 9}" text-anchor="end">{escape(query)}</text>',
            f'<path d="M{left} {y + 5}H{right}" stroke="{colour}" stroke-width="9"/>',
            f'<text x="{right + 4}" y="{y + 9}">{ratio:.1f}</text>',
        ]
    frame = (
        f'viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" font-size="10"'
    )
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *shapes, "</svg>\n"])
