"""A limit: up to what value of one input each point is safe."""

from __future__ import annotations

from sweep._model.declare import OK
from sweep._present.kinds.grid import GridPresenter
from sweep._present.page import repeat
from sweep._present.tables import outputs
from sweep._present.tables.counts import Count
from sweep._present.tables.limits import limit_table
from sweep._present.tables.matrix import Lookup
from sweep._present.tables.table import Decision, Table
from sweep._result.no_answer import PAST_AT_START
from sweep._wording import counted, percent, sentence, spaced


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
        found = [] if result.between else [self.range_of(name)]
        if extent.low < extent.high and quantity.worst:
            found.append(self.extreme(name, f"The {quantity.extreme}"))
        elif extent.count and result.between:
            where = " wherever there is one" if size > 1 else ""
            found.append(f"Before rounding, the limit is {quantity.text(extent.low)}{where}.")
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

    def decision(self, findings: list[str], tables: list[Table]) -> Decision:
        result, name = self.result, self.result.limit
        if not (name and result.between):
            return Decision(findings[0], tables[0] if tables else None)
        lookup, extent, size = Lookup(result, name), result.extent(name), result[name].size
        start, stop = map(result.quantity(name).text, result.between)
        failed, never = result.reader.failed(name), result.census("outcome").get("never_reached", 0)
        said = []
        if extent.count:
            low, high = lookup.text(extent.low), lookup.text(extent.high)
            value = f"is {low}" if low == high else f"runs from {low} to {high}"
            said += [f"The {lookup.subject} {value}.", lookup.beyond()]
        if failed:
            where = "" if failed == size else f" at {failed:,} of {size:,} points"
            causes = [result.reader.word(reason) for reason in result.reader.failures(name)]
            why = (
                f": {causes[0]}"
                if len(causes) == 1 and PAST_AT_START not in result.reader.failures(name)
                else ""
            )
            said.append(f"No {lookup.searched} is safe{where}{why}.")
        if never:
            where = "" if never == size else f" at {never:,} of {size:,} points"
            said.append(f"Any {lookup.searched} from {start} to {stop} is safe{where}.")
        if gaps := size - extent.count - failed - never:
            said.append(f"Nothing is known of {counted(gaps, 'point')} with a gap in an input.")
        table = limit_table(lookup) or next(iter(tables), None)
        return Decision(" ".join(said) or findings[0], table)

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
