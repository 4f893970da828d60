"""What every analysis hands to execution and storage."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

if TYPE_CHECKING:
    from sweep._engine.blocks import Blocks, Region
    from sweep._engine.problem import Problem
    from sweep._engine.schema import Schema

Arrays = dict[str, NDArray[Any]]

# Beside the variables, every `Arrays` that a job returns holds the counts of `_engine.tally` under this key.
TALLY = "_tally"
# Among the values for an evaluator, a number for each row of a design. It seeds a model's own random numbers.
DRAW = "_draw"


class Job(ABC):
    """A result cut into blocks, each computed by `parts` idempotent tasks. A job pickles to workers.

    Every variable of the schema has the dimensions of `blocks` first, in order, and may have more after
    them. A block's values are `finish(region, merge(...merge(part 0, part 1)..., last part))`, merged in
    that order so that rounding does not depend on who finished first. A part's arrays are plain numeric
    arrays, which can be saved as a checkpoint. A cell's value does not depend on the region around it.
    """

    problem: Problem
    schema: Schema
    blocks: Blocks
    points: int  # the points that the user asked for, for progress and estimates
    parts: int = 1
    parting: str = ""  # with several parts, text that fixes the points of each; checkpoints are kept under it
    fills: bool = False  # one part, `finish` changes nothing, and `compute` writes into `out` if given it
    timed_points: int | None = None  # in a task, if a measured time has set them
    may_settle: bool = False  # whether `settled` can ever be true

    @abstractmethod
    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        """One part of any region of the result. `out`, for a job that `fills`, has its ints zeroed."""

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        """Combine two parts, their tallies too. It may reuse the arrays of `earlier`."""
        raise NotImplementedError

    def settled(self, merged: Arrays) -> bool:
        """Whether the merge of a block's first parts is enough, so that the rest need not be computed."""
        return False

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        """The region's variables, and its tally."""
        return merged

    def prepare(self) -> None:
        """Compile or load the machine code in this process, so that a model's faults show before any work."""
        self.problem.evaluator.prepare()
