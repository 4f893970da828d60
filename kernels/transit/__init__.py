"""A ship's transit along a route while the tide moves. Her squat comes from `kernels.squat`."""

from kernels.transit._passage import NO_HEADWAY, draft_in_water
from kernels.transit._tide import NO_TIDE

__all__ = ["NO_HEADWAY", "NO_TIDE", "draft_in_water"]
