"""Carries pin changes from the design to the attached flashes, and their answers back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import cocotb
from cocotb import triggers
from cocotb.types import LogicArray

from qspi_cosim._library import FS_PER_PS, NEVER, library
from qspi_cosim._wires import Wire, digits_of

#: A level's bits in the pin word of src/model/pins.ts, for the lowest pin. Any other level is X.
_LEVELS = {"0": 0, "L": 0, "1": 1, "H": 1, "Z": 0x100}
_UNKNOWN, _DRIVEN, _LINGERS = 0x101, 0x10000, 1 << 12
_INVERSES = {"0": "1", "L": "1", "1": "0", "H": "0"}


def has_two_states() -> bool:
    return str(cocotb.SIM_NAME).lower().startswith("verilator")


@dataclass(frozen=True)
class Lane:
    """What the host puts on a lane, when it does, and where it reads. On a pad, ``out`` and ``in_`` are one wire."""

    out: Wire | None
    enable: Wire | None
    in_: Wire | None
    pulled: bool

    @property
    def is_pad(self) -> bool:
        return self.in_ is not None and self.in_ == self.out


@dataclass(eq=False)
class Chip:
    number: int
    #: SCLK, CS# and RESET#, as in the pin word.
    controls: Sequence[Wire]
    lanes: Sequence[Lane]
    drive: int = 0
    alarm_fs: int = NEVER

    def wires(self) -> Iterable[Wire]:
        yield from self.controls
        yield from (wire for lane in self.lanes for wire in (lane.out, lane.enable, lane.in_) if wire)


class Board:
    """The flashes of one test. cocotb ends its tasks with that test."""

    def __init__(self) -> None:
        self._shim = library()
        self._two_states = has_two_states()
        self._chips: list[Chip] = []
        #: Each signal's digits, the lowest first: as the design has left it, and as we last wrote it.
        self._given: dict[Any, str] = {}
        self._written: dict[Any, str] = {}
        self._tasks: list[Any] = []

    @property
    def is_over(self) -> bool:
        return any(task.done() for task in self._tasks)

    def add(self, chip: Chip) -> None:
        self._chips.append(chip)
        for signal in {wire.signal: None for wire in chip.wires() if wire.signal is not None}:
            if signal not in self._given:
                self._given[signal] = digits_of(signal)
                self._tasks.append(cocotb.start_soon(self._watch(signal)))
        self._update(self._shim.now_fs())

    async def _watch(self, signal: Any) -> None:
        change = signal.value_change if hasattr(signal, "value_change") else getattr(triggers, "Edge")(signal)  # noqa: B009
        while True:
            digits = digits_of(signal)
            if digits != self._written.get(signal):
                # Whoever drives or writes a signal sets all its bits, so ours are written again.
                self._given[signal] = digits
                self._written[signal] = ""
                self._update(self._shim.now_fs())
            await change

    async def _wake(self, chip: Chip, due_fs: int) -> None:
        step_fs = self._shim.fs_per_step
        # Data that turns valid is due just before its picosecond. With coarser steps it must come late, not early.
        steps = due_fs // step_fs if step_fs <= FS_PER_PS and due_fs % FS_PER_PS > 1 else -(-due_fs // step_fs)
        await triggers.Timer(max(steps - self._shim.now_fs() // step_fs, 1), "step")
        if chip.alarm_fs == due_fs:
            chip.alarm_fs = NEVER
            self._update(max(due_fs, self._shim.now_fs()))

    def _update(self, now_fs: int) -> None:
        for chip in self._chips:
            chip.drive = self._shim.c.qspi_library_step(chip.number, now_fs, self._pins(chip))
            due_fs = self._shim.c.qspi_library_due(chip.number)
            if due_fs < chip.alarm_fs:
                chip.alarm_fs = due_fs
                cocotb.start_soon(self._wake(chip, due_fs))
        self._answer()

    def _level(self, wire: Wire) -> str:
        level = str(wire.bit) if wire.signal is None else self._given[wire.signal][wire.bit]
        return _INVERSES.get(level, "X") if wire.inverted else level

    def _host(self, lane: Lane) -> str:
        """The lane as it would be with no flash. H is a pull-up."""
        enable = "0" if lane.out is None else "1" if lane.enable is None else self._level(lane.enable)
        level = "Z" if lane.out is None or enable in "0L" else self._level(lane.out) if enable in "1H" else "X"
        # cocotb gives no strengths, so a high pad may have only a pull-up on it.
        return "H" if (level == "Z" and lane.pulled) or (level == "1" and lane.is_pad) else level

    def _pins(self, chip: Chip) -> int:
        sclk, cs_n, reset_n = map(self._level, chip.controls)
        pins = 0
        for level in ("1" if reset_n == "Z" else reset_n, cs_n, sclk):
            pins = pins << 1 | _LEVELS.get(level, _UNKNOWN)
        for lane in reversed(chip.lanes):
            level = self._host(lane)
            pins = pins << 1 | _LEVELS.get(level, _UNKNOWN) | (0 if level in "ZLHW" else _DRIVEN)
        return pins

    def _answer(self) -> None:
        levels: dict[Wire, str] = {}
        for chip in self._chips:
            for index, lane in enumerate(chip.lanes):
                if lane.in_ is not None:
                    level = levels.get(lane.in_) or self._host(lane)
                    levels[lane.in_] = self._joined(level, chip.drive, index, lane.is_pad)
        wanted: dict[Any, list[str]] = {}
        for wire, level in levels.items():
            digits = wanted.setdefault(wire.signal, list(self._given[wire.signal]))
            digits[wire.bit] = {"H": "1", "L": "0", "Z": "0" if self._two_states else "Z"}.get(level, level)
        for signal, digits in wanted.items():
            text = "".join(digits)
            if text != self._written.get(signal, self._given[signal]):
                self._written[signal] = text
                signal.value = LogicArray(text[::-1])

    def _joined(self, level: str, drive: int, lane: int, is_pad: bool) -> str:
        """A lane's level once this flash is on it too."""
        if not drive >> lane & 1:
            return level
        value = "01"[drive >> 4 + lane & 1]
        # With two states, an unknown bit is given the wrong value. A pad shows X while the flash releases it, since a
        # host that drove the same level would cause no visible change.
        unknown = drive >> 8 + lane & 1 or (is_pad and drive & _LINGERS)
        own = "X" if unknown and not self._two_states else value
        return own if level in ("Z", "L", "H", own) else level if self._two_states else "X"
