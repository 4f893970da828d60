"""The channel's forces and moments as the docs print them, in NumPy, sharing no code with the kernels."""

import numpy as np

KNOT = 1852 / 3600
CONTAINER_SHIP = {
    "length": 230.0,
    "beam": 32.2,
    "draft": 10.8,
    "block_coefficient": 0.651,
    "ship_type": "container",
    "side_area": 5500.0,
    "front_area": 1100.0,
    "rudder_area": 45.3,
    "rudder_height": 9.9,
    "propeller_diameter": 7.9,
}
CHECK_CASE = CONTAINER_SHIP | {"speed": 8 * KNOT, "depth": 16.2, "port_edge": -100.0, "starboard_edge": 100.0}

# Changes to CHECK_CASE, then drift, helm and swept width.
_BY_KIJIMA = [
    ({"wind_speed": 15, "wind_angle": 90, "walled": False}, 2.3968, -13.4026, 41.7904),
    ({"wind_speed": 15, "wind_angle": 90}, 1.9539, -14.1812, 40.0233),
    ({"wind_speed": 10, "wind_angle": 130}, 0.4465, -5.5924, 33.9914),
    ({"wind_speed": 10, "wind_angle": -130}, -0.4465, 5.5924, 33.9914),
    ({"wind_speed": 15, "wind_angle": 60, "wind_is_apparent": True}, 1.9270, -10.5808, 39.9159),
    ({"wind_speed": 0, "wind_angle": 0, "track": 30}, -0.3882, 7.6148, 33.7576),
    ({"wind_speed": 25, "wind_angle": 120}, 3.2519, np.nan, 45.1951),
]

_DEEP_AND_OPEN = {"wind_speed": 15, "wind_angle": 90, "depth": np.inf, "walled": False}
_ONE_WALL = {"port_edge": -60, "starboard_edge": 60, "port_walled": False}
CHECK_VALUES = [
    *((changes | {"hull_law": "kijima"}, *values) for changes, *values in _BY_KIJIMA),
    ({"wind_speed": 15, "wind_angle": 90}, 2.3526, -18.1971, 41.6142),
    (_DEEP_AND_OPEN, 5.0572, -15.1260, 52.3491),
    (_DEEP_AND_OPEN | {"speed": 6 * KNOT, "wind_speed": 20, "wind_angle": 60}, 12.8928, -21.2220, 82.7077),
    (_DEEP_AND_OPEN | {"current_speed": KNOT, "current_angle": 90}, 5.2079, -13.4787, 80.7948),
    (_DEEP_AND_OPEN | {"current_speed": KNOT, "current_angle": -90}, 4.8253, -16.6458, 41.6254),
    (_ONE_WALL | {"wind_speed": 0, "wind_angle": 0}, -1.3728, 21.9637, 37.7012),
]

MEASURED = {
    "side_drag": 0.8,
    "head_drag": 0.5,
    "stern_drag": 0.62,
    "cross_force": 0.45,
    "force_linear": 0.31,
    "force_quadratic": 1.1,
    "force_cubic": 1.6,
    "moment_linear": 0.12,
    "moment_cubic": 0.1,
    "moment_quadratic": -0.03,
    "force_linear_factor": 1.9,
    "force_quadratic_factor": 2.4,
    "moment_linear_factor": 2.1,
    "bank_force": 0.2,
    "bank_moment": 0.04,
    "wake_fraction": 0.3,
    "wake_ratio": 1.05,
    "race_factor": 0.48,
    "flow_straightening": 0.4,
    "rudder_lift_slope": 2.8,
    "rudder_hull_share": 0.27,
    "steering_centre": -105.0,
    "thrust": 400000.0,
}

BLENDERMANN = {
    "car_carrier": (0.95, 0.55, 0.60, 0.80),
    "cargo": (0.85, 0.65, 0.55, 0.40),
    "cargo_deck_containers": (0.85, 0.55, 0.50, 0.40),
    "container": (0.90, 0.55, 0.55, 0.40),
    "ferry": (0.90, 0.45, 0.50, 0.80),
    "fishing": (0.95, 0.70, 0.70, 0.40),
    "lng": (0.70, 0.60, 0.65, 0.50),
    "offshore_supply": (0.90, 0.55, 0.80, 0.55),
    "passenger": (0.90, 0.40, 0.40, 0.80),
    "research": (0.85, 0.55, 0.65, 0.60),
    "tanker_loaded": (0.70, 0.90, 0.55, 0.40),
    "tanker_ballast": (0.70, 0.75, 0.55, 0.40),
}


