"""Uncertain inputs: a distribution as the user gave it, checked and turned into an inverse CDF in SI."""

from __future__ import annotations

import hashlib
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sweep._engine.problem import Distribution
from sweep._errors import InputError, suggestion
from sweep._inputs import inverse_cdf
from sweep._inputs.inverse_cdf import Floats
from sweep._model.declare import Input
from sweep._values import units

# The parameters that each family needs, and those that it may have.
_FAMILIES = {
    "uniform": (("low", "high"), ()),
    "normal": (("mean", "sd"), ("low", "high")),
    "lognormal": (("mean", "sd"), ("low", "high")),
    "triangular": (("low", "mode", "high"), ()),
    "weibull": (("shape", "scale"), ("low", "high")),
    "choice": (("values",), ("weights",)),
}
_LOGNORMAL_BY_MEDIAN = (("median", "sigma"), ("low", "high"))
_PURE_NUMBERS = ("shape", "sigma")
_SCIPY = "scipy."


def is_distribution(value: object) -> bool:
    if isinstance(value, Mapping):
        return "dist" in value
    return hasattr(type(value), "support") and (hasattr(type(value), "ppf") or hasattr(type(value), "icdf"))


def read_distribution(value: Any, input: Input) -> Distribution:
    """Check a mapping such as {"dist": "normal", "mean": "8 kn", "sd": "1 kn"}, or a SciPy distribution."""
    try:
        if not isinstance(value, Mapping):
            return _from_scipy(value, input)
        given = {key: each for key, each in value.items() if key != "dist" and each is not None}
        family = str(value["dist"]).strip().lower()
        if family.startswith(_SCIPY):
            return _from_scipy(_freeze(family.removeprefix(_SCIPY), given), input)
        if family not in _FAMILIES:
            raise InputError(f"there is no distribution {value['dist']!r}. {suggestion(family, _FAMILIES)}")
        by_median = family == "lognormal" and ("median" in given or "sigma" in given)
        _check_keys(family, given, *(_LOGNORMAL_BY_MEDIAN if by_median else _FAMILIES[family]))
        return _choice(given, input) if family == "choice" else _continuous(family, given, input)
    except InputError as error:
        raise InputError(f"{input.name}: {error}") from None


def in_rising_order(distribution: Distribution, input: Input) -> Distribution:
    """The same distribution, whose values rise with the share. A choice of words stays as it was listed."""
    record = distribution.record
    if not distribution.choices or input.choices:
        return distribution
    order = np.argsort([_one_value(value, input)[0] for value in record["values"]], kind="stable")
    lists = {key: [record[key][place] for place in order] for key in ("values", "weights") if key in record}
    return replace(_choice(lists, input), record=record)


def describe(record: Mapping[str, Any]) -> str:
    """A distribution in a few words: "normal, mean 8 kn, sd 1 kn"."""

    def text(value: Any) -> str:
        if isinstance(value, list):
            return " / ".join(map(text, value))
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    return ", ".join(
        text(value) if key == "dist" else f"{key} {text(value)}" for key, value in record.items()
    )


def _check_keys(
    family: str, given: Mapping[str, Any], needed: tuple[str, ...], optional: tuple[str, ...]
) -> None:
    takes = f"It takes {', '.join(needed)}" + (f" and optionally {', '.join(optional)}." if optional else ".")
    for key in given:
        if key not in needed + optional:
            raise InputError(f"a {family} distribution has no parameter {key!r}. {takes}")
    for key in needed:
        if key not in given:
            raise InputError(f"the {family} distribution lacks '{key}'. {takes}")


def _plain(value: Any) -> Any:
    """A parameter as JSON can hold it."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{value.magnitude} {value.units}"
    return value.item() if isinstance(value, np.generic) else value


def _number(key: str, value: Any, target: str) -> tuple[float, str]:
    """A parameter in SI, and its unit as typed."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{key} = {value!r} is not a number. Give one number, with a unit if you like.")
    try:
        number, unit = units.split(value) if isinstance(value, str) else (float(value), "")
        converted = units.convert(number, unit, target)
    except (InputError, OverflowError) as error:
        raise InputError(f"{key} = {value!r}: {error}") from None
    if not math.isfinite(converted):
        raise InputError(f"{key} = {value!r} is not finite. Give a finite number.")
    # A spread is a difference, so the zero of a scale of temperature drops out.
    return (converted - units.convert(0.0, unit, target) if key == "sd" else converted), unit


