"""Requests to the Node process, through the C shim that is loaded in this simulator."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Callable
from functools import cache
from typing import Any

import cocotb
from cocotb import triggers
from cocotb.utils import get_sim_time


class FlashError(Exception):
    """A request that the flash refused, or a simulation that has no flash."""


@cache
def _shim() -> Callable[[bytes], bytes]:
    # The shim publishes its function's address after Python may have copied the environment, so ask C.
    getenv = ctypes.CDLL(None).getenv
    getenv.restype = ctypes.c_char_p
    address = getenv(b"QSPI_COSIM_REQUEST")
    if not address or not getenv(b"QSPI_COSIM_SOCKET"):
        raise FlashError("no flash is served here: start this test with `qspi-cosim run --cocotb` or `qspi-cosim exec`")
    return ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_char_p)(int(address, 16))


def request(message: dict[str, object]) -> Any:
    reply = json.loads(_shim()(json.dumps(message).encode()))
    if "error" in reply:
        raise FlashError(reply["error"])
    return reply.get("value")


def _has_settled() -> bool:
    if cocotb.__version__.startswith("1."):
        # It does not say which phase it is in.
        return bool(request({"flashes": True}))
    return isinstance(triggers.current_gpi_trigger(), (triggers.ReadOnly, triggers.ReadWrite))


async def flash_names() -> list[str]:
    """The first test starts ahead of the design's initial blocks, in which the flashes connect."""
    if get_sim_time() == 0 and not _has_settled():
        await triggers.ReadWrite()
    return list(request({"flashes": True}))
