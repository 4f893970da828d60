"""Random functions of four numbers, with branches, early returns, errors, loops and table look-ups."""

import math
import random

import numpy as np

INPUTS = "abcd"
TABLE = np.array([0.5, 1.25, -2.0, 3.5, 0.75])
KNOTS = np.array([-2.0, -0.5, 0.0, 1.0, 3.0])

_OF_ONE = [
    *("math.sqrt({})", "math.log(abs({}) + 0.1)", "math.log10({} + 2)", "math.exp(math.sin({}))"),
    *(
        "math.cos({})",
        "math.atan({})",
        "math.tanh({})",
        "math.erf({})",
        "math.asin({} / 3)",
        "abs({}) ** 0.37",
    ),
    *(
        "{} ** 2",
        "-{}",
        "float(math.floor({}))",
        "{} % 1.5",
        "TABLE[int({})]",
        "(1.5, 2.5, -1.0)[int({}) % 3]",
    ),
    *("float(7 // int({}))", "np.interp({}, KNOTS, TABLE)", "helper({})"),
]
_OF_TWO = [
    *("{} + {}", "{} - 0.7 * {}", "{} * {}", "{} / {}", "min({}, {})", "max({}, {})", "math.atan2({}, {})"),
    *("(abs({}) + 0.5) ** math.sin({})", "math.hypot({}, {})"),
]


def helper(x):
    if x > 2.5:
        raise ValueError("too large")
    return x * 1.5 if x > 0 else 0.25


class _Author:
    def __init__(self, seed):
        self.random, self.count = random.Random(seed), 0

    def value(self, names, depth=2):
        draw = self.random.random()
        if depth == 0 or draw < 0.2:
            return self.random.choice(names)
        if draw < 0.55:
            return f"({self.random.choice(_OF_ONE).format(self.value(names, depth - 1))})"
        first, second = (self.value(names, depth - 1) for _ in range(2))
        if draw < 0.9:
            return f"({self.random.choice(_OF_TWO).format(first, second)})"
        return f"({first} if {self.test(names)} else {second})"

    def test(self, names, rare=False):
        one = f"{self.value(names, 1)} > {self.random.uniform(*(2, 3) if rare else (-1, 2)):.3f}"
        if self.random.random() < 0.3:
            return f"{one} {'and' if rare else self.random.choice(['and', 'or'])} {self.test(names)}"
        return one

    def statements(self, names, count, depth):
        """Those of the outermost level add new names. The others change the names that exist."""
        lines = []
        for _ in range(count):
            kind = self.random.choice("aaaiirefwm" if depth else "aare")
            target, self.count = self.random.choice(names), self.count + 1
            new = f"v{self.count}"
            if kind == "a" and depth == 2:
                lines.append(f"{new} = {self.value(names)}")
                names.append(new)
            elif kind == "a":
                lines.append(f"{target} = {self.value(names)}")
            elif kind == "i":
                lines += [
                    f"if {self.test(names)}:",
                    *self.body(names, depth),
                    "else:",
                    *self.body(names, depth),
                ]
            elif kind == "r":
                lines += [f"if {self.test(names, True)}:", f"    return {self.value(names)}, {target}"]
            elif kind == "e":
                lines += [f"if {self.test(names, True)}:", "    raise ValueError('refused')"]
            elif kind == "f":
                turns = self.random.choice(["3", f"int(min(abs({target}), 4.0))"])
                lines += [f"for {new} in range({turns}):", *self.body(names, depth)]
                lines += [f"    if {self.test(names, True)}:", "        break"]
            elif kind == "w":  # It would never end where its test does not hold.
                lines += [f"if {target} > 0.01:", f"    {new} = 0.0", f"    while {new} < 2.0:"]
                lines += [f"        {new} += {target}", f"    {self.random.choice(names)} = {new}"]
            else:
                lines += [f"{new} = np.zeros(3)", f"{new}[int({target}) % 3] = {self.value(names, 1)}"]
                lines.append(f"{target} = {new}[0] + 2 * {new}[1] + 0.5")
        return lines

    def body(self, names, depth):
        return [f"    {line}" for line in self.statements(names, self.random.randint(1, 2), depth - 1)]


def generate(seed, statements=7):
    """A function and its source."""
    author, names = _Author(seed), list(INPUTS)
    lines = author.statements(names, statements, 2)
    lines.append(f"return {' + '.join(names)}, {author.value(names)}")
    source = f"def generated({', '.join(INPUTS)}):\n" + "".join(f"    {line}\n" for line in lines)
    scope = {"math": math, "np": np, "TABLE": TABLE, "KNOTS": KNOTS, "helper": helper, "__name__": __name__}
    exec(source, scope)
    return scope["generated"], source
