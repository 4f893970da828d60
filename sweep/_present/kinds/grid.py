"""A grid: its thresholds, its worst cases, and its outputs over the axes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from sweep._present.charts.fields import fields
from sweep._present.charts.layout import Request, lay_out
from sweep._present.charts.lines import lines
from sweep._present.charts.marks import Family
from sweep._present.charts.scattered import Scattered
from sweep._present.charts.thinning import Room
from sweep._present.kinds.presenter import MORE_CHARTS, Presenter
from sweep._present.page import repeat
from sweep._present.tables import cases, counts, outputs, points, windows
from sweep._present.tables.points import text_at
from sweep._present.tables.table import Decision, Table
from sweep._result.interest import by_concern, by_interest, judged, reported, varied
from sweep._result.scanning import Point
from sweep._wording import capital, counted, listed, percent, sentence

_QUICK = 2**27  # values that a brief summary may read
_NAMED = 6  # thresholds in one sentence


class GridPresenter(Presenter):
    def scope(self) -> str:
        return f"{self.grid()}."

    def findings(self) -> list[str]:
        """The points without an answer, the thresholds passed and kept, and the worst case."""
        result, found, kept = self.result, counts.gaps(self.result), []
        for name in by_concern(result):
            quantity, extent = result.quantity(name), result.extent(name)
            if quantity.threshold is None or self._is_implied(name):
                continue
            if extent.past(quantity.worst) or (result.statistic(name)[1] and result.reader.failed(name)):
                found.append(self._passed(name))
            elif extent.count:
                kept.append(result.claim(name, safe=True))
        if kept:
            where = "Wherever there is an answer, " if counts.gaps(result) else "Throughout, "
            found.append(sentence((where if result.points(result.grid) > 1 else "") + listed(kept[:_NAMED])))
        lead = next((name for name in by_concern(result) if not result.verdict(name)), None)
        if lead and result.extent(lead).count > 1:
            found.append(self.extreme(lead, f"The {result.quantity(lead).extreme} {result.subject(lead)}"))
        if found == counts.gaps(result):
            found += [self.range_of(name) for name in by_interest(result, reported(result))[:1]]
        return found

    def _is_implied(self, name: str) -> bool:
        """Whether `name` is a verdict that fails as often as some number does, and so says nothing new."""
        result = self.result

        def unsafe(each: str) -> int:
            return result.extent(each).past(result.quantity(each).worst) + result.reader.failed(each)

        numbers = (
            each
            for each in by_concern(result)
            if result.quantity(each).threshold is not None and not result.verdict(each)
        )
        return result.verdict(name) and unsafe(name) in map(unsafe, numbers)

    def range_of(self, name: str) -> str:
        result, extent = self.result, self.result.extent(name)
        low, high = map(result.quantity(name).text, (extent.low, extent.high))
        if not extent.count:
            return f"The {result.subject(name)} has no value."
        lead = "Over the cases that have an answer, the" if result.reader.statuses else "The"
        span = f"is {low}" if low == high else f"runs from {low} to {high}"
        return f"{lead} {result.subject(name)} {span}."

    def decision(self, findings: list[str], tables: list[Table]) -> Decision:
        result, name = self.result, judged(self.result)
        if lead := windows.decision(result):
            return lead
        said = " ".join(findings[: 1 + len(counts.gaps(result))])
        if name and (by_label := cases.decision(result, name)):
            return by_label
        shown = outputs.every_value(result) or tables[-1:]  # the worst cases, or else the ranges
        return Decision(said, shown[0] if shown else None)

    def _passed(self, name: str) -> str:
        result = self.result
        quantity, extent, failed = result.quantity(name), result.extent(name), result.reader.failed(name)
        text = capital(result.claim(name, safe=False))
        past, points = extent.past(quantity.worst), extent.count
        if result[name].size == 1:
            value = text_at(result, name, dict.fromkeys(result.dims(name), 0))
            return f"There is no {result.subject(name)}: {value}." if failed else f"{text}."
        share = percent((past + failed) / (points + failed))
        if failed and result.statistic(name)[1]:
            where = f"{past + failed:,} of {counted(points + failed, 'point')} ({share})"
            return f"{text} at {where}, counting the {failed:,} without an answer."
        among = counted(points, "point") + (" with a value" if points < result[name].size else "")
        if failed:
            return (
                f"{text} at {past:,} of {among}. With the {failed:,} without an answer, {share} are unsafe."
            )
        return f"{text} at {past:,} of {among} ({share})."

    def extreme(self, name: str, what: str) -> str:
        """A sentence on the worst value of `name`, and where it lies."""
        result, point = self.result, self.result.worst(name)[0]
        where = points.located(result, point)
        text = f"{what} is {text_at(result, name, point)}" + (f", at {where}" if where else "")
        if failed := result.reader.failed(name):
            words = listed(map(result.reader.word, result.reader.failures(name)), "or")
            text += f". Worse still: {words}, at {counted(failed, 'point')}"
        return f"{text}."

    def listed(self) -> list[Table]:
        """The tables that answer the question, where the result is small enough for that."""
        return windows.windows(self.result) + outputs.every_value(self.result)

    def tables(self, worst: int) -> list[Table]:
        return [*self.listed(), *self.ranges(), *outputs.worst(self.result, worst)]

    def ranges(self) -> list[Table]:
        return [] if outputs.side_by_side(self.result) else outputs.ranges(self.result)

    def is_large(self) -> bool:
        return sum(self.result[name].size for name in self.result.outputs) > _QUICK

    def brief(self) -> tuple[list[str], list[Table]]:
        if self.is_large():
            return [], []
        return self.findings(), self.listed()[:1] or self.ranges()

    def chart(self, request: Request, room: Room) -> Family:
        if scattered := Scattered.of(self.result, request):
            return scattered.family(room)
        layout = lay_out(self.result, request)
        return (fields if layout.y else lines)(self.result, layout, room)

    def requests(self, first: Request) -> Iterator[Request]:
        result = self.result
        if not result.outputs:
            return
        if scattered := Scattered.of(result, first):
            others = [name for name in result.outputs if name != scattered.name]
            yield first
            maps = (replace(first, outputs=(name,)) for name in varied(result, others)[:MORE_CHARTS])
            yield from (each for each in maps if Scattered.of(result, each))
            return
        layout = lay_out(result, first)
        if layout.x is None:
            return
        yield first
        if math.prod(axis.size for axis in (*layout.drawn, *layout.further)) <= 3:
            return
        x, y, by = ((axis.name or axis.dim) if axis else None for axis in (layout.x, layout.y, layout.by))
        same = replace(first, x=x, y=y, by=by)
        if y and not layout.is_map and not result.quantity(layout.outputs[0]).words:
            yield replace(same, outputs=layout.outputs, y=None, by=y)
        dims = set(result.dims(layout.outputs[0]))
        others = [n for n in result.outputs if n not in (*layout.outputs, x) and set(result.dims(n)) == dims]
        for name in varied(result, [n for n in others if not self._is_implied(n)])[:MORE_CHARTS]:
            if by and result.quantity(name).words:
                yield replace(same, outputs=(name,), y=by, by=None)
            else:
                yield replace(same, outputs=(name,))

    def cases(self) -> list[tuple[str, Point]]:
        result, (title, middle) = self.result, self.typical()
        name = judged(result)
        if not name or result[name].size < 2 or not (ranked := self.worst_answered(name)):
            return [(title, middle)]
        worst = ranked[0]
        found = []
        if worst != middle and self.has_answer(middle):
            found.append((title, middle))
        if "sample" in worst or not result.uncertain:  # else the result does not hold the inputs of the worst
            among = ", of those that have an answer" if result.reader.failed(name) else ""
            found.append(
                (f"The case of {result.quantity(name).extreme} {result.subject(name)}{among}", worst)
            )
        return found

    def worst_answered(self, name: str) -> list[Point]:
        """The points at which the worst cases that have an answer lie."""
        return self.result.worst(name)

    def has_answer(self, point: Point) -> bool:
        """Whether there is something to draw at a point of the grid."""
        return "status" not in self.result or not self.result.at("status", point)

    def command(self, registered: bool) -> str:
        return repeat.command(self.result, "run", registered)
