"""Constants that every system shares."""

import math

GRAVITY = 9.81  # m/s²
KNOT = 1852 / 3600  # m/s
DEGREE = math.pi / 180  # rad
MIDSHIP_COEFFICIENT = 0.98  # the midship section's area over beam × draft
