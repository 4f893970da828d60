"""The statuses and the flag that both squat models share. Each method has a flag of its own in its table."""

OK = 0
AGROUND = 1
DOES_NOT_FIT = 2
CRITICAL_SPEED = 3
INVALID = 4  # direct calls only: the engine refuses such input
IMPOSSIBLE_HULL = 5

NEGATIVE_CLEARANCE = 256
