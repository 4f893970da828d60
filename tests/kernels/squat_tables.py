"""The three tables of Klementyev, Churin and Zubkova: squat at the stern in metres, as printed."""

RATIOS = (0.5, 0.6, 0.7, 0.8, 0.9)  # draft over depth
MEDIUM, SLOW = 4.275, 2.85  # m/s, inferred
TOLERANCE = 0.003

# (table, method, rake gap, speed): the column
COLUMNS = {
    (1, "pavlenko", True, MEDIUM): (0.021, 0.025, 0.023, 0.027, 0.031),
    (1, "sukhomel", True, MEDIUM): (0.272, 0.298, 0.322, 0.385, 0.385),
    (1, "polunin", True, MEDIUM): (0.400, 0.465, 0.531, 0.591, 0.661),
    (1, "pavlenko", True, SLOW): (0.0060, 0.0070, 0.0076, 0.0082, 0.0086),
    (1, "sukhomel", True, SLOW): (0.121, 0.133, 0.143, 0.172, 0.172),
    (1, "polunin", True, SLOW): (0.178, 0.207, 0.236, 0.265, 0.294),
    (2, "shanchurov", True, MEDIUM): (0.169, 0.185, 0.241, 0.257, 0.273),
    (2, "vgavt", False, MEDIUM): (0.208, 0.228, 0.247, 0.264, 0.279),
    (2, "vgavt", True, MEDIUM): (0.239, 0.262, 0.284, 0.303, 0.321),
    (2, "shanchurov", True, SLOW): (0.080, 0.088, 0.107, 0.114, 0.121),
    (2, "vgavt", False, SLOW): (0.063, 0.069, 0.074, 0.080, 0.085),
    (2, "vgavt", True, SLOW): (0.106, 0.116, 0.125, 0.135, 0.143),
    (3, "polunin", True, MEDIUM): (0.401, 0.466, 0.531, 0.596, 0.661),
    (3, "shanchurov", True, MEDIUM): (0.145, 0.154, 0.200, 0.214, 0.227),
    (3, "vgavt", True, MEDIUM): (0.248, 0.272, 0.294, 0.314, 0.333),
    (3, "polunin", True, SLOW): (0.178, 0.207, 0.236, 0.265, 0.294),
    (3, "shanchurov", True, SLOW): (0.063, 0.068, 0.089, 0.095, 0.101),
    (3, "vgavt", True, SLOW): (0.110, 0.121, 0.130, 0.140, 0.148),
}

# These columns were evidently worked at another speed.
OTHER_SPEED = {(1, "pavlenko", True, SLOW): 2.35, (2, "vgavt", False, SLOW): 2.35}
# (column, ratio): what the paper seems to have meant
CORRECTED = {
    ((1, "polunin", True, MEDIUM), 0.8): 0.596,  # as table 3 prints it
    ((1, "pavlenko", True, MEDIUM), 0.6): 0.023,  # swapped with the next
    ((1, "pavlenko", True, MEDIUM), 0.7): 0.025,
}
# Printed 4–6 mm high.
TOO_HIGH = {
    ((2, "shanchurov", True, SLOW), 0.5),
    ((2, "shanchurov", True, SLOW), 0.6),
    ((3, "shanchurov", True, MEDIUM), 0.5),
}


def assert_column(column, found):
    for ratio, printed, ours in zip(RATIOS, COLUMNS[column], found, strict=True):
        if (column, ratio) in TOO_HIGH:
            assert 0.0035 < printed - ours < 0.0065, (column, ratio)
        else:
            assert abs(CORRECTED.get((column, ratio), printed) - ours) <= TOLERANCE, (column, ratio)
