"""A hull's buoyancy, stability and load curves by brute force, sharing no code with the kernels.

The hull is cut into thin slices along x, and each slice is summed over many thin layers.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from kernels.salvage import Bottom, Compartment, Offsets, Slings, Weight, Wreck
from tests.kernels.salvage_reference import balance, random_group, whole_volume

SLICES, LAYERS = 1500, 400


def tabulated(length, beam, height, block, waterplane, draft):
    """The offsets that particulars stand for."""
    x, z = np.linspace(0, length, 41), np.unique([*draft * (np.arange(21) / 20) ** 2, height])
    along = 1 - abs(2 * x / length - 1) ** (waterplane / (1 - waterplane))
    return Offsets(x, z, beam / 2 * np.outer(along, np.minimum(z / draft, 1) ** (waterplane / block - 1)))


def half_breadths(offsets, x, z):
    def weights(at, places):
        return np.transpose([np.interp(at, places, unit) for unit in np.eye(len(places))])

    return weights(x, offsets.stations) @ offsets.half_breadths @ weights(z, offsets.waterlines).T


class Sliced:
    """A hull at one trim and draft. `air` is the volume that each slice gains, and so ΔB/ρg."""

    def __init__(self, offsets, compartments, permeability, breaks, pivot_x, trim, draft):
        ends = offsets.stations[[0, -1]]
        breaks = [*breaks, *(bound for each in compartments for bound in each[:2])]
        self.edges = np.unique(np.clip([*np.linspace(*ends, SLICES + 1), *breaks], *ends))
        self.x, self.dx = (self.edges[1:] + self.edges[:-1]) / 2, np.diff(self.edges)
        self.z = np.linspace(*offsets.waterlines[[0, -1]], LAYERS + 1)
        self.breadth = 2 * half_breadths(offsets, self.x, self.z)
        self.area, self.moment = (
            cumulative_trapezoid(self.breadth * self.z**power, self.z, initial=0) for power in (0, 1)
        )
        self.sine, self.cosine = math.sin(math.radians(trim)), math.cos(math.radians(trim))

        sea = draft + pivot_x * self.sine
        hull = Compartment(*ends, "open")
        gained = -(1 - permeability) * (self.under(hull, np.inf) - self.under(hull, sea))
        self.unfillable = (1 - permeability) * self.under(hull, np.inf)[0].sum()
        for each in compartments:
            own = permeability if math.isnan(each.permeability) else each.permeability
            whole, wet = self.under(each, np.inf), self.under(each, sea)
            gained += (own - permeability) * (whole - wet) + own * (
                wet - self.under(each, self.level(each, sea))
            )
            self.unfillable += (permeability - own) * whole[0].sum()
        self.air, self.air_moment, self.inertia = gained

    def under(self, space, level):
        """Each slice's volume under `level`, its moment about z = 0, and its surface's second moment."""
        bottom, top = np.fmax(space.bottom, self.z[0]), np.fmin(space.top, self.z[-1])
        cut = (level - self.x * self.sine) / self.cosine

        def at(table, z):
            place = (np.clip(z, bottom, top) + 0 * self.x - self.z[0]) / (self.z[1] - self.z[0])
            layer, rows = np.minimum(place.astype(int), LAYERS - 1), np.arange(len(self.x))
            return table[rows, layer] + (place - layer) * (table[rows, layer + 1] - table[rows, layer])

        sums = [at(table, cut) - at(table, bottom) for table in (self.area, self.moment)]
        surface = at(self.breadth, cut) ** 3 / 12 / self.cosine * ((cut > bottom) & (cut < top))
        return np.array([*sums, surface]) * self.dx * ((self.x > space.aft) & (self.x < space.fore))

    def level(self, space, sea):
        if space.state == "open":
            return sea
        if space.state == "blown":
            return space.opening_x * self.sine + space.opening_z * self.cosine
        if space.fill in (0, 1):
            return np.inf if space.fill else -np.inf
        water = space.fill * self.under(space, np.inf)[0].sum()
        return brentq(lambda level: self.under(space, level)[0].sum() - water, -500, 500, xtol=1e-7)


def at_rest(wreck, groups, shape, offsets, compartments, weights, slings, permeability, trim, draft, aground):
    """What is left of the force and the moment, and the hull's outputs, at the given trim and draft."""
    breaks = [*(group.x for group in groups), *(x for each in weights for x in each[:2]), wreck.pivot_x]
    hull = Sliced(offsets, compartments, permeability, breaks, wreck.pivot_x, trim, draft)
    water, sine, cosine, x = wreck.water_density * 9.81, hull.sine, hull.cosine, hull.x

    def of_group(group, draft):
        lifts, shares, moment = balance(wreck._replace(weight=0.0), [group], shape, trim, draft)
        return lifts[0], shares[0] * whole_volume(group), moment

    points, sling_loads, stiffness = [], [], water * hull.inertia.sum()  # x, force, force·x, force·z
    for group, held in zip(groups, slings, strict=True):
        lift, _, moment = of_group(group, draft)
        along = (moment + lift * group.z * sine) / cosine + lift * wreck.pivot_x
        points.append((group.x, lift, along, lift * group.z))
        couple = abs(along - lift * group.x)
        sling_loads.append(
            (lift / 2 + couple / held.spacing) / group.number / math.cos(math.radians(held.angle))
        )
        waterplane = (of_group(group, draft + 1e-3)[1] - of_group(group, draft - 1e-3)[1]) / 2e-3
        stiffness += water * group.number * waterplane * held.y**2 * (lift > 0)

    load = sum((w.weight / (w.fore - w.aft) * hull.dx * ((x > w.aft) & (x < w.fore)) for w in weights), 0 * x)
    volumes = hull.area[:, -1] * hull.dx
    sums = [[volumes.sum(), volumes @ x], [volumes @ x, volumes @ x**2]]
    a, b = np.linalg.solve(sums, [wreck.weight - load.sum(), wreck.weight * wreck.weight_x - load @ x])
    load += volumes * (a + b * x)
    net = water * hull.air - load
    spread = np.array([net, net * x, water * hull.air_moment - load * wreck.weight_z])

    force, along, up = spread.sum(axis=1) + np.sum(points, axis=0)[1:]
    along -= force * wreck.pivot_x
    stiffness += along * sine + up * cosine
    if aground:
        points.append((wreck.pivot_x, -force, -force * wreck.pivot_x, 0.0))
    shear, bending = [], []
    for passed in (np.less, np.less_equal):
        sums = np.pad(np.cumsum(spread, axis=1), ((0, 0), (1, 0)))
        for place, *point in points:
            sums += np.outer(point, passed(place, hull.edges))
        # The hull's two ends are cut only from within.
        cuts = slice(1, None) if passed is np.less else slice(-1)
        (total, first, height), at = sums[:, cuts], hull.edges[cuts]
        shear += [*(total * cosine)]
        bending += [*((at * total - first) * cosine - (wreck.weight_z * total - height) * sine)]
    in_air = wreck.weight + water * hull.unfillable
    return {
        "force": force,
        "moment": along * cosine - up * sine,
        "hull_lift": water * hull.air.sum(),
        "weight_in_air": in_air,
        "gm_transverse": stiffness / in_air,
        "shear": np.abs(shear).max(),
        "sagging": max(0, *bending),
        "hogging": -min(0, *bending),
        "group_sling_load": sling_loads,
        "negative_weight": (a + b * offsets.stations[[0, -1]]).min() < 0,
    }


