"""The results as Markdown."""

import platform
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.comparison import Comparison, Entry

HEADER = """\
| # | Workload | epirun (ns) | Peers (ns) | Fastest peer / epirun | Range |
|---|---|--:|---|--:|--:|"""


def rows(comparison: Comparison) -> list[str]:
    workload = comparison.workload
    peers = sorted(comparison.peers, key=lambda peer: peer.nanoseconds)
    theirs = "; ".join(f"{peer.program} {_cost(peer, workload.memory)}" for peer in peers)
    lines = []
    for entry in comparison.own:
        rule = f"; epirun with `{entry.request.attempts}`" if len(comparison.own) > 1 else ""
        cells = [workload.name, workload.title + rule, _cost(entry, workload.memory)]
        if peers:
            ratios = comparison.ratios(entry)
            extremes = f"{_figure(min(ratios))}–{_figure(max(ratios))}"
            cells += [theirs, _figure(median(ratios)), extremes]
        else:
            cells += ["not found", "", ""]
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def footer(comparisons: Sequence[Comparison], rounds: int) -> str:
    entries = [entry for each in comparisons for entry in each.own + each.peers]
    versions = dict.fromkeys(f"{entry.program} {entry.replies[0].version}" for entry in entries)
    return (
        "CPU time a state change (in discrete time, a node and step), on one core.\n"
        f"Times and ratios are medians over interleaved rounds: {rounds}.\n\n"
        f"- Hardware: {_processor()}, {platform.system()} {platform.machine()}\n"
        f"- Versions: {', '.join(versions)}, Python {platform.python_version()}"
    )


def _cost(entry: Entry, memory: bool) -> str:
    megabytes = max(reply.peak_bytes for reply in entry.replies) / 1e6
    return _figure(entry.nanoseconds) + (f" ({megabytes:,.0f} MB)" if memory else "")


def _figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:#.3g}"


def _processor() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    return model[1] if model else "unnamed processor"
