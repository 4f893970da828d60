"""`make bench`: one table of ratios, measured side by side. Arguments name the contests to run."""

import logging
import sys
from collections.abc import Iterator, Sequence

from benchmarks import (
    contests,
    direct,
    formulas,
    python_models,
    sensitivity,
    slender,
    staging,
    starts,
    transit,
    wreck,
)
from benchmarks.contests import Contest
from benchmarks.timing import side_by_side

CONTESTS = {
    **contests.CONTESTS,
    **staging.CONTESTS,
    **python_models.CONTESTS,
    "slender_grid": slender.slender_grid,
    "hull_trim": wreck.hull_trim,
    "transit_year": transit.transit_year,
    "formula_input": formulas.formula_input,
    "sobol_groups": sensitivity.sobol_groups,
    "shapley_effects": sensitivity.shapley_effects,
    "given_indices": sensitivity.given_indices,
    "prim_box": sensitivity.prim_box,
}

_HEADINGS = ("Work", "Ours", "Peer", "Peer ÷ ours", "One thread")

Row = Sequence[str]


def _ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.1f}" if ratio >= 2 else f"{ratio:.2f}"


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def measure(contest: Contest) -> Iterator[Row]:
    ours, one_thread, theirs = contest.times()
    start: Row = (contest.title, _time(ours))
    for peer in contest.peers:
        yield *start, peer.name, _ratio(theirs[peer.name] / ours), _ratio(theirs[peer.name] / one_thread)
        start = ("", "")


def measure_start() -> Iterator[Row]:
    calls = {"ours": starts.command(starts.EVAL), "theirs": starts.python("-c", "import numba, xarray")}
    calls["ours"]()
    times = side_by_side(calls)
    ratio = times["theirs"] / times["ours"]
    work = ("`sweep eval`, cache warm", _time(times["ours"]), "importing numba and xarray")
    yield (*work, _ratio(ratio), "")


def measure_direct() -> Iterator[Row]:
    for work, ours, peer, theirs in direct.comparisons():
        yield work, _time(ours), peer, _ratio(theirs / ours), ""


def measure_transit_memory() -> Iterator[Row]:
    peak, stored = transit.memory()
    yield (
        f"{transit.TITLE}, all outputs stored",
        f"{peak >> 20} MiB",
        "the result's size",
        _ratio(stored / peak),
        "",
    )


def main(names: Sequence[str]) -> None:
    others = {"start": measure_start, "direct": measure_direct, "transit_memory": measure_transit_memory}
    known = [*CONTESTS, *others]
    if unknown := set(names) - set(known):
        sys.exit(f"There is no contest '{min(unknown)}'. Choose from: {', '.join(known)}.")
    logging.getLogger("sweep").setLevel(logging.ERROR)
    rows: list[Row] = [_HEADINGS]
    for name in names or known:
        if sys.stderr.isatty():
            print(f"Measuring {name}", file=sys.stderr)
        rows += others[name]() if name in others else measure(CONTESTS[name]())
    widths = [max(3, *(len(row[column]) for row in rows)) for column in range(len(_HEADINGS))]
    rows.insert(1, ["-" * width for width in widths])
    for row in rows:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
