"""The classes that declare a model: names, units, defaults and ranges around compiled steps."""

from __future__ import annotations

import enum
import inspect
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from kernels._libraries import is_own
from sweep._errors import InputError, suggestion
from sweep._model.axes import Axis, check_axes

if TYPE_CHECKING:
    import numpy as np


class _Required(enum.Enum):
    REQUIRED = "required"


REQUIRED = _Required.REQUIRED
ENGINES = ("auto", "numba", "python", "numpy")

Source = str | float
Binding = Source | Sequence[Source] | Sequence[Sequence[Source]]


@dataclass(frozen=True, eq=False)
class Step:
    """One small function of floats, which the planner runs over only the axes that its arguments span.

    Each parameter receives the input or earlier value of its own name, unless `takes` binds it to another
    name, to a number, or to a list (or list of equal lists) of those, which arrives as a 1-D (or 2-D)
    array. A NumPy array is passed whole, as a constant table that the function must not change. One compiled
    function serves every binding and every length of list. A parameter annotated `int`, `bool` or
    `Literal["a", "b"]` receives that in place of a float.

    `gives` names what the function returns: one value, or a tuple. Any number of steps may give `status`
    (0, or a code of `Model.statuses`; the first in step order that is not 0 wins) and `flags` (bits of
    `Model.flags`, combined). A step that gives nothing else always runs. Any other runs, and reports, only
    when a requested output needs it. The name `_` discards a value.

    `lanes` is a numba vector type with a `width`. The function is then called on that many points at once,
    which lets a search that iterates run in SIMD.
    """

    function: Callable[..., Any]
    gives: str | Sequence[str]
    takes: Mapping[str, Binding | np.ndarray] = field(default_factory=dict)
    _: KW_ONLY
    lanes: Any = None

    @property
    def _original(self) -> Callable[..., Any]:
        """The function as its author gave it."""
        return self.function

    @property
    def _is_users(self) -> bool:
        function = getattr(self._original, "py_func", self._original)
        return not is_own(getattr(function, "__module__", None))

    @cached_property
    def _results(self) -> tuple[str, ...]:
        return (self.gives,) if isinstance(self.gives, str) else tuple(self.gives)

    @cached_property
    def _parameters(self) -> tuple[inspect.Parameter, ...]:
        function = getattr(self.function, "py_func", self.function)
        try:
            return tuple(inspect.signature(function, eval_str=True).parameters.values())
        except (NameError, AttributeError):  # an annotation that only a type checker can resolve
            return tuple(inspect.signature(function).parameters.values())

    @cached_property
    def _bindings(self) -> tuple[Binding | np.ndarray, ...]:
        names = [parameter.name for parameter in self._parameters]
        if unknown := set(self.takes) - set(names):
            raise InputError(f"The step {self.function.__name__} has no parameter '{min(unknown)}' to bind.")
        return tuple(self.takes.get(name, name) for name in names)

    @cached_property
    def _casts(self) -> tuple[str | tuple[str, ...], ...]:
        """What each parameter is annotated to take: "float", "int", "bool", or one of some words."""
        kinds = [parameter.annotation for parameter in self._parameters]
        named = {int: "int", bool: "bool", "int": "int", "bool": "bool"}
        return tuple(
            tuple(map(str, get_args(kind)))
            if get_origin(kind) is Literal and all(isinstance(word, str) for word in get_args(kind))
            else named.get(kind, "float")
            for kind in kinds
        )

    def __getstate__(self) -> dict[str, Any]:
        # Annotations are resolved here, where their names are known, and travel resolved.
        state = {name: value for name, value in vars(self).items() if name != "_parameters"}
        return state | {"_bindings": self._bindings, "_casts": self._casts}


