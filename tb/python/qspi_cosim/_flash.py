"""The handle on one flash."""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, SupportsInt

from qspi_cosim._attach import attach
from qspi_cosim._link import link_to, module_names, request
from qspi_cosim._records import Finding, LikelyCause, Margin, Transaction, from_json

_BYTES_SHOWN = 8


def _identity(finding: Mapping[str, Any]) -> tuple[object, ...]:
    return tuple(finding.get(field) for field in ("rule", "key", "severity", "waived", "waiverReason"))


def _occurrences(finding: Mapping[str, Any]) -> int:
    return int(finding["count"]) + sum(map(_occurrences, finding.get("consequences", ())))


def _binary(data: SupportsInt | bytes, count: int | None) -> str:
    """Binary digits, the highest first, with any X and Z kept."""
    if isinstance(data, (bytes, bytearray, list, tuple)):
        return "".join(f"{byte:08b}" for byte in reversed(bytes(data)))
    if not isinstance(data, Integral):
        return str(data)
    if count is None:
        raise TypeError("expect_read needs the number of bytes in an int, as in expect_read(address, word, 4)")
    return f"{int(data) % (1 << 8 * count):0{8 * count}b}"


class Flash:
    """One flash in the design: get it with ``await Flash.find()`` or ``await Flash.attach()``.

    No other method moves a pin or takes simulated time.
    """

    def __init__(self, name: str | None = None) -> None:
        self._instance = name
        self._link = link_to(name)
        info = self._call("info")
        self.name: str = info["name"]
        self.part: str = info["part"]
        self.size_bytes: int = info["sizeBytes"]
        self._earlier = {_identity(found): _occurrences(found) for found in self._call("findings")}

    @classmethod
    async def find(cls, name: str | None = None) -> Flash:
        """The only flash, or the one whose instance path is or ends in ``name``."""
        await module_names()
        return cls(name)

    @classmethod
    async def attach(
        cls,
        *,
        cs: Any,
        sclk: Any,
        io: Any = None,
        mosi: Any = None,
        miso: Any = None,
        out: Any = None,
        oe: Any = None,
        oe_n: Any = None,
        in_: Any = None,
        reset: Any = None,
        pullup: int = 0,
        name: str | None = None,
        same_chip: bool = False,
        **options: Any,
    ) -> Flash:
        """Puts a new flash on signals of the design, for the rest of this test.

        The lanes are ``io``, or ``mosi`` and ``miso``, or ``out``, ``oe`` and ``in_``. Each pin is a signal,
        ``(signal, bit)``, ``(signal, bits)``, 0 or 1, or a list of those with IO0 first. ``pullup`` has a bit for each
        lane with a pull-up. ``same_chip`` keeps the flash of this name as the last test left it. ``options`` are
        those of the command, such as ``part="W25Q128JV"``, ``image="boot.bin"`` and ``html="report.html"``.
        """
        lanes = {"io": io, "mosi": mosi, "miso": miso, "out": out, "oe": oe, "oe_n": oe_n, "in_": in_}
        flash = cls(attach(name, {"cs": cs, "sclk": sclk, "reset": reset, **lanes}, pullup, same_chip, options))
        attached_in_test.append(flash)
        return flash

    @property
    def frames(self) -> int:
        """How many frames have ended."""
        return int(self._call("info")["frames"])

    @property
    def status(self) -> int:
        """S23 to S0."""
        return int(self._call("info")["status"])

    def set_status(self, value: int) -> None:
        self._call("setStatus", value)

    def read(self, address: int, length: int) -> bytes:
        return bytes.fromhex(self._call("read", address, length))

    def write(self, address: int, data: Iterable[int]) -> None:
        """Stores the bytes as they are, whatever the array held and whatever protects them."""
        self._call("write", address, bytes(iter(data)).hex())

    def erase(self, address: int | None = None, length: int | None = None) -> None:
        """Sets a range to FFh; by default the whole array."""
        self._call("erase", address, length)

    def expect_read(self, address: int, data: SupportsInt | builtins.bytes, bytes: int | None = None) -> None:
        """The controller returned ``data`` from this address of the flash. A wrong byte is a finding of wrong-data.

        ``data`` is bytes, or a signal's value or an int with the first byte in its lowest bits. ``bytes`` says how
        many of them count, and an int needs it.
        """
        digits = _binary(data, bytes)
        self._call("expectRead", address, digits, len(digits) // 8 if bytes is None else bytes)

    def power_cycle(self, *, settled: bool = False) -> None:
        """VCC falls and rises now. With ``settled``, tVSL counts as met."""
        self._call("powerCycle", settled)

    def inject(self, fault: str) -> None:
        """Takes a fault as ``--fault`` does."""
        self._call("inject", fault)

    def save_state(self, file: str | os.PathLike[str]) -> None:
        self._call("saveState", os.path.abspath(file))

    def load_state(self, file: str | os.PathLike[str]) -> None:
        self._call("loadState", os.path.abspath(file))

    def transactions(self) -> list[Transaction]:
        """The last 4096 frames, oldest first."""
        frames = self._call("transactions")
        return [from_json(Transaction, {**frame, "data": bytes.fromhex(frame["data"])}) for frame in frames]

    def findings(self) -> list[Finding]:
        """All findings of the run so far."""
        return [from_json(Finding, found) for found in self._call("findings")]

    def new_findings(self) -> list[Finding]:
        """Those that occurred, or had a consequence, since this handle was made: usually, in this test."""
        findings = self._call("findings")
        fresh = [found for found in findings if _occurrences(found) > self._earlier.get(_identity(found), 0)]
        return [from_json(Finding, found) for found in fresh]

    def likely_cause(self, rules: Iterable[str] | None = None) -> LikelyCause | None:
        """What lies behind the errors so far, or behind the findings of these rules, if one cause stands out."""
        cause = self._call("likelyCause", None if rules is None else list(rules))
        return from_json(LikelyCause, cause) if cause else None

    def margins(self) -> dict[str, Margin]:
        return {rule: from_json(Margin, margin) for rule, margin in self._call("result")["margins"].items()}

    def coverage(self) -> dict[str, dict[str, int]]:
        """How often each bin of each group was hit."""
        return dict(self._call("result")["coverage"])

    def assert_no_violations(self) -> None:
        """Fails on a new finding that would fail the run: one that is not waived, and as grave as ``--fail-on``."""
        grave = ("error", os.environ.get("QSPI_COSIM_FAIL_ON"))
        violations = [found for found in self.new_findings() if found.severity in grave and not found.waived]
        if violations:
            cause = self.likely_cause(found.rule for found in violations)
            raise AssertionError("\n".join(map(str, filter(None, (cause, *violations)))))

    def assert_violates(self, rule: str) -> Finding:
        """Returns the new finding of this rule, waived or not, and fails if there is none."""
        findings = self.new_findings()
        for found in findings:
            if found.rule == rule:
                return found
        others = ", ".join(sorted({found.rule for found in findings})) or "none"
        raise AssertionError(f"{self.name} has no new finding of {rule}; it has {others}")

    def assert_holds(self, address: int, data: Iterable[int]) -> None:
        expected = bytes(iter(data))
        held = self.read(address, len(expected))
        if held != expected:
            first = next(index for index in range(len(held)) if held[index] != expected[index])
            got, wanted = (each[first : first + _BYTES_SHOWN].hex(" ") for each in (held, expected))
            raise AssertionError(f"{self.name} holds {got} at {address + first:06X}h, not {wanted}")

    def _call(self, method: str, *args: object) -> Any:
        return request({"flash": self._instance, "method": method, "args": args}, self._link)


#: For ``checked``, which empties it as a test begins.
attached_in_test: list[Flash] = []