def crabbing(case):
    """The angle of her velocity through the water, and her speed along the channel, from the vector sum."""
    stream = -case.get("current_speed", 0) * np.exp(1j * np.radians(case.get("current_angle", 0)))
    with np.errstate(invalid="ignore"):
        through_water = np.sqrt(case["speed"] ** 2 - stream.imag**2) - 1j * stream.imag
    return np.angle(through_water), (through_water + stream).real


def wind(case, beta):
    """The wind's side force and moment."""
    table = np.array([BLENDERMANN[name] for name in np.atleast_1d(case["ship_type"])]).T
    names = ("side_drag", "head_drag", "stern_drag", "cross_force")
    c_t, c_head, c_stern, d = (case.get(name, row) for name, row in zip(names, table, strict=True))
    apparent = case.get("wind_is_apparent", False)
    air = case["wind_speed"] * np.exp(1j * np.radians(case["wind_angle"]))
    crab, ground_speed = crabbing(case)
    air = np.where(apparent, air, (air + ground_speed) * np.exp(-1j * (beta + crab)))
    theta = np.angle(air)
    c_l = np.where(abs(theta) <= np.pi / 2, c_head, c_stern)
    peak = 1 - d / 2 * (1 - c_l * case["front_area"] / (c_t * case["side_area"])) * np.sin(2 * theta) ** 2
    force = -0.5 * 1.225 * abs(air) ** 2 * case["side_area"] * c_t * np.sin(theta) / peak
    overall = case.get("length_overall", case["length"])
    return force, force * (case.get("side_centroid", 0) - 0.18 * overall * (abs(theta) - np.pi / 2))


def water(case, beta):
    """The side force and moment of the hull and the banks."""
    length, beam, draft, block = (case[name] for name in ("length", "beam", "draft", "block_coefficient"))
    port, starboard, walled = case["port_edge"], case["starboard_edge"], case.get("walled", True)
    k, e, c, h = 2 * draft / length, draft * (1 - block) / beam, block * beam / draft, draft / case["depth"]
    to_port, to_starboard = case.get("port_walled", walled), case.get("starboard_walled", walled)
    blockage = to_port * to_starboard * 0.98 * beam * draft / ((starboard - port) * case["depth"])
    q = 0.5 * 1025 * length * draft * case["speed"] ** 2 / (1 - blockage) ** 2

    f1, f2, f3 = (
        case.get(f"{name}_factor", (1 - h) ** -n - h)
        for name, n in [
            ("force_linear", 0.4 * c),
            ("force_quadratic", 1.74 - 0.26 * c),
            ("moment_linear", 0.425 * c),
        ]
    )
    by_kijima = (
        case.get("force_linear", np.pi * k / 2 + 1.4 * block * beam / length) * f1 * beta
        + case.get("force_quadratic", 2.5 * e + 0.5) * f2 * beta * abs(beta),
        case.get("moment_linear", k) * f3 * beta
        + case.get("moment_quadratic", 0.066 - 0.96 * e) * beta * abs(beta),
    )
    by_cubic = (
        case.get("force_linear", 1.59 * np.pi * draft / length) * f1 * beta
        + case.get("force_cubic", 0.185 * length / beam + 0.48) * f2 * beta**3,
        case.get("moment_linear", 0.62 * np.pi * draft / length) * f3 * beta
        + case.get("moment_cubic", 0.66 - 0.69 * block) * beta**3,
    )
    is_kijima = np.asarray(case.get("hull_law", "cubic")) == "kijima"
    force = q * np.where(is_kijima, by_kijima[0], by_cubic[0])
    moment = q * length * np.where(is_kijima, by_kijima[1], by_cubic[1])
    track = case.get("track", (port + starboard) / 2)
    nearness = to_starboard * beam / (starboard - track) - to_port * beam / (track - port)
    b = 1025 * block * beam * draft * case["speed"] ** 2 * nearness
    return (
        force + b * case.get("bank_force", 0.0926 + 0.372 * h**2),
        moment - b * length * case.get("bank_moment", 0.0025 + 0.0755 * h**2),
    )


def _hull_share(case):
    return case.get("rudder_hull_share", 0.627 * case["block_coefficient"] - 0.153)


def _lever(case):
    a_h = _hull_share(case)
    return case.get("steering_centre", (-0.5 * case["length"] + a_h * -0.4 * case["length"]) / (1 + a_h))


