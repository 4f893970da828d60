"""Which outputs a reader wants to see, and which of them first."""

from __future__ import annotations

from collections.abc import Sequence

from sweep._errors import InputError
from sweep._result.result import Result

_MOST_OUTPUTS = 200


def reported(result: Result) -> list[str]:
    """The outputs that are worth a row of a table."""
    names = [name for name in result.outputs if result[name].size]
    if "quantile" in result.made_by.statistics:  # the table of quantiles says how many values are behind them
        names = [name for name in names if result.statistic(name)[1] != "count"]
        names = [name for name in names if result.statistic(name)[0] not in set(names) - {name}]
    return names[:_MOST_OUTPUTS]


def by_interest(result: Result, names: Sequence[str]) -> list[str]:
    """`names`, beginning with the variable that an engineer would look at first."""

    def rank(name: str) -> tuple[bool, ...]:
        quantity, statistic = result.quantity(name), result.statistic(name)[1]
        at_worst = statistic in ("", {"low": "min", "high": "max"}.get(quantity.worst or "", statistic))
        return (
            name != result.limit,
            quantity.threshold is None or result.verdict(name),
            not at_worst,
            not quantity.worst,
        )

    return sorted(names, key=rank)


def leading(result: Result, names: Sequence[str]) -> str:
    if not names:
        raise InputError("result: it holds no output to chart.")
    return by_interest(result, names)[0]


def by_concern(result: Result) -> list[str]:
    """The outputs that have a worse end. A limit comes first, and then those that pass their threshold.

    A verdict such as `safe` says less than a number does, so it leads only if it fails at more points.
    """
    first: dict[str, str] = {}
    for name in by_interest(result, reported(result)):  # of an output's statistics, the worst says all
        if result.quantity(name).worst:
            first.setdefault(result.statistic(name)[0], name)
    names = list(first.values())

    def past(name: str) -> int:
        return result.extent(name).past(result.quantity(name).worst)

    def leads(verdict: str) -> bool:
        numbers = (
            name for name in names if result.quantity(name).threshold is not None and not result.verdict(name)
        )
        return past(verdict) > max((past(name) + result.reader.failed(name) for name in numbers), default=-1)

    def rank(name: str) -> tuple[bool, ...]:
        if result.verdict(name):
            return True, not leads(name), True, True
        return name != result.limit, True, not past(name), name != result.plot.get("output")

    return sorted(names, key=rank)


def judged(result: Result) -> str | None:
    """The output by which cases are ranked, if there is one."""
    return next(
        (
            name
            for name in by_concern(result)
            if result.extent(name).count or name == result.limit or result.reader.failed(name)
        ),
        None,
    )


def varied(result: Result, names: Sequence[str]) -> list[str]:
    """Those that vary by more than the precision of a search. The ones that pass a threshold come first."""
    extents = {name: result.extent(name) for name in by_interest(result, names)}
    found = [
        name
        for name, each in extents.items()
        if each.high - each.low > 1e-6 * min(abs(each.high), abs(each.low))
    ]
    return sorted(found, key=lambda name: not extents[name].past(result.quantity(name).worst))
