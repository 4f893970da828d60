"""The loops that serve every model: the one that walks a program, and two that it calls on a tile.

They are written in LLVM because that compiles in milliseconds, where numba takes seconds.

A program is 64-bit words: the number of its stages, and then for each stage

    header    tiles, loops, calls, which loop ends in a tile of another size, and whether to start part way
    counts    the tiles along each loop, innermost first
    calls     address, operands, further words, n and rows of a tile, n and rows of that last tile;
              for each operand its home, its offset, and its step along each loop, in bytes;
              the further words, which the called loop receives

A home is a place in the list of addresses that comes with the program. The first home is the scratch memory,
which begins with room for the operands of a call. The second is no address: it says how far along each loop
such a stage starts, in parts of `PARTS`.
"""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable

from sweep._native.staging.vectors import PARAMETERS
from sweep._native.staging.writer import Writer, machine_code

MOST_LOOPS, PARTS = 16, 256

_STAGE_HEADER, _CALL_HEADER = 5, 7
_VECTOR_BYTES = 64


@functools.cache
def driver_address() -> int:
    """`void run(ptr program, ptr homes)`."""
    code = Writer()
    with code.function("run", "ptr %program, ptr %homes"):
        cursor = code.variable("ptr", code.item("%program", 1))
        first_call, rest, address = code.variable("ptr"), code.variable("i64"), code.variable("i64")
        index, operands = code(f"alloca i64, i64 {MOST_LOOPS}"), code.load("ptr", "%homes")

        def take(count: int) -> list[str]:
            return [code.load("i64", skip(1)) for _ in range(count)]

        def skip(count: int | str) -> str:
            here = code.load("ptr", cursor)
            code.write(f"store ptr {code.item(here, count)}, ptr {cursor}")
            return here

        with code.loop(code.load("i64", "%program")):
            tiles, loops, calls, uneven, part_way = take(_STAGE_HEADER)
            share = code(f"mul i64 {part_way}, {code.load('i64', '%homes', 1)}")
            counts = skip(loops)
            code.write(f"store ptr {code.load('ptr', cursor)}, ptr {first_call}")
            with code.loop(tiles) as tile:
                code.write(f"store ptr {code.load('ptr', first_call)}, ptr {cursor}")
                code.write(f"store i64 {tile}, ptr {rest}")
                with code.loop(loops) as loop:
                    count = code.load("i64", counts, loop)
                    start = code(f"udiv i64 {code(f'mul i64 {share}, {count}')}, {PARTS}")
                    moved = code(f"add i64 {start}, {code.load('i64', rest)}")
                    place = code(f"urem i64 {moved}, {count}")
                    code.write(f"store i64 {place}, ptr {code.item(index, loop)}")
                    code.update(rest, "udiv", "i64", count)
                following = code(f"add i64 {code.load('i64', index, uneven)}, 1")
                is_last = code(f"icmp eq i64 {following}, {code.load('i64', counts, uneven)}")
                with code.loop(calls):
                    function, width, further, *sizes = take(_CALL_HEADER)
                    with code.loop(width) as operand:
                        home, offset = take(2)
                        code.write(f"store i64 {code.load('i64', '%homes', home)}, ptr {address}")
                        code.update(address, "add", "i64", offset)
                        with code.loop(loops) as loop:
                            move = code(f"mul i64 {take(1)[0]}, {code.load('i64', index, loop)}")
                            code.update(address, "add", "i64", move)
                        code.write(
                            f"store i64 {code.load('i64', address)}, ptr {code.item(operands, operand)}"
                        )
                    n, rows = (
                        code(f"select i1 {is_last}, i64 {sizes[k + 2]}, i64 {sizes[k]}") for k in (0, 1)
                    )
                    target = code(f"inttoptr i64 {function} to ptr")
                    code.write(
                        f"call void {target}(i64 {n}, ptr {operands}, ptr {skip(further)}, i64 {rows})"
                    )
    return machine_code(code.text(), "run", optimise=True, vectorise=False)


@functools.cache
def driver() -> Callable[[int, int], None]:
    """The same as a Python function, which releases the GIL."""
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(driver_address())


@functools.cache
def marking_address(mark_is_uniform: bool, condition_is_uniform: bool) -> int:
    """A loop that sets its first operand wherever its second is set, and leaves it as it is elsewhere."""
    code = Writer()
    with code.function("mark", PARAMETERS), code.loop("%rows") as row:
        marks, conditions = (_row(code, operand, row) for operand in (0, 1))
        with code.loop("%n") as point:
            condition = code.load("i64", conditions, 0 if condition_is_uniform else point)
            code.update(code.item(marks, 0 if mark_is_uniform else point), "or", "i64", condition)
    return machine_code(code.text(), "mark", optimise=True)


@functools.cache
def counting_address(size: int, by_bit: bool, copies: bool) -> int:
    """A loop that counts the statuses or flags in a buffer: each bit, or else each value but 0.

    Its operands are the counts, the buffer, and the result if it `copies` them to one. An item has `size`
    bytes. The result starts as zeros, so a tile of zeros never touches its memory.
    """
    code, item, width = Writer(), f"i{8 * size}", _VECTOR_BYTES // size
    wide = f"<{width} x {item}>"
    with code.function("count", PARAMETERS):
        buffer, counts = code.load("ptr", "%operands", 1), code.load("ptr", "%operands", 0)
        total, gathered, number = code("mul i64 %n, %rows"), code.variable(wide), code.variable("i64")
        code.write(f"store {wide} zeroinitializer, ptr {code.item(buffer, total, item)}, align 1")
        with code.loop(total, width) as point:
            code.update(gathered, "or", wide, code.load(wide, code.item(buffer, point, item)))
        seen = code.call(item, f"llvm.vector.reduce.or.v{width}{item}", (wide, code.load(wide, gathered)))
        seen = code.cast("zext", seen, item, "i64")
        with code.when(code(f"icmp ne i64 {seen}, 0")):
            if copies:
                with code.loop("%rows") as row:
                    ends = (("ptr", _row(code, operand, row)) for operand in (2, 1))
                    length = "i64", code(f"mul i64 %n, {size}")
                    code.call("void", "llvm.memcpy.p0.p0.i64", *ends, length, ("i1", "false"))
            with code.loop(8 * size if by_bit else seen) as turn:
                value = code(f"shl i64 1, {turn}" if by_bit else f"add i64 {turn}, 1")
                with code.when(code(f"icmp eq i64 {code(f'and i64 {value}, {seen}')}, {value}")):
                    wanted = code.repeat(code.cast("trunc", value, "i64", item), item, width)
                    code.write(f"store i64 0, ptr {number}")
                    with code.loop(total, width) as point:
                        items = code.load(wide, code.item(buffer, point, item))
                        items = code(f"and {wide} {items}, {wanted}") if by_bit else items
                        equal = code(f"icmp eq {wide} {items}, {wanted}")
                        bits = code.cast(
                            "zext", code(f"bitcast <{width} x i1> {equal} to i{width}"), f"i{width}", "i64"
                        )
                        code.update(number, "add", "i64", code.call("i64", "llvm.ctpop.i64", ("i64", bits)))
                    code.update(
                        code.item(counts, turn if by_bit else value), "add", "i64", code.load("i64", number)
                    )
    return machine_code(code.text(), "count", optimise=True, vectorise=False)


def _row(code: Writer, operand: int, row: str) -> str:
    offset = code(f"mul i64 {row}, {code.load('i64', '%strides', operand)}")
    return code.item(code.load("ptr", "%operands", operand), offset, "i8")