def _continuous(family: str, given: Mapping[str, Any], input: Input) -> Distribution:
    _refuse_if_discrete(input, family)
    typed = {key: _plain(value) for key, value in given.items()}
    read = {key: _number(key, v, "1" if key in _PURE_NUMBERS else input.units) for key, v in typed.items()}
    si = {key: number for key, (number, _) in read.items()}
    positive = ["sd", "sigma", "median", "shape", "scale"]
    if family == "lognormal":
        positive.append("mean")
    for key in positive:
        if si.get(key, 1.0) <= 0:
            raise InputError(
                f"{key} = {typed[key]!r} must be above 0. For a fixed value, give just a number."
            )
    low, high = si.get("low", -math.inf), si.get("high", math.inf)
    if low >= high:
        raise InputError(f"low = {typed['low']!r} must be below high = {typed['high']!r}.")
    if "mode" in si and not low <= si["mode"] <= high:
        raise InputError(f"mode = {typed['mode']!r} must lie between low and high.")
    for key in ("low", "high"):
        if key in si:
            _check_bounds(f"{key} = {typed[key]!r}", si[key], input, taken=False)
    try:
        quantile = getattr(inverse_cdf, family)(**si)
    except ArithmeticError:
        raise InputError(
            f"the distribution ({describe({'dist': family, **typed})}) has no values that can be computed. "
            "Check its parameters and their units."
        ) from None
    _check_median(quantile, input)
    unit = next((unit for key, (_, unit) in read.items() if unit and key not in (*_PURE_NUMBERS, "sd")), "")
    flat = family == "uniform" and not _broken_bound(low, input) and not _broken_bound(high, input)
    return Distribution(quantile, unit, {"dist": family, **typed}, flat=flat)


def _listed(key: str, values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not np.iterable(values):
        raise InputError(f"{key} = {values!r} is not a list. Write it as [first, second].")
    return [_plain(value) for value in values]


def _choice(given: Mapping[str, Any], input: Input) -> Distribution:
    typed = {key: _listed(key, value) for key, value in given.items()}
    if not typed["values"]:
        raise InputError("the choice has no values. List at least one.")
    read = [_one_value(value, input) for value in typed["values"]]
    weights = [_number("weights", weight, "1")[0] for weight in typed.get("weights", [1.0] * len(read))]
    if len(weights) != len(read) or min(weights) < 0 or not 0 < sum(weights) < math.inf:
        raise InputError(
            f"weights = {typed['weights']!r} do not fit. Give one for each of the {len(read)} values, "
            "none negative and not all 0."
        )
    kept = [(value, weight) for (value, _), weight in zip(read, weights, strict=True) if weight > 0]
    values = [value for value, _ in kept]
    return Distribution(
        inverse_cdf.choice(values, [weight for _, weight in kept]),
        next((unit for _, unit in read if unit), ""),
        {"dist": "choice", **typed},
        choices=tuple(dict.fromkeys(values)),
    )


def _one_value(value: Any, input: Input) -> tuple[float, str]:
    word = str(value).strip().casefold()
    if input.choices:
        words = [choice.casefold() for choice in input.choices]
        if word not in words:
            raise InputError(f"{value!r} is not one of its choices. {suggestion(value, input.choices)}")
        return float(words.index(word)), ""
    if input.boolean:
        if word not in ("true", "false", "1", "0"):
            raise InputError(f"{value!r} is neither true nor false.")
        return float(word in ("true", "1")), ""
    if input.infinite and word in ("inf", "infinity"):
        return math.inf, ""
    number, unit = _number("value", value, input.units)
    if input.integer and number != round(number):
        raise InputError(f"{value!r} is not a whole number.")
    _check_bounds(f"the value {value!r}", number, input, taken=True)
    return number, unit


def _freeze(name: str, given: Mapping[str, Any]) -> Any:
    """The distribution of `scipy.stats` that a study file or a record names."""
    from scipy import stats

    known = {k: v for k, v in vars(stats).items() if isinstance(v, stats.rv_continuous | stats.rv_discrete)}
    if name not in known:
        raise InputError(f"SciPy has no distribution {name!r}. {suggestion(name, known)}")
    names = _scipy_parameters(known[name])
    shapes = known[name].numargs
    _check_keys(_SCIPY + name, given, names[:shapes], names[shapes:])
    for key, value in given.items():
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"{key} = {value!r} is not a plain number. SciPy's parameters are in SI units.")
    return known[name](**given)