def rudder(case, beta, delta):
    """The rudder's side force and moment, from its normal force at the angle of attack δ − φ."""
    length, beam, draft, block = (case[name] for name in ("length", "beam", "draft", "block_coefficient"))
    speed, diameter, area = case["speed"], case["propeller_diameter"], case["rudder_area"]
    w = case.get("wake_fraction", 0.5 * block - 0.05)
    epsilon = case.get("wake_ratio", 2.26 - 1.82 * (1 - w))
    kappa = case.get("race_factor", 0.55 / epsilon)
    aspect, eta = case["rudder_height"] ** 2 / area, np.minimum(1, diameter / case["rudder_height"])
    friction = 0.075 / (np.log10(speed * length / 1.19e-6) - 2) ** 2
    resistance = 1.25 * friction * 0.5 * 1025 * speed**2 * length * (1.7 * draft + block * beam)
    u_p = (1 - w) * speed * np.cos(beta)
    c_t = case.get("thrust", resistance / 0.8) / (0.5 * 1025 * u_p**2 * np.pi * diameter**2 / 4)
    u_r = epsilon * u_p * np.sqrt(eta * (1 + kappa * (np.sqrt(1 + c_t) - 1)) ** 2 + 1 - eta)
    v_r = speed * case.get("flow_straightening", 2.06 * block * beam / length + 0.14) * beta
    slope = case.get("rudder_lift_slope", 6.13 * aspect / (aspect + 2.25))
    normal = 0.5 * 1025 * area * slope * (u_r**2 + v_r**2) * np.sin(delta - np.arctan(v_r / u_r))
    force = -(1 + _hull_share(case)) * normal * np.cos(delta)
    return force, _lever(case) * force


def residual(case, beta):
    """N − x_e·Y."""
    force, moment = (a + b for a, b in zip(wind(case, beta), water(case, beta), strict=True))
    return moment - _lever(case) * force


def imbalance(case, drift, helm):
    """What is left of the side forces, and of the moments, as a share of the sum of their sizes."""
    beta, delta = np.radians(drift), np.radians(helm)
    loads = np.array(np.broadcast_arrays(*wind(case, beta), *water(case, beta), *rudder(case, beta, delta)))
    forces, moments = loads[0::2], loads[1::2] / case["length"]
    size = abs(forces).sum(axis=0) + abs(moments).sum(axis=0)
    return abs(forces.sum(axis=0)) / size, abs(moments.sum(axis=0)) / size


def scan(case, intervals):
    """The drift of the change of sign nearest zero in degrees, or NaN, and the number of changes."""
    edges = np.linspace(-45, 45, intervals + 1)
    positive = residual(case, np.radians(edges)[:, None]) > 0
    changes = positive[1:] != positive[:-1]
    middles = (edges[1:] + edges[:-1]) / 2
    nearest = middles[np.where(changes, abs(middles)[:, None], np.inf).argmin(axis=0)]
    return np.where(changes.any(axis=0), nearest, np.nan), changes.sum(axis=0)


def fleet(n, seed, speed=(1, 8), wind_speed=(0, 30), wind_angle=(-360, 360)):
    """`n` random ships, afloat in random channels."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return random.uniform(low, high, n)

    length = between(40, 400)
    beam = length / between(4, 9)
    draft = beam * between(0.12, 0.45)
    side_area = length * beam * between(0.15, 1.2)
    rudder_area = length * draft * between(0.012, 0.04)
    width = beam * between(1.5, 12)
    port_edge = -width * between(0, 1)
    return {
        "length": length,
        "length_overall": length * between(1, 1.08),
        "beam": beam,
        "draft": draft,
        "block_coefficient": between(0.45, 0.88),
        "ship_type": random.choice(list(BLENDERMANN), n),
        "side_area": side_area,
        "front_area": side_area * between(0.1, 0.5),
        "side_centroid": length * between(-0.2, 0.2),
        "rudder_area": rudder_area,
        "rudder_height": np.sqrt(rudder_area * between(1.2, 2.4)),
        "propeller_diameter": draft * between(0.5, 0.8),
        "speed": between(*speed),
        "depth": draft * (1 + 10 ** between(-1, 1)),
        "wind_speed": between(*wind_speed),
        "wind_angle": between(*wind_angle),
        "wind_is_apparent": between(0, 1) < 0.15,
        "port_edge": port_edge,
        "starboard_edge": port_edge + width,
        "track": port_edge + width * between(0.3, 0.7),
        "port_walled": between(0, 1) < 0.7,
        "starboard_walled": between(0, 1) < 0.7,
        "hull_law": random.choice(["cubic", "kijima"], n),
        "current_speed": between(0, 0.6 * speed[0]) * (between(0, 1) < 0.5),
        "current_angle": between(-180, 180),
    }


def one_of(cases, index):
    return {name: values[index].item() for name, values in cases.items()}
