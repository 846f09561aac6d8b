"""What the flash reports. The fields are those of the JSON report, and times are in picoseconds."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeVar


@dataclass(frozen=True)
class Finding:
    """One cause, however often it recurred. ``time_ps`` is the first occurrence and ``measured_ps`` the worst."""

    rule: str
    severity: Literal["error", "warning", "note"]
    waived: bool
    flash: str
    key: str
    count: int
    time_ps: int
    message: str
    notes: Sequence[str]
    help: str
    datasheet: str | None
    measured_ps: int | None
    limit_ps: int | None

    def __str__(self) -> str:
        when = f"{self.count} times, first at" if self.count > 1 else "at"
        head = f"{self.severity}[{self.rule}] {self.flash}: {self.message} ({when} {self.time_ps / 1000:.3f} ns)"
        return "\n  ".join(filter(None, (head, *self.notes, f"help: {self.help}", self.datasheet)))


@dataclass(frozen=True)
class LikelyCause:
    """The one wrong assumption under which the traffic makes sense, and the options that make a run assume it."""

    kind: str
    message: str
    options: Sequence[str] | None

    def __str__(self) -> str:
        advice = f"\n  try: {shlex.join(self.options)}" if self.options else ""
        return f"likely cause[{self.kind}] {self.message}{advice}"


@dataclass(frozen=True)
class Margin:
    """The occurrence of a timing parameter with the least slack, which is negative where the limit is broken."""

    worst_ps: int
    limit_ps: int
    slack_ps: int
    time_ps: int


@dataclass(frozen=True)
class Transaction:
    """One stretch of CS# low. ``data`` holds the first 1024 of ``byte_count`` bytes."""

    index: int
    start_ps: int
    end_ps: int | None
    clocks: int
    opcode: int | None
    name: str | None
    address: int | None
    data: bytes
    byte_count: int
    executed: bool


Record = TypeVar("Record", Finding, LikelyCause, Margin, Transaction)


def from_json(kind: type[Record], values: Mapping[str, Any]) -> Record:
    named: dict[str, Any] = {field.name: values.get(camel_case(field.name)) for field in fields(kind)}
    return kind(**named)


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)
