"""The shim as a shared library, for flashes that a test attaches. tb/library/library.h describes its functions."""

from __future__ import annotations

import ctypes
import subprocess
from ctypes import c_char_p, c_int, c_int64
from functools import cache

from cocotb.utils import get_sim_steps, get_sim_time

from qspi_cosim._program import FlashError, command, root

FS_PER_PS = 1000
NEVER = 2**63 - 1

_SIGNATURES: dict[str, tuple[type | None, tuple[type, ...]]] = {
    "put": (None, (c_int,)),
    "declare": (c_int, (c_int64,)),
    "watch_results": (None, ()),
    "shows": (None, (c_int,)),
    "step": (c_int, (c_int, c_int64, c_int)),
    "due": (c_int64, (c_int,)),
    "request": (c_char_p, (c_int64, c_char_p)),
    "close": (None, (c_int64,)),
    "exit_with": (None, (c_int,)),
}


class Library:
    """Its ticks are femtoseconds."""

    def __init__(self) -> None:
        self.c = ctypes.PyDLL(_path())
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(self.c, f"qspi_library_{name}")
            function.restype, function.argtypes = result, arguments
        self.fs_per_step = 10**15 // int(get_sim_steps(1, "sec"))
        #: The latest time that was asked for, since none can be once the simulator has ended.
        self.latest_fs = 0

    def now_fs(self) -> int:
        self.latest_fs = int(get_sim_time()) * self.fs_per_step
        return self.latest_fs

    def declare(self, name: str, shows: int) -> int:
        for code in f"{name}\0\0\0".encode():
            self.c.qspi_library_put(code)
        number = int(self.c.qspi_library_declare(FS_PER_PS))
        self.c.qspi_library_shows(shows)
        return number

    def request(self, json: bytes) -> bytes:
        return bytes(self.c.qspi_library_request(self.now_fs(), json))


@cache
def library() -> Library:
    return Library()


def _path() -> str:
    prebuilt = root() / "dist" / "qspi_cosim.so"
    if prebuilt.exists():
        return str(prebuilt)
    built = subprocess.run(command("flags", "library"), capture_output=True, text=True, check=False)
    if built.returncode != 0:
        raise FlashError(built.stderr.strip().removeprefix("error: "))
    return built.stdout.strip()
