"""An independent calculation of the forces on a wreck, and random wrecks to try it on.

It shares no formula with the kernels: everything is placed in the water's axes, a box is a polygon cut by the
surface, and a cylinder is integrated adaptively.
"""

import math

import numpy as np
from scipy.integrate import quad_vec

from kernels.salvage import Bottom, Group, Wreck

TONNE = 9810.0
PONTOON = {"diameter": 5.0, "length": 13.5, "cone_length": 1.5, "end_diameter": 3.6, "weight": 50 * TONNE}
WRECK = Wreck(1300 * TONNE, 36.0, 4.0)


def alongside(x, z=3.0, **changes):
    return Group("side", 2, x, z, lift_loss=10 * TONNE, **PONTOON)._replace(**changes)


ON_KEEL_SLINGS = Group("keel_slings", 2, 54.0, 0.0, sling=9.0, **PONTOON)
ON_A_POINT = Group("point", 2, 54.0, 6.0, sling=3.0, **PONTOON)


def turn(angle):
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def whole_volume(group):
    big, small = group.diameter / 2, group.end_diameter / 2
    cone = math.pi * group.cone_length * (big**2 + big * small + small**2) / 3
    return math.pi * big**2 * (group.length - 2 * group.cone_length) + 2 * cone


def wet_box(group, immersion, angle):
    """Volume and first moments (along, up) of the equivalent box."""
    a, b = 2 * whole_volume(group) / (math.pi * group.diameter**2), math.pi * group.diameter / 8
    corners = np.array([(-a, -b), (a, -b), (a, b), (-a, b)])
    heights = corners @ turn(angle)[1] - immersion
    polygon = []
    for i in range(4):
        if (heights[i - 1] < 0) != (heights[i] < 0):
            share = heights[i - 1] / (heights[i - 1] - heights[i])
            polygon.append(corners[i - 1] + share * (corners[i] - corners[i - 1]))
        if heights[i] < 0:
            polygon.append(corners[i])
    if not polygon:
        return np.zeros(3)
    p, q = np.array(polygon), np.roll(polygon, -1, axis=0)
    cross = p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0]
    return group.diameter * np.array([cross.sum() / 2, *(cross @ (p + q) / 6)])


def outline(group):
    """Stations along the real pontoon, and the radius at each."""
    a, big, small = group.length / 2, group.diameter / 2, group.end_diameter / 2
    return np.array([-a, group.cone_length - a, a - group.cone_length, a]), np.array([small, big, big, small])


def wet_cylinder(group, immersion, angle):
    """Volume and first moments (along, up) of the real pontoon, by adaptive quadrature."""
    stations, radii = outline(group)
    sine, cosine = math.sin(angle), math.cos(angle)
    total = np.zeros(3)
    for u0, u1, r0, r1 in zip(stations, stations[1:], radii, radii[1:], strict=False):
        if u1 <= u0:
            continue
        slope = (r1 - r0) / (u1 - u0)

        def section(u, u0=u0, r0=r0, slope=slope):
            r = r0 + slope * (u - u0)
            if r <= 0:
                return np.zeros(3)
            arc = 2 * math.acos(min(max((u * sine - immersion) / (r * cosine), -1), 1))
            area = r * r * (arc - math.sin(arc)) / 2
            return np.array([area, area * u, -2 / 3 * (r * math.sin(arc / 2)) ** 3])

        grazes = [
            (immersion - side * (r0 - slope * u0)) / (sine + side * slope)
            for side in (cosine, -cosine)
            if sine + side * slope != 0
        ]
        points = [u for u in grazes if u0 < u < u1]
        total += quad_vec(section, u0, u1, points=points, epsabs=2e-8 * whole_volume(group), epsrel=0)[0]
    return total


def balance(wreck, groups, shape, trim, draft):
    """Each group's lift and submergence, and the moment that is left over about the pivot."""
    angle, water = math.radians(trim), wreck.water_density * 9.81
    rotation = turn(angle)
    moment = -wreck.weight * (rotation @ (wreck.weight_x - wreck.pivot_x, wreck.weight_z))[0]
    lifts, shares = [], []
    for group in groups:
        lever, height = rotation @ (group.x - wreck.pivot_x, group.z)
        tilt = 0.0 if group.rig == "point" else angle
        if group.rig != "side":
            thickness = group.diameter * (math.pi / 4 if shape == "box_low" else 1)
            height += group.sling + thickness / 2 * math.cos(tilt)
        volume, along, up = (wet_cylinder if shape == "cylinder" else wet_box)(group, draft - height, tilt)
        dead = group.weight + group.lift_loss
        if group.trim_loss:
            dead += np.interp(abs(math.degrees(tilt)), *np.transpose([(0, 0), *group.trim_loss]))
        lift = max(water * volume - dead, 0.0)
        if lift > 0 and group.rig == "side":
            buoyancy_lever = lever + (rotation @ (along, up))[0] / volume
            moment += group.number * (water * volume * buoyancy_lever - dead * lever)
        elif lift > 0:
            acts_at = (group.x - wreck.pivot_x + water * along / lift, group.z)
            moment += group.number * lift * (rotation @ acts_at)[0]
        lifts.append(group.number * lift)
        shares.append(volume / whole_volume(group))
    return np.array(lifts), np.array(shares), moment


def random_group(random, start, end):
    diameter = random.uniform(1.5, 8)
    length = diameter * random.uniform(0.7, 5)
    group = Group(
        rig=str(random.choice(["side", "keel_slings", "point"])),
        number=int(random.integers(1, 5)),
        x=random.uniform(start, end),
        z=random.uniform(0, 9),
        diameter=diameter,
        length=length,
        cone_length=length * random.choice([0, 0.5, *random.uniform(0, 0.5, 4)]),
        end_diameter=diameter * random.choice([0, 1, *random.uniform(0, 1, 4)]),
        weight=0.0,
        sling=random.uniform(0, 12),
    )
    weight, loss, *further = whole_volume(group) * 1e4 * random.uniform(0, [0.4, 0.1, 0.1, 0.1, 0.1])
    table = list(zip(np.sort(random.uniform(1, 50, 3)), np.cumsum(further), strict=True))
    return group._replace(weight=weight, lift_loss=loss, trim_loss=table if random.random() < 0.15 else ())


def random_case(random, floating=False):
    """A wreck, groups, a shape and a bottom, scaled so that most cases have an answer and some have none."""
    length, pivot = random.uniform(20, 150), random.uniform(-5, 10)
    start = 0 if floating else random.choice([-0.2, 0.4, 0.4]) * length
    groups = [random_group(random, pivot + start, pivot + length) for _ in range(random.integers(1, 7))]
    lifts = np.array([g.number * (1e4 * whole_volume(g) - g.weight - g.lift_loss) for g in groups])
    centre = lifts @ [g.x - pivot for g in groups] / lifts.sum()
    if floating:
        weight, arm = lifts.sum() * random.uniform(0.2, 1.05), centre + length * random.normal(0, 0.05)
    else:
        weight = lifts.sum() * random.uniform(0.9, 2)
        arm = max(centre * lifts.sum() / weight * random.uniform(0.2, 1.1), 0.5)
    wreck = Wreck(weight, pivot + arm, random.uniform(0, 9), pivot, random.uniform(1000, 1030))
    bottom = Bottom(random.uniform(3, 15 + 0.7 * length), random.uniform(0, 2), random.choice([0, 0.1]))
    return wreck, groups, str(random.choice(["cylinder", "box", "box_low"])), bottom
