"""The channel's statuses and flags."""

OK = 0
CANNOT_HOLD = 1  # no helm gives the side force that is needed
NO_BALANCE = 2  # no drift within 45° balances the moments
AGROUND = 3
NO_ROOM = 4  # the edges have crossed, or walls shut out the track or the midship section
NO_STEERAGE = 5  # the ship is at rest
UNRESOLVED = 6  # the loads overflow, or vary too sharply with drift to be searched
CURRENT_TOO_STRONG = 7  # she cannot stay on the track, or makes no way along it

HELM_OVER_LIMIT = 1
NO_MARGIN = 2
LARGE_DRIFT = 4
VERY_SHALLOW = 8
OFF_CENTRE_SHALLOW = 16
UNUSUAL_HULL = 32
OVER_CRITICAL_SPEED = 64
UNUSED_COEFFICIENT = 128
