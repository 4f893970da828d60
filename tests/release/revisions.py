"""The fixed values of each revision of a built-in model.

After raising a model's revision, store them with `python -m tests.release.revisions MODEL`.
"""

import sys
from pathlib import Path

import sweep
from sweep._model.registry import find
from tests.release.runs import GRIDS

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASED = FIXTURES / "release_0_1"

# A model that came after the release adds its grid here. So does a revision that needs other points.
POINTS = GRIDS | {
    "transit": {
        "length": 230,
        "beam": 32.2,
        "draft": [9, 10.8, 12.5],
        "block_coefficient": 0.651,
        "speed": [3, 5],
        "heel": 1,
        "water_density": 1010,
        "departure": {"step": "4 h"},
        "route": [
            {"name": "bar", "distance": 6000, "depth": 11.5, "current": -0.5},
            {"name": "reach", "distance": 4000, "depth": 11, "width": 160, "speed_limit": 4, "tide_lag": 900},
        ],
        "tide": {
            "time": ["2025-06-01 00:00", "2025-06-01 06:12", "2025-06-01 12:25"],
            "height": [0.4, 3.8, 0.2],
        },
    }
}


def revision(name):
    return find(name)._revision


def fixed_values(name):
    if name in GRIDS and revision(name) == 1:
        return RELEASED / f"{name}.nc"
    return FIXTURES / "revisions" / f"{name}_{revision(name)}.nc"


if __name__ == "__main__":
    path = fixed_values(sys.argv[1])
    if path.parent == RELEASED:
        sys.exit(
            f"The values of revision 1 are the release's own. Raise the revision of {sys.argv[1]} first."
        )
    path.parent.mkdir(exist_ok=True)
    sweep.save(sweep.run(sys.argv[1], POINTS[sys.argv[1]]), path, overwrite=True).close()
    print(f"Wrote {path}")
