"""From the numbers that a netCDF variable stores to its values: unsigned types, gaps, scale and offset.

The rules are those of the CF conventions (2.2, 2.5.1 and 8.1) and of the netCDF user's guide. Many files
give an attribute in another type than the rules ask for, or as text. It is applied all the same.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError

RANGE_KEYS = ("valid_range", "valid_min", "valid_max")
PACKING_KEYS = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")

# The names that programs give to a code for "no value", in lower case and without underscores.
_CODE_NAMES = {"fillvalue", "missingvalue", "missing", "nodata", "nodatavalue", "nodatavals", "dryvalue"}
# What netCDF leaves in a cell that was never written.
_DEFAULT_FILL = {
    "i1": -127,
    "u1": 2**8 - 1,
    "i2": -(2**15) + 1,
    "u2": 2**16 - 1,
    "i4": -(2**31) + 1,
    "u4": 2**32 - 1,
    "i8": -(2**63) + 2,
    "u8": 2**64 - 2,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
_HUGE = 1e15  # A code this large is often written with few digits, and no value lies beyond it.


def is_code_name(key: object) -> bool:
    """Whether an attribute of this name holds codes for "no value"."""
    return re.sub("[_ ]", "", str(key).lower()) in _CODE_NAMES


def _numbers(attrs: Mapping[Any, Any], key: str, count: int | None = None) -> NDArray[Any]:
    """An attribute's numbers, or none if it is absent. Text may be as in CDL, such as "-999.9f"."""
    given = attrs.get(key)
    found = np.ravel([] if given is None else given)
    try:
        if found.dtype.kind not in "iuf":
            words = re.findall(r"[^\s,;\[\]()]+", " ".join(found.astype(str)))
            if re.fullmatch(r"\s*-?\d+,\d+\s*", str(given)) and count != 2:
                raise ValueError  # The comma may be a decimal mark.
            found = np.array([float(re.sub(r"(?<=[\d.N])[fdsb]$", "", word)) for word in words])
        if count and found.size not in (0, count):
            raise ValueError
    except ValueError:
        wanted = {None: "numbers", 1: "one number", 2: "two numbers"}[count]
        raise InputError(f"its {key} is '{given!s:.60}', but must be {wanted}. Correct the file.") from None
    return found


