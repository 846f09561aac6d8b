"""Turns the arguments of Flash.attach into a flash on the board."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import cocotb

from qspi_cosim import _server
from qspi_cosim._board import Board, Chip, Lane, has_two_states
from qspi_cosim._library import FS_PER_PS, library
from qspi_cosim._link import attached, request
from qspi_cosim._program import FlashError
from qspi_cosim._records import camel_case
from qspi_cosim._wires import Wire, level_of, wires_of

#: As in tb/shim/wire.h.
_FOUR_STATE, _HOST_DRIVE, _STARTS_LOW, _SAMPLES_BUS = 1, 2, 8, 128
_LANES = 4

_board: Board | None = None
#: The names that the present test has used, and the latest flash of each name.
_taken: set[str] = set()
_numbers: dict[str, int] = {}


def attach(name: str | None, pins: Mapping[str, Any], pullup: int, same_chip: bool, options: Mapping[str, Any]) -> str:
    """Gives the flash's name."""
    global _board
    controls = [wires_of(pin, 1 if pins[pin] is None else pins[pin], 1)[0] for pin in ("sclk", "cs", "reset")]
    lanes = _lanes({pin: given for pin, given in pins.items() if given is not None}, pullup)
    given = {key: _plain(value) for key, value in options.items() if value is not None}
    if isinstance(given.get("status"), int):
        given["status"] = hex(given["status"])
    _server.ensure({key: value for key, value in given.items() if key in _server.RUN_OPTIONS})
    if _board is None or _board.is_over:
        _board = Board()
        _taken.clear()
    name = name or (f"flash{len(_taken) + 1}" if _taken else "flash")
    if name in _taken:
        raise FlashError(f'this test has attached a flash called "{name}" already; give each its own name')
    if not (same_chip and name in _numbers):
        own = {camel_case(key): value for key, value in given.items() if key not in _server.RUN_OPTIONS}
        request({"configure": name, "options": own}, library().request)
        # With two states, CS# is low until the design's reset raises it, and that is no frame.
        starts_low = has_two_states() and level_of(controls[1]) == "0"
        shows = _FOUR_STATE | (0 if lanes[0].is_pad else _HOST_DRIVE) | (_STARTS_LOW if starts_low else 0)
        _numbers[name] = library().declare(name, shows | _SAMPLES_BUS)
        _warn_of_coarse_time()
    _taken.add(name)
    attached.add(name)
    _board.add(Chip(_numbers[name], controls, lanes))
    return name


def _lanes(pins: Mapping[str, Any], pullup: int) -> list[Lane]:
    """Of the lanes that are left out, WP# and HOLD# are pulled up."""

    def wires(pin: str, most: int = _LANES) -> list[Wire | None]:
        found: list[Wire | None] = [*wires_of(pin, pins[pin], most)] if pin in pins else []
        return found + [None] * (_LANES - len(found))

    form = set(pins) - {"cs", "sclk", "reset"}
    enables: list[Wire | None] = [None] * _LANES
    if form == {"io"}:
        _refuse_pads()
        outs = ins = wires("io")
    elif form == {"mosi", "miso"}:
        outs, ins = wires("mosi", 1), [None, *wires("miso", 1)]
    elif form in ({"out", "oe", "in_"}, {"out", "oe_n", "in_"}):
        outs, ins = wires("out"), wires("in_")
        enables = wires("oe") if "oe" in form else [wire and replace(wire, inverted=True) for wire in wires("oe_n")]
        if enables[1] is None:
            enables = enables[:1] * _LANES
    else:
        raise FlashError(
            "give the lanes as io, as mosi and miso, or as out, oe and in_; with oe_n if that is active low"
        )
    lanes = []
    for index, (out, enable, in_) in enumerate(zip(outs, enables, ins)):
        pulled = bool(pullup >> index & 1) or (index >= 2 and out is None)
        lanes.append(Lane(out, enable, in_ if in_ and in_.signal is not None else None, pulled))
    return lanes


def _refuse_pads() -> None:
    simulator = str(cocotb.SIM_NAME)
    if has_two_states() or simulator.upper().startswith("GHDL"):
        raise FlashError(
            f"under {simulator} a test cannot share an inout with the design. Give the signals behind the pads as out, "
            "oe and in_, or put qspi_cosim_flash on the pads in the HDL and use Flash.find"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return [_plain(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _warn_of_coarse_time() -> None:
    step_ps = library().fs_per_step // FS_PER_PS
    if step_ps > 1 and len(_numbers) == 1:
        logging.getLogger("cocotb.qspi_cosim").warning(
            "the simulator's precision is %d ps, so the flash's output times are rounded up to that; use 1ps", step_ps
        )
