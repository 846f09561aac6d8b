"""The bits of the design's signals that a flash is attached to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import cocotb

from qspi_cosim._program import FlashError


@dataclass(frozen=True)
class Wire:
    """One bit of a signal, counted from the right, or with no signal the constant ``bit``."""

    signal: Any
    bit: int
    inverted: bool = False


def wires_of(pin: str, given: Any, most: int) -> list[Wire]:
    """Takes a signal, ``(signal, bit)``, ``(signal, bits)``, 0 or 1, or a list of these. The lowest lane is first."""
    wires = _flatten(pin, given)
    if not 0 < len(wires) <= most:
        slice_ = "(signal, 3)" if most == 1 else "(signal, [1, 2, 4, 5])"
        raise FlashError(f"{pin} has {len(wires)} bits, and can take {most}; choose among them, as in {slice_}")
    return wires


def _flatten(pin: str, given: Any) -> list[Wire]:
    if isinstance(given, int) and given in (0, 1):
        return [Wire(None, int(given))]
    if isinstance(given, tuple) and len(given) == 2 and _is_signal(given[0]) and not _is_signal(given[1]):
        signal, bits = given
        whole = _flatten(pin, signal)
        chosen = [bits] if isinstance(bits, int) else range(len(whole))[bits] if isinstance(bits, slice) else bits
        stray = next((bit for bit in chosen if not 0 <= bit < len(whole)), None)
        if stray is not None:
            raise FlashError(f"{pin}: {signal._path} has no bit {stray}; its bits are 0 to {len(whole) - 1}")
        return [whole[bit] for bit in chosen]
    if _is_signal(given):
        return _bits_of(given)
    if isinstance(given, Sequence) and not isinstance(given, str):
        return [wire for each in given for wire in _flatten(pin, each)]
    raise FlashError(f"{pin} takes a signal such as dut.cs_n, (signal, bit), 0 or 1, or a list of those; not {given!r}")


def _is_signal(thing: Any) -> bool:
    return hasattr(thing, "_path") and hasattr(type(thing), "value")


def _bits_of(signal: Any) -> list[Wire]:
    """Not every simulator can watch or write one bit of a vector, so ``dut.bus[3]`` is taken from ``dut.bus``."""
    select = re.fullmatch(r"[^.]+\.([\w.]+)\[(\d+)\]", signal._path)
    vector: Any = select and reduce(getattr, select[1].split("."), cocotb.top)
    if select and re.fullmatch(r"\w+", str(vector.value)):
        span = getattr(vector, "range", None)
        right = span.right if span else getattr(vector, "_range", (0, 0))[1]
        return [Wire(vector, abs(int(select[2]) - right))]
    text = str(signal.value)
    if not re.fullmatch(r"[\w-]+", text):
        return [wire for index in range(len(signal)) for wire in _bits_of(signal[index])]
    return [Wire(signal, bit) for bit in range(len(text))]


def digits_of(signal: Any) -> str:
    """The lowest bit first."""
    return str(signal.value).upper()[::-1]


def level_of(wire: Wire) -> str:
    return str(wire.bit) if wire.signal is None else digits_of(wire.signal)[wire.bit]
