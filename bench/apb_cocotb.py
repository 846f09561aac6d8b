"""The cocotb half of apb.ts: the same transfers, by the leanest driver that honours PREADY and PSLVERR."""

from __future__ import annotations

import os
import time
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge

ADDRESS, LENGTH, COMMAND, DATA, STATUS = 0x10, 0x14, 0x18, 0x1C, 0x20


@cocotb.test()
async def transfers(dut: Any) -> None:
    edge = RisingEdge(dut.clk)

    async def apb(offset: int, value: int | None = None) -> int:
        dut.paddr.value = offset
        dut.pwrite.value = value is not None
        if value is not None:
            dut.pwdata.value = value
        dut.psel.value = 1
        await edge
        dut.penable.value = 1
        await edge
        while not dut.pready.value:
            await edge
        assert not dut.pslverr.value
        dut.psel.value = 0
        dut.penable.value = 0
        return int(dut.prdata.value) if value is None else value

    for signal in (dut.rst_n, dut.psel, dut.penable, dut.htrans):
        signal.value = 0
    Clock(dut.clk, 10, "ns", impl="gpi").start(start_high=False)
    await ClockCycles(dut.clk, 4)
    dut.rst_n.value = 1

    start = time.perf_counter()
    for value in range(int(os.environ["TRANSFERS"]) // 2):
        await apb(ADDRESS, value)
        assert await apb(ADDRESS) == value
    print(f"loop seconds {time.perf_counter() - start}")

    # A run with no flash traffic does not pass.
    await apb(LENGTH, 3)
    await apb(COMMAND, 0x9F)
    await apb(DATA)
    while await apb(STATUS) & 1:
        pass
