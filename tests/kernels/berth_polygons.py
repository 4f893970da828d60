"""The berth by polygon clipping and general-purpose solvers, sharing no formula with the kernels."""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def clip(polygon, axis, limit):
    """The part of a convex polygon whose coordinate `axis` is at most `limit`."""
    kept = []
    for a, b in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        if a[axis] <= limit:
            kept.append(a)
        if (a[axis] < limit < b[axis]) or (b[axis] < limit < a[axis]):
            share = (limit - a[axis]) / (b[axis] - a[axis])
            other = a[1 - axis] + share * (b[1 - axis] - a[1 - axis])
            kept.append((other, limit) if axis else (limit, other))
    return kept


def moments(polygon):
    """Area, ∫x dA and ∫y dA, by the shoelace formula."""
    area = x = y = 0.0
    for a, b in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        cross = a[0] * b[1] - b[0] * a[1]
        area, x, y = area + cross / 2, x + cross * (a[0] + b[0]) / 6, y + cross * (a[1] + b[1]) / 6
    return np.array([area, x, y])


def chord(polygon, y):
    xs = [point[0] for point in clip(polygon, 1, y) if point[1] == y]
    return (min(xs), max(xs)) if xs else (0.0, 0.0)


class Polygons:
    def __init__(self, case):
        self.height, self.width, self.share = case["height"], case["width"], case["permeability"]
        knuckle = case["bow_ratio"] * self.height
        bow = knuckle / math.tan(math.radians(case["bottom_angle"]))
        stern = -self.height * math.tan(math.radians(case["stern_angle"]))
        self.hull = [(0.0, 0.0), (bow, knuckle), (bow, self.height), (stern, self.height)]
        self.length = bow - stern
        self.fill = case["fill_ratio"] * self.height
        self.steel = case["hull_density"] / case["water_density"] * moments(self.hull)

    def water(self, wall):
        return clip(clip(self.hull, 1, self.fill), 0, wall)

    def weight(self, wall):
        return self.steel + self.share * moments(self.water(wall))

    def buoyancy(self, draft):
        return moments(clip(self.hull, 1, draft))

    def trimming(self, wall):
        """The moment that trims by the bow, or NaN if the berth sinks."""
        weight = self.weight(wall)
        if weight[0] >= moments(self.hull)[0]:
            return math.nan
        draft = brentq(lambda y: self.buoyancy(y)[0] - weight[0], 0, self.height, xtol=1e-14)
        return weight[1] - self.buoyancy(draft)[1]

    def heights(self, draft, weight_y, surfaces):
        """GM in trim and heel with the given free surfaces."""
        area, _, buoyancy_y = self.buoyancy(draft)
        length, s = np.ptp(chord(self.hull, draft)), np.array(surfaces)
        inertia = [length**3 - self.share * np.sum(s**3), (length - self.share * s.sum()) * self.width**2]
        return (np.array(inertia) / 12 - weight_y + buoyancy_y) / area

    def walls(self, wall, y, draft):
        middle = sum(chord(self.hull, min(draft, self.height))) / 2
        stern, bow = chord(self.hull, min(y, self.height))
        half = min(bow - middle, middle - max(wall, stern))
        return middle - half, middle + half

    def sink(self, wall, draft, bottom):
        """Fill from the height `bottom`. The solution is the draft and the water's area and moments."""

        def rates(y, state):
            left, right = self.walls(wall, y, state[0])
            stern, bow = chord(self.hull, min(state[0], self.height))
            layer = self.share * (right - left)
            return layer / (bow - stern), layer, layer * (left + right) / 2, layer * y

        def awash(y, state):
            return state[0] - self.height

        awash.terminal = True
        span = (bottom, self.height)
        settings = {"rtol": 1e-11, "atol": 1e-13, "max_step": self.height / 50}
        return solve_ivp(rates, span, [draft, 0, 0, 0], events=awash, dense_output=True, **settings)


def random_berths(n, seed):
    """Berths far wider in range than any that would be built, with the bounds themselves among them."""
    random = np.random.default_rng(seed)

    def sometimes(value, low, high):
        return np.where(random.random(n) < 0.1, value, random.uniform(low, high, n))

    return {
        "height": 10 ** random.uniform(-1, 1, n),
        "width": 10 ** random.uniform(-1, 1.3, n),
        "bottom_angle": random.uniform(2, 70, n),
        "stern_angle": sometimes(0, 0, 70),
        "bow_ratio": sometimes(1, 0.03, 1),
        "hull_density": np.where(
            random.random(n) < 0.3, 10 ** random.uniform(0, 2, n), random.uniform(50, 1100, n)
        ),
        "water_density": random.uniform(990, 1030, n),
        "permeability": sometimes(1, 0.1, 1),
        "fill_ratio": sometimes(1, 0.1, 1),
    }


def each(cases):
    return [dict(zip(cases, map(float, values), strict=True)) for values in zip(*cases.values(), strict=True)]
