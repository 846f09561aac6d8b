import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from qspi_cosim import Flash, checked


@cocotb.test()
@checked
async def reads_a_word(dut):
    dut.rst_n.value, dut.valid.value = 0, 0
    cocotb.start_soon(Clock(dut.clk, 20, "ns").start())
    await ClockCycles(dut.clk, 2)
    flash = await Flash.attach(part="W25Q128JV", cs=dut.cs_n, sclk=dut.sclk, mosi=dut.mosi, miso=dut.miso)
    flash.write(0x1234, b"boot")

    await FallingEdge(dut.clk)
    dut.rst_n.value, dut.valid.value, dut.addr.value = 1, 1, 0x1234
    await RisingEdge(dut.ready)
    await ClockCycles(dut.clk, 2)
    flash.expect_read(0x1234, dut.rdata.value)