@dataclass(frozen=True, eq=False)
class Input:
    """A value that the user may fix, sweep or make uncertain. Steps receive it as a float.

    `units` is SI, or "degree". `default` is a value, a `Step` that derives it from other values, or None
    for an optional input, which steps receive as NaN when it is left out. One of `choices` arrives as its
    index, and a `boolean` as 0 or 1. A value outside the bounds is refused before any work. A `bearing` is
    a direction all round the compass, which charts draw as a rose.

    A table's column may be headed by one of the `other_names`. Letter case counts only in a symbol of one
    letter. `stand_ins` maps the headings of nearly the same quantity to a caution. Such a column is used,
    with that caution, if the table has no better one.

    An input that `reshapes` its model brings steps or outputs with it. The settings that `Model.configure`
    receives then hold True under its name if it is given in any form, and False if it is left out.

    An input with a `time_zone`, which may be "", is a date and time. Steps receive it as seconds since 1970
    on that zone's clock. Its default may be an array of `numpy.datetime64`.
    """

    name: str
    units: str = "1"
    description: str = ""
    default: float | str | bool | Step | np.ndarray | _Required | None = REQUIRED
    _: KW_ONLY
    default_text: str = ""
    choices: Sequence[str] = ()
    boolean: bool = False
    integer: bool = False
    infinite: bool = False
    bearing: bool = False
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    other_names: Sequence[str] = ()
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    reshapes: bool = False
    time_zone: str | None = None

    @cached_property
    def _range(self) -> tuple[float, float]:
        """The least and the greatest float that the bounds allow."""
        most = math.inf if self.infinite else sys.float_info.max
        lows = [-most, self.at_least, None if self.above is None else math.nextafter(self.above, math.inf)]
        highs = [most, self.at_most, None if self.below is None else math.nextafter(self.below, -math.inf)]
        return max(x for x in lows if x is not None), min(x for x in highs if x is not None)


@dataclass(frozen=True, eq=False)
class Output:
    """A value that a step gives and the user may ask for. It is stored as a float.

    Where the status is not 0 it is replaced by `otherwise`, except under the statuses named in `survives`.
    If it is not finite at status 0, the point gets the status `not_finite`, unless it is `optional`; the
    point's other outputs are kept where they are finite, but for those with an `otherwise` of their own.
    `choices` are the words for the values 0, 1, 2... Charts mark the `threshold`, and reports list the cases
    at the `worst` end. An output that shares an input's name is that input, given or derived.

    An output with `dims` is an array: it maps each dimension to the values along it. An output is `added` if
    the model has gained it without a new revision. A result stored without it then resumes and extends so.
    """

    name: str
    units: str = "1"
    description: str = ""
    _: KW_ONLY
    survives: Sequence[str] = ()
    otherwise: float = float("nan")
    optional: bool = False
    choices: Sequence[str] = ()
    threshold: float | str | None = None  # a number, or the name of an input
    worst: Literal["low", "high"] | None = None
    dims: Mapping[str, Any] = field(default_factory=dict)
    added: bool = False

    @cached_property
    def _axes(self) -> tuple[Axis, ...]:
        return tuple(Axis.of(dim, values) for dim, values in self.dims.items())


@dataclass(frozen=True)
class Code:
    """A status (`value` from 1 to 31) or a flag (`value` a power of two up to 2**23), in words."""

    value: int
    name: str
    description: str


@dataclass(frozen=True, eq=False)
class Rule:
    """A relation between given inputs, without which they are refused before any work.

    `holds` receives NumPy arrays of the inputs in `names`, broadcast against each other. Uncertain and
    derived inputs cannot be checked ahead, so the steps must also give such a point a status.
    """

    names: Sequence[str]
    holds: Callable[..., Any]
    message: str


@dataclass(frozen=True, eq=False)
class Option:
    """A setting that shapes the model and cannot be swept, such as a list of methods.

    `read` checks what the user gave, raising `InputError`, and returns plain data that JSON can hold.
    """

    name: str
    description: str
    default: Any
    read: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Records:
    """A list of named records, given as a list of dicts, a DataFrame, or the path of a CSV or XLSX file.

    Each of a record's `fields` becomes the input `<name>_<field>`. Its `options` cannot be swept.
    """

    name: str
    description: str
    fields: Sequence[Input]
    options: Sequence[Option] = ()
    required: bool = True


