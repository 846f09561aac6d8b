# An ordinary cocotb Makefile. Run it as: qspi-cosim exec -- make SIM=icarus
SIM ?= icarus
VERILOG_SOURCES = $(wildcard ../../rtl/*.v) board.v

# cocotb 2 renamed these.
ifeq ($(filter 1.%,$(shell cocotb-config --version)),)
COCOTB_TOPLEVEL = board
COCOTB_TEST_MODULES = test_flash
else
TOPLEVEL = board
MODULE = test_flash
endif

ifeq ($(SIM),verilator)
COMPILE_ARGS += --timing
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