def random_offsets(random):
    """A hull with uneven stations, raked ends, and a keel that is not at z = 0."""
    length, beam, height = random.uniform([40, 8, 4], [120, 18, 10])
    x, z = (np.cumsum(random.uniform(0.3, 1, random.integers(3, 14))) for _ in range(2))
    x, z = (x - x[0]) / np.ptp(x), (z - z[0]) / np.ptp(z)
    fullness = np.outer(np.sin(np.pi * (0.1 + 0.9 * x)) ** 0.5, (0.05 + z) ** 0.3)
    y = beam / 2 * np.maximum(fullness - random.uniform(0, 0.3, fullness.shape), 0)
    return Offsets(length * x - random.uniform(0, 4), height * z - random.uniform(0, 0.5), y)


def random_lift(random, floating):
    """A wreck, groups, its offsets, compartments, weights and slings, a permeability and a bottom."""
    offsets = random_offsets(random)
    (aft, fore), (keel, deck) = offsets.stations[[0, -1]], offsets.waterlines[[0, -1]]
    compartments = []
    for start, end in pairwise(np.sort(random.uniform(aft, fore, random.integers(1, 5)))):
        tween = random.uniform(keel + 1, deck - 1)
        for bottom, top in (
            [(math.nan, tween), (tween, math.nan)] if random.random() < 0.3 else [(math.nan,) * 2]
        ):
            opening = random.uniform([start, np.fmax(bottom, keel)], [end, np.fmin(top, deck)])
            own, fill = random.choice([math.nan, 0.6, 0.98]), random.choice([0, 1, *random.uniform(0, 1, 3)])
            state = str(random.choice(["open", "blown", "sealed"]))
            compartments.append(Compartment(start, end, state, bottom, top, own, *opening, fill))
    length = fore - aft
    groups = [random_group(random, aft + (0 if floating else 0.4) * length, fore) for _ in range(3)]
    lifts = np.array([g.number * (1e4 * whole_volume(g) - g.weight - g.lift_loss) for g in groups])
    centre = lifts @ [group.x for group in groups] / lifts.sum() if floating else 0.45 * length
    weight = lifts.sum() * (random.uniform(0.4, 1) if floating else random.uniform(1.2, 1.7))
    wreck = Wreck(weight, centre + random.normal(0, 1), 0.5 * deck, random.uniform(0, 5))
    start = random.uniform(aft, fore - 10)
    weights = [Weight(start, start + random.uniform(1, 10), 0.1 * weight)][: random.integers(2)]
    slings = [Slings(*random.uniform([0, 1, 0], [10, 9, 40])) for _ in groups]
    bottom = Bottom(random.uniform(0.7 * deck, 0.4 * length))
    return wreck, groups, offsets, compartments, weights, slings, random.uniform(0.85, 1), bottom
