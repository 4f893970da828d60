"""A limit: up to what value of one input each point is safe."""

from __future__ import annotations

from sweep._model.declare import OK
from sweep._present.kinds.grid import GridPresenter
from sweep._present.page import repeat
from sweep._present.tables import outputs
from sweep._present.tables.counts import Count
from sweep._present.tables.table import Table
from sweep._wording import percent, sentence, spaced


class LimitPresenter(GridPresenter):
    def scope(self) -> str:
        result = self.result
        if not (result.limit and result.between):
            return super().scope()
        start, stop = map(result.quantity(result.limit).text, result.between)
        search = f"A search of {spaced(result.arguments.get('vary'))} from {start} to {stop}"
        return f"{search} until {result.condition}{self.at_each()}"

    def method(self) -> str:
        return (
            "At each point the input is scanned from one end of its range towards the other, and the first "
            "step at which the condition holds is then refined. A case without an answer counts as past the "
            "limit. A spell shorter than one step can be missed. The other outputs are those at the limit."
        )

    def findings(self) -> list[str]:
        result, name = self.result, self.result.limit
        if not name:
            return super().findings()
        quantity, extent, size = result.quantity(name), result.extent(name), result[name].size
        found, what = [], result.subject(name)
        if extent.low < extent.high:
            lead = "The" if extent.count == size else "Where there is one, the"
            found.append(
                f"{lead} {what} runs from {quantity.text(extent.low)} to {quantity.text(extent.high)}."
            )
            if quantity.worst:
                found.append(self.extreme(name, f"The {quantity.extreme}"))
        elif extent.count:
            where = " wherever there is one" if size > 1 else ""
            found.append(f"The {what} is {quantity.text(extent.low)}{where}.")
        start, stop = map(quantity.text, result.between) if result.between else ("the start", "the end")
        for outcome, text in {
            "past_at_start": f"the limit is already passed at {start}",
            "never_reached": f"the limit is not reached by {stop}",
            "no_answer": "the answers end before the condition is met, and the limit is where they end",
        }.items():
            if count := result.census("outcome").get(outcome):
                where = f"At {count:,} of {size:,} points ({percent(count / size)}) " if size > 1 else ""
                found.append(sentence(where + text))
        return found

    def listed(self) -> list[Table]:
        return outputs.every_value(self.result)

    def counts(self) -> list[Count]:
        result, found = self.result, super().counts()
        if result.limit and "cause" in result:
            causes = {name: count for name, count in result.census("cause").items() if name != OK.name}
            found.insert(
                1, Count("Limits set by the end of the answers", "cause", causes, result["cause"].size)
            )
        return found

    def command(self, registered: bool) -> str:
        return repeat.command(self.result, "limit", registered)