class Packing:
    """How one variable is stored. `missing` are codes for "no value" besides those of its attributes."""

    def __init__(self, dtype: np.dtype[Any], attrs: Mapping[Any, Any], missing: Sequence[float] = ()) -> None:
        self.scale = self._factor(attrs, "scale_factor", 1)
        self.offset = self._factor(attrs, "add_offset", 0)
        self.packed = bool(self.scale != 1 or self.offset != 0)
        self._file_type = self._type = dtype.newbyteorder("=")
        limits = self._limits(attrs)
        if dtype.kind != "f":
            self._type = np.dtype(f"{'u' if self._is_unsigned(attrs, limits) else 'i'}{dtype.itemsize}")

        codes = [code for key in attrs if is_code_name(key) for code in _numbers(attrs, key)]
        codes += map(np.float64, missing)
        # A float may be a code among the unpacked values, against the rules.
        self._unpacked_codes = [code for code in codes if self.packed and code.dtype.kind == "f"]
        # A byte's default fill is an ordinary value if the file gives it another sign or a valid range.
        whole_byte = dtype.itemsize == 1 and (self._type != self._file_type or len(limits) > 1)
        if dtype.kind == "f" or not ("_FillValue" in attrs or whole_byte):
            codes.append(np.array(_DEFAULT_FILL.get(dtype.str[1:], math.nan))[()])
        self._codes = {each for code in codes if np.isfinite(code) for each in self._as_stored(code.item())}

        self._limits_unpacked = self._are_unpacked(limits)
        self._low, self._high = -math.inf, math.inf
        for end, limit in limits:
            value = limit.item() if self._limits_unpacked else self._wrapped(limit.item())
            if end == "min":
                self._low = max(self._low, value)
            else:
                self._high = min(self._high, value)
        if self._low > self._high:
            raise InputError(f"its valid range, {self._low:g} to {self._high:g}, is empty. Correct the file.")

    @staticmethod
    def _factor(attrs: Mapping[Any, Any], key: str, default: int) -> Any:
        """The scale or the offset. A float keeps its type, which is that of the unpacked values."""
        found = _numbers(attrs, key, 1)
        if not found.size:
            return default
        if not np.isfinite(found[0]) or (key == "scale_factor" and found[0] == 0):
            raise InputError(f"its {key} is {found[0]}, so it cannot be unpacked. Correct the file.")
        return found[0] if found.dtype.kind == "f" else np.float64(found[0])

    @staticmethod
    def _limits(attrs: Mapping[Any, Any]) -> list[tuple[str, Any]]:
        limits = list(zip(("min", "max"), _numbers(attrs, "valid_range", 2), strict=False))
        limits += [(end, limit) for end in ("min", "max") for limit in _numbers(attrs, f"valid_{end}", 1)]
        return [(end, limit) for end, limit in limits if np.isfinite(limit)]

    def _is_unsigned(self, attrs: Mapping[Any, Any], limits: list[tuple[str, Any]]) -> bool:
        stated = str(attrs.get("_Unsigned", attrs.get("signedness", ""))).strip().lower()
        if stated in ("true", "1", "unsigned"):
            return True
        if stated in ("false", "0", "signed"):
            return False
        if stated:
            raise InputError(f"its _Unsigned is '{stated:.60}', but must be true or false. Correct the file.")
        # Older files say it with a valid range such as 0 to 255, or 0 to -1 in the signed type itself.
        ends = {end: int(limit) for end, limit in limits if limit.dtype.kind != "f"}
        low, high, count = ends.get("min"), ends.get("max", 0), 2 ** (8 * self._type.itemsize)
        by_range = (count // 2 <= high < count and (low or 0) >= 0) or (low is not None and high < 0 <= low)
        return self._type.kind == "u" or by_range

    def _wrapped(self, number: float) -> float:
        """A number of the file's integer type, with the sign that the values are read with."""
        if self._type == self._file_type or not 0 <= number - np.iinfo(self._file_type).min < 2**self._bits:
            return number
        return np.array(int(number), self._file_type).view(self._type).item()

    @property
    def _bits(self) -> int:
        return 8 * self._type.itemsize

    def _as_stored(self, code: float) -> set[float]:
        """What a code became when it was stored: an integer type may have cut or rounded it."""
        if self._type.kind == "f":
            return {code}
        if self.packed and code != int(code):
            return set()
        return {self._wrapped(int(code)), self._wrapped(round(code))}

    def _are_unpacked(self, limits: list[tuple[str, Any]]) -> bool:
        """Whether a valid range is one of unpacked values, as floats on packed integers mostly are."""
        ends = [limit for _, limit in limits]
        if not self.packed or self._type.kind == "f" or all(end.dtype.kind != "f" for end in ends):
            return False
        whole = np.iinfo(self._type)
        low, high = sorted(float(end) * self.scale + self.offset for end in (whole.min, whole.max))
        could_be_stored = all(end == int(end) and whole.min <= int(end) <= whole.max for end in ends)
        return not could_be_stored or all(low <= end <= high for end in ends)

    def unpack(self, stored: NDArray[Any]) -> NDArray[Any]:
        """The values, with NaN in the gaps. If nothing had to be done, they keep their type."""
        stored = np.asarray(stored, self._file_type).view(self._type)
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.asarray(stored * self.scale + self.offset) if self.packed else stored
            gaps = self._gaps(stored, values)
        return np.where(gaps, np.nan, values) if gaps.any() else values

    def finish(self, values: NDArray[Any]) -> NDArray[Any]:
        """Mark the gaps that xarray has missed in values that it has unpacked."""
        with np.errstate(over="ignore", invalid="ignore"):
            stored = (values.astype(np.float64) - self.offset) / self.scale if self.packed else values
            if self._type.kind != "f":
                stored = np.rint(stored)
            if self._type.kind == "u" and self._file_type.kind == "i":  # xarray knows only _Unsigned
                carry = np.where(stored < 0, 2.0**self._bits, 0)
                stored, values = stored + carry, values + carry * self.scale
            return np.where(self._gaps(stored, values), np.nan, values)

    def _gaps(self, stored: NDArray[Any], values: NDArray[Any]) -> NDArray[np.bool_]:
        gaps = np.zeros(stored.shape, bool)
        for code in self._codes:
            if self._type.kind != "f":
                gaps |= stored == code
            elif code >= _HUGE:
                gaps |= stored >= np.float64(code * (1 - 1e-5))
            elif code <= -_HUGE:
                gaps |= stored <= np.float64(code * (1 - 1e-5))
            else:  # Either the code or the values may have been in single precision.
                gaps |= stored.astype(np.float32, copy=False) == np.float32(code)
        if self._type.kind == "i" and np.iinfo(self._type).min + 1 in self._codes:
            gaps |= stored == np.iinfo(self._type).min  # the one number beyond the fill value
        half_step = 0.0 if self._type.kind == "f" else abs(float(self.scale)) / 2
        for code in self._unpacked_codes:
            gaps |= np.isclose(values, code, rtol=2e-7, atol=half_step)
        if self._limits_unpacked:
            gaps |= (values < self._low - half_step) | (values > self._high + half_step)
        elif (self._low, self._high) != (-math.inf, math.inf):
            gaps |= (stored < self._low) | (stored > self._high)
        return gaps
