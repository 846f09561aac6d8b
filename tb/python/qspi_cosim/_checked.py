"""Makes a finding fail the test that caused it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Coroutine
from typing import Any

from cocotb.triggers import Timer

from qspi_cosim._flash import Flash
from qspi_cosim._link import FlashError, flash_names

Test = Callable[..., Coroutine[Any, Any, None]]


def checked(test: Test) -> Test:
    """Goes under ``@cocotb.test()``. The test fails if any flash has a violation while it runs."""

    @functools.wraps(test)
    async def checked_test(*args: object, **kwargs: object) -> None:
        flashes = [Flash(name) for name in await flash_names()]
        if not flashes:
            raise FlashError("there is nothing to check: the design has no qspi_cosim_flash or qspi_cosim_flash_split")
        try:
            await test(*args, **kwargs)
        except Exception:
            # A violation is most often the reason for a wrong value, so it leads and the test's own error follows.
            _assert_clean(flashes)
            raise
        # The flash judges a time step once it is over, and the test may have ended on the very edge at fault.
        await Timer(1, "step")
        _assert_clean(flashes)

    return checked_test


def _assert_clean(flashes: list[Flash]) -> None:
    for flash in flashes:
        flash.assert_no_violations()