def _scipy_parameters(family: Any) -> tuple[str, ...]:
    shapes = tuple((family.shapes or "").replace(",", " ").split())
    return (*shapes, "loc") if hasattr(family, "pmf") else (*shapes, "loc", "scale")


def _from_scipy(frozen: Any, input: Input) -> Distribution:
    from scipy import stats

    if (name := getattr(frozen, "name", None)) and getattr(stats, name, None) is frozen:
        raise InputError(f"scipy.stats.{name} has no parameters yet. Call it: scipy.stats.{name}(...).")
    quantile = partial(inverse_cdf.as_floats, frozen.ppf if hasattr(frozen, "ppf") else frozen.icdf)
    try:
        low, high = (float(np.asarray(end).item()) for end in frozen.support())
        probe = quantile(np.linspace(0, 1, 65)[1:-1])
    except (TypeError, ValueError):
        low = high = math.nan
    if not low <= high or not np.isfinite(probe).all():
        raise InputError("the SciPy distribution has invalid parameters. Give each as one valid number.")
    whole = bool((probe == np.round(probe)).all())
    if not whole or input.choices or (input.boolean and not 0 <= low <= high <= 1):
        _refuse_if_discrete(input, "SciPy")
    if math.isfinite(low) and math.isfinite(high):
        for end in (low, high):
            _check_bounds(f"the distribution reaches {end:g}, which", end, input, taken=whole)
    _check_median(quantile, input)

    family: Any = getattr(frozen, "dist", frozen)
    name = getattr(family, "name", None) or ""
    if family is not frozen and type(getattr(stats, name, None)) is type(family):
        given = dict(zip(_scipy_parameters(family), frozen.args, strict=False)) | frozen.kwds
        record = {"dist": _SCIPY + name, **{key: np.asarray(value).item() for key, value in given.items()}}
    else:
        # It cannot be rebuilt from a name, but a store can still tell it from any other.
        tails = quantile(np.array([1e-6, 1e-4, 1e-2, 1 - 1e-2, 1 - 1e-4, 1 - 1e-6]))
        digest = hashlib.sha256(" ".join(f"{x:.12g}" for x in (*probe, *tails)).encode()).hexdigest()[:16]
        record = {"dist": type(family).__name__, "median": float(probe[31]), "digest": digest}
    flat = name == "uniform" and not _broken_bound(low, input) and not _broken_bound(high, input)
    return Distribution(quantile, "", record, flat=flat)


def _refuse_if_discrete(input: Input, family: str) -> None:
    if input.choices or input.boolean or input.integer:
        kind = "whole numbers" if input.integer else "a few fixed values"
        raise InputError(
            f"it takes only {kind}, which this {family} distribution does not give. "
            'Use dist = "choice" with a list of values.'
        )


def _broken_bound(value: float, input: Input, *, taken: bool = True) -> str:
    """The bound that `value` breaks, in words. A value that is only approached may lie on any bound."""
    for words, bound, side, excluded in (
        ("above", input.above, 1, True),
        ("at least", input.at_least, 1, False),
        ("below", input.below, -1, True),
        ("at most", input.at_most, -1, False),
    ):
        if bound is not None and (side * (value - bound) < 0 or (value == bound and excluded and taken)):
            return f"{words} {bound:g} {units.label(input.units)}".strip()
    return ""


def _check_bounds(what: str, value: float, input: Input, *, taken: bool) -> None:
    if bound := _broken_bound(value, input, taken=taken):
        raise InputError(f"{what} is out of bounds. Keep the distribution {bound}.")


def _check_median(quantile: Callable[[Floats], Floats], input: Input) -> None:
    median = float(quantile(np.array([0.5]))[0])
    if not math.isfinite(median):
        raise InputError("the distribution's values are too large to compute with. Check its parameters.")
    _check_bounds(f"the distribution's median, {median:g},", median, input, taken=True)
