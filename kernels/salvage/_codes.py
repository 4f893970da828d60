"""The choices, statuses and flags of the salvage models."""

SHAPES = ("cylinder", "box", "box_low")
CYLINDER, BOX, BOX_LOW = range(3)

RIGS = ("side", "keel_slings", "point")
SIDE, KEEL_SLINGS, POINT = range(3)

# Statuses
OK = 0
NO_EQUILIBRIUM = 1
PIVOT_LIFTS = 2
TOO_LITTLE_LIFT = 3
NO_STABLE_EQUILIBRIUM = 4
IMPOSSIBLE_PONTOON = 5
WEIGHT_BEHIND_PIVOT = 6
SEARCH_FAILED = 7

# Flags
NO_LIFTOFF = 1
TRIM_OVER_LIMIT = 2
HULL_BREAKS_SURFACE = 4
PONTOON_GOING_SLACK = 8
BEYOND_LOSS_TABLE = 16
