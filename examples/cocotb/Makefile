# An ordinary cocotb Makefile. Run it as: qspi-cosim exec -- make SIM=icarus
SIM ?= icarus
VERILOG_SOURCES = $(wildcard ../../rtl/*.v) board.v
COCOTB_TOPLEVEL = board
COCOTB_TEST_MODULES = test_flash

ifeq ($(SIM),verilator)
COMPILE_ARGS += --timing
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