@dataclass(frozen=True, eq=False)
class Model:
    """A calculation that the engine can sweep: inputs, a chain of steps, and outputs.

    With `options`, `configure(model, settings)` returns the model to run, usually by `dataclasses.replace`.
    `model` already has the inputs `<name>_<field>` of every record. `settings` maps each `Option` to its
    value, and each `Records` to a list of dicts that hold a record's `name` and its options.

    A drawing is `draw(case, figure)`: it fills a matplotlib figure from one point's inputs (SI; words for
    choices; None if left out), settings, outputs, `status` (a name, "ok" for 0) and `flags` (a list of
    names). The first is the default. `method`, `sources` and `limits` are plain text for `sweep models` and
    reports.

    `engine` says how the steps run, as in `sweep.model`.

    A stored result is reused only while the model's code is the same. A model that declares a `revision` is
    known by that number instead, so its author must raise it whenever the same inputs give other numbers.
    A copy made by `dataclasses.replace` has no revision.
    """

    name: str
    _: KW_ONLY
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    steps: Sequence[Step]
    description: str = ""
    statuses: Sequence[Code] = ()
    flags: Sequence[Code] = ()
    rules: Sequence[Rule] = ()
    options: Sequence[Option | Records] = ()
    configure: Callable[[Model, Mapping[str, Any]], Model] | None = None
    drawings: Mapping[str, Callable[[Mapping[str, Any], Any], None]] = field(default_factory=dict)
    method: str = ""
    sources: Sequence[str] = ()
    limits: Sequence[str] = ()
    engine: str = "auto"
    revision: InitVar[int | None] = None  # not a field, so that `replace` leaves it behind
    _revision: int | None = field(init=False, default=None)
    _origin: Model | None = field(init=False, default=None)  # see `_with`

    def __post_init__(self, revision: int | None) -> None:
        if revision is not None and (type(revision) is not int or revision < 1):
            raise InputError(f"The revision of {self.name} is {revision!r}. Give a whole number from 1.")
        object.__setattr__(self, "_revision", revision)
        if self.engine not in ENGINES:
            raise InputError(f"engine = {self.engine!r} is not known. {suggestion(self.engine, ENGINES)}")
        check_axes(axis for each in self.outputs for axis in each._axes)
        kinds = (
            ("status", self.statuses, range(1, 32), "from 1 to 31"),
            ("flag", self.flags, [1 << bit for bit in range(24)], "a power of two up to 2**23"),
        )
        for kind, codes, allowed, words in kinds:
            for place, code in enumerate(codes):
                twice = any(code.value == other.value or code.name == other.name for other in codes[:place])
                if twice or code.value not in allowed or not code.name.isidentifier():
                    raise InputError(
                        f"The {kind} {code.name!r} of {self.name} needs a name of one word and a value "
                        f"that is {words}, both its own."
                    )
        if taken := {each.name for parts in (self.inputs, self.outputs) for each in parts} & {
            "status",
            "flags",
        }:
            raise InputError(
                f"Every result has its own '{min(taken)}'. Rename that input or output of {self.name}."
            )

    @property
    def _users_steps(self) -> list[Step]:
        defaults = [each.default for each in self.inputs if isinstance(each.default, Step)]
        return [step for step in (*defaults, *self.steps) if step._is_users]

    def _with(self, **changes: Any) -> Model:
        """A copy with formulas, or one fitted to a run, which results still know as this model."""
        copy = replace(self, revision=self._revision, **changes)
        object.__setattr__(copy, "_origin", self._origin or self)
        return copy

    def __repr__(self) -> str:
        inputs, outputs = (", ".join(part.name for part in parts) for parts in (self.inputs, self.outputs))
        return f"<Model {self.name}({inputs}) -> {outputs}>"


# The engine's own statuses, above the range that models use.
OK = Code(0, "ok", "the point has an answer")
MISSING_INPUT = Code(32, "missing_input", "an input has no value at this point")
NOT_FINITE = Code(33, "not_finite", "the calculation gave NaN or infinity, or raised an error")
OUT_OF_BOUNDS = Code(
    34, "out_of_bounds", "a value that is sampled or read lazily is outside the input's bounds"
)
NEVER_REACHED = Code(35, "never_reached", "the condition holds nowhere in the range searched")
PAST_AT_START = Code(36, "past_at_start", "the limit is already passed at the start of the range searched")
