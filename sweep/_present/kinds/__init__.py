"""A presenter for each kind of result. Summaries, charts and reports ask it what to show."""

from sweep._present.kinds.discovery import DiscoveryPresenter
from sweep._present.kinds.grid import GridPresenter
from sweep._present.kinds.influence import InfluencePresenter
from sweep._present.kinds.limit import LimitPresenter
from sweep._present.kinds.pareto import ParetoPresenter, asked_for
from sweep._present.kinds.presenter import Presenter
from sweep._present.kinds.reduction import ReductionPresenter
from sweep._present.kinds.sample import SamplePresenter
from sweep._present.kinds.sensitivity import SensitivityPresenter
from sweep._result.result import Result

PRESENTERS: dict[str, type[Presenter]] = {
    "grid": GridPresenter,
    "reduction": ReductionPresenter,
    "limit": LimitPresenter,
    "sample": SamplePresenter,
    "sensitivity": SensitivityPresenter,
    "influence": InfluencePresenter,
    "discovery": DiscoveryPresenter,
    "pareto": ParetoPresenter,
}


def presenter(result: Result) -> Presenter:
    return PRESENTERS[result.kind.name](result)


def presenters(result: Result) -> list[Presenter]:
    """Those of a report. If the study asks for the best designs, they come before the result itself."""
    return [*map(ParetoPresenter, asked_for(result)), presenter(result)]


def methods(result: Result) -> list[str]:
    """How the result was worked out: for one that is picked from another, by both analyses."""
    kinds = dict.fromkeys([result.made_by.name, result.kind.name])
    return [text for kind in kinds if (text := PRESENTERS[kind](result).method())]
