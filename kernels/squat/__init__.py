"""Squat of a ship in shallow water by the international methods, one case a call.

Every function takes `length`, `beam`, `draft`, `block_coefficient`, `depth`, `speed` through the water, and
optionally the channel's bottom `width` (open water) and `bank_slope` (run over rise; 0), in SI. `squat` gives
everything, with a status and flags. The others give one number, or NaN where `squat` has no answer. The
formulas were transcribed from open implementations, not from the PIANC report; docs/models/squat.md gives
their ranges.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from kernels._jit import kernel
from kernels.squat import _steps as steps
from kernels.squat._steps import (
    AGROUND,
    BARRASS,
    BARRASS_1981,
    CRITICAL_SPEED,
    DEFAULT_METHODS,
    DOES_NOT_FIT,
    ERYUZLU,
    HUUSKA,
    ICORELS,
    INVALID,
    NEGATIVE_CLEARANCE,
    OK,
    ROMISCH,
    TUCK,
    YOSHIMURA,
)

__all__ = [
    "AGROUND",
    "BARRASS",
    "BARRASS_1981",
    "CRITICAL_SPEED",
    "DEFAULT_METHODS",
    "DOES_NOT_FIT",
    "ERYUZLU",
    "HUUSKA",
    "ICORELS",
    "INVALID",
    "NEGATIVE_CLEARANCE",
    "OK",
    "ROMISCH",
    "TUCK",
    "YOSHIMURA",
    "Squat",
    "barrass",
    "barrass_1981",
    "eryuzlu",
    "huuska",
    "icorels",
    "romisch",
    "squat",
    "tuck",
    "yoshimura",
]


class Squat(NamedTuple):
    """The outputs of the `squat` model. `flags` holds the bits of the chosen methods only."""

    squat: float
    squat_mean: float
    clearance: float
    barrass: float
    barrass_1981: float
    icorels: float
    tuck: float
    huuska: float
    eryuzlu: float
    romisch: float
    yoshimura: float
    drawdown: float
    return_current: float
    critical_speed: float
    depth_froude: float
    blockage: float
    status: int
    flags: int


@kernel
def squat(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float | None = None,
    bank_slope: float | None = None,
    methods: int | None = None,
) -> Squat:
    """One case. `methods` combines method bits, as in `BARRASS | HUUSKA`; `DEFAULT_METHODS` if left out."""
    ship = float(length), float(beam), float(draft), float(block_coefficient)
    channel = steps.or_else(width, math.inf), steps.or_else(bank_slope, 0.0)
    return _solve(*ship, float(depth), float(speed), *channel, int(steps.or_else(methods, DEFAULT_METHODS)))


@kernel
def _solve(
    length: float,
    beam: float,
    draft: float,
    block: float,
    depth: float,
    speed: float,
    width: float,
    slope: float,
    methods: int,
) -> Squat:
    slenderness, fullness, influence = steps.hull(length, beam, block)
    static, c_icorels, c_tuck, c_eryuzlu, c_romisch, c_yoshimura, open_critical, cautions = steps.open_water(
        beam, draft, block, depth, slenderness, fullness
    )
    blockage, mean_depth = steps.section(beam, draft, depth, width, slope)
    pace = steps.critical_pace(blockage, mean_depth, open_critical)
    barrass_blockage, c_barrass, c_huuska, c_eryuzlu, c_yoshimura, cautions = steps.banks(
        beam, draft, block, depth, width, blockage, influence, c_icorels, c_eryuzlu, c_yoshimura, cautions
    )
    c_1981 = steps.barrass_1981(block, barrass_blockage)
    square, wave = steps.square_term(speed), steps.wave_term(speed, depth)
    eryuzlu_term, term_1981 = steps.eryuzlu_term(speed), steps.barrass_1981_term(speed)

    def chosen(method: int, coefficient: float) -> float:
        return coefficient if methods & method else 0.0

    c_square, c_wave = steps.strongest(
        chosen(BARRASS, c_barrass),
        chosen(YOSHIMURA, c_yoshimura),
        chosen(ICORELS, c_icorels),
        chosen(TUCK, c_tuck),
        chosen(HUUSKA, c_huuska),
    )
    largest, clearance, status, flags = steps.envelope(
        speed,
        wave,
        eryuzlu_term,
        term_1981,
        c_square,
        c_wave,
        chosen(ERYUZLU, c_eryuzlu),
        chosen(BARRASS_1981, c_1981),
        chosen(ROMISCH, c_romisch),
        pace,
        static,
        cautions,
        float(methods),
    )
    each = (
        c_barrass * square,
        c_1981 * term_1981,
        c_icorels * wave,
        c_tuck * wave,
        c_huuska * wave,
        c_eryuzlu * eryuzlu_term,
        c_romisch * steps.romisch_term(speed, pace),
        c_yoshimura * square,
    )
    drawdown, current, _ = steps.return_flow(speed, blockage, mean_depth, pace, static)
    regime = steps.regime(speed, depth, blockage, pace, static)[:3]

    positive = length > 0 and beam > 0 and draft > 0 and depth > 0 and width > 0 and 0 < block <= 1
    finite = math.isfinite(length + beam + draft + depth + speed + slope)
    if not (positive and finite and speed >= 0 and slope >= 0 and 0 < methods < 2 * YOSHIMURA):
        status = INVALID
    if status != OK:
        no = math.nan
        kept = regime if status == CRITICAL_SPEED else (no, no, no)
        return Squat(no, no, no, no, no, no, no, no, no, no, no, no, no, *kept, int(status), 0)
    return Squat(
        largest, steps.mean_of(each, methods), clearance, *each, drawdown, current, *regime, OK, int(flags)
    )


def _one_output(name: str, formula: str) -> Callable[..., float]:
    index = Squat._fields.index(name)

    def call(
        length: float,
        beam: float,
        draft: float,
        block_coefficient: float,
        depth: float,
        speed: float,
        width: float | None = None,
        bank_slope: float | None = None,
    ) -> float:
        return squat(length, beam, draft, block_coefficient, depth, speed, width, bank_slope)[index]

    call.__name__ = call.__qualname__ = name
    call.__doc__ = formula
    return kernel(call)


barrass = _one_output("barrass", "Barrass: K·C_b·V_k²/100, where K = 5.74·S′^0.76, held between 1 and 2.")
barrass_1981 = _one_output("barrass_1981", "Barrass's earlier formula: C_b/30·(S′/(1 − S′))^(2/3)·V_k^2.08.")
icorels = _one_output("icorels", "ICORELS: 2.4·∇/L²·F²/√(1 − F²), the squat at the bow in open water.")
tuck = _one_output("tuck", "Tuck: 1.46·∇/L²·F²/√(1 − F²), the mean sinkage in open water.")
huuska = _one_output("huuska", "Huuska: `icorels`, times 7.45S + 0.76 where S > 0.03.")
eryuzlu = _one_output(
    "eryuzlu", "Eryuzlu: 0.298·h²/T·(V/√(gT))^2.289·(h/T)^−2.972, times 3.1/√(W/B) where W/B < 9.61."
)
romisch = _one_output(
    "romisch", "Römisch: 8r²((r − 0.5)⁴ + 0.0625)·C_f·0.155·√(hT), r = V/V_cr, at the end that sinks more."
)
yoshimura = _one_output(
    "yoshimura", "Yoshimura: ((0.7 + 1.5T/h)·c + 15(T/h)·c³)·(V/(1 − S))²/g, c = C_b·B/L."
)
