"""Flashes attached to uio_top. Bit 3 is SCLK, bits 0, 6 and 7 select, and LANES are IO0 to IO3."""

import cocotb
from cocotb.triggers import Timer
from qspi_cosim import Flash, FlashError, checked

LANES = [1, 2, 4, 5]
IDLE = 0b11000001
TWO_STATES = (cocotb.SIM_NAME or "").startswith("Verilator")


def spread(nibble):
    return sum((nibble >> lane & 1) << bit for lane, bit in enumerate(LANES))


async def attach(dut, select=0, **options):
    dut.level.value, dut.enable.value = IDLE, 0xFF
    await Timer(100, "ns")
    lanes = {"out": (dut.uio_out, LANES), "oe": (dut.uio_oe, LANES), "in_": (dut.uio_in, LANES)}
    pins = {"cs": (dut.uio_out, select), "sclk": (dut.uio_out, 3), **({} if "io" in options else lanes)}
    return await Flash.attach(**{"part": "W25Q128JV", "pullup": 0b1111, "sample": "rising", **pins, **options})


async def frame(dut, beats, select=0, sample_ps=15000, gap_ns=60, on_pads=False):
    """Each beat is levels and enables. Gives IO3 to IO0 as they stood `sample_ps` after each falling edge."""
    selected, seen = IDLE & ~(1 << select), []
    for levels, enables in beats:
        dut.level.value, dut.enable.value = selected | spread(levels), 0b11001001 | spread(enables)
        await Timer(sample_ps, "ps")
        digits = str((dut.pads if on_pads else dut.seen).value).upper()
        seen.append(digits if on_pads else "".join(digits[7 - bit] for bit in reversed(LANES)))
        await Timer(20000 - sample_ps, "ps")
        dut.level.value = selected | spread(levels) | 8
        await Timer(20, "ns")
    dut.level.value = selected
    await Timer(20, "ns")
    dut.level.value = IDLE
    await Timer(gap_ns, "ns")
    return seen


def serial(*values):
    return [(0b1100 | value >> 7 - bit & 1, 0b1101) for value in values for bit in range(8)]


async def read_id(dut, **how):
    seen = await frame(dut, serial(0x9F, 0, 0, 0), **how)
    return int("".join(lanes[2] for lanes in seen[8:]), 2)


async def quad_read(dut, dummy_enables=0, **how):
    """6Bh at 000100h: eight dummy clocks, and then two bytes."""
    seen = await frame(dut, [*serial(0x6B, 0, 1, 0), *[(0, 0)] * 8, *[(0, dummy_enables)] * 4], **how)
    return "".join(seen[-4:])


@cocotb.test()
@checked
async def serves_two_flashes_on_one_bus(dut):
    first, second = await attach(dut), await attach(dut, select=6, part="GD25Q127C")
    assert (first.name, second.part) == ("flash", "GD25Q127C")
    assert (await read_id(dut), await read_id(dut, select=6)) == (0xEF4018, 0xC84018)
    assert (first.frames, second.frames) == (1, 1)


@cocotb.test()
@checked
async def keeps_the_output_timing(dut):
    """W25Q128JV 9.6: tCLQV is 6 ns, and tCLQX 1.5 ns."""
    flash = await attach(dut)
    assert flash.frames == 0
    flash.write(0x100, [0x5A, 0xC3])
    assert await quad_read(dut, sample_ps=6000) == "0101101011000011"
    early = await quad_read(dut, sample_ps=5990)
    assert early == "X" * 16 or (
        TWO_STATES and all(early[at:][:4] != "0101101011000011"[at:][:4] for at in (0, 4, 8, 12))
    )
    assert await quad_read(dut, sample_ps=1490) == "1111010110101100"


@cocotb.test()
@checked
async def keeps_a_chip_for_the_next_test(dut):
    flash = await attach(dut, same_chip=True)
    assert (flash.frames, await quad_read(dut)) == (3, "0101101011000011")


@cocotb.test()
@checked
async def leaves_the_other_bits_of_a_vector(dut):
    dut.uio_in.value = 0x81
    await attach(dut, select=7, name="other")
    await read_id(dut, select=7)
    assert int(dut.seen.value) & 0b11001001 == 0x81


@cocotb.test()
@checked
async def finds_contention_and_a_short_deselect(dut):
    flash = await attach(dut, name="faulty", waive=["contention", "tSHSL", "tSHQZ"])
    await quad_read(dut, dummy_enables=1)
    flash.assert_violates("contention")
    for gap_ns, rules in ((10, []), (9, ["tSHSL"])):
        await quad_read(dut, gap_ns=gap_ns)
        await quad_read(dut)
        assert [found.rule for found in flash.findings() if found.rule == "tSHSL"] == rules


@cocotb.test()
async def shares_pads_or_says_why_not(dut):
    if not cocotb.SIM_NAME.startswith("Icarus"):
        await refused(attach(dut, io=dut.pads), "as out, oe and in_")
        return
    flash = await attach(dut, io=dut.pads, name="pads")
    flash.write(0x100, [0x5A, 0xC3])
    assert await quad_read(dut, on_pads=True) == "0101101011000011"
    assert await read_id(dut, on_pads=True) == 0xEF4018
    flash.assert_no_violations()


@cocotb.test()
async def names_mistakes(dut):
    await refused(attach(dut, cs=dut.uio_out), "cs has 8 bits")
    await refused(attach(dut, cs=(dut.uio_out, 8)), "no bit 8")
    await refused(attach(dut, mosi=(dut.uio_out, 1)), "give the lanes as")
    await refused(attach(dut, prat="W25Q128JV"), "part")
    await refused(attach(dut, part="W25Q129"), "W25Q128JV")


async def refused(attaching, words):
    try:
        await attaching
    except FlashError as error:
        assert words in str(error), str(error)
    else:
        raise AssertionError("it was attached")
