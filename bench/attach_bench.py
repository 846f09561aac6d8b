"""Lets attach_bench.v run, with the flash that its build asks for."""

import cocotb
from cocotb.triggers import Timer
from qspi_cosim import Flash


@cocotb.test()
async def reads(dut):
    if not hasattr(dut, "flash"):
        await Flash.attach(cs=dut.cs_n, sclk=dut.sclk, mosi=dut.mosi, miso=dut.miso)
    await Timer(2622, "us")
