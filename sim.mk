# The front door of qspi-cosim.
#
#   make -f sim.mk           co-simulate the reference controller; SIM=verilator and PART=… choose
#   make -f sim.mk test      lint everything and run the tests
#   make -f sim.mk quick     run the tests that build no Verilator model
#   make -f sim.mk cocotb    run the cocotb example
#   make -f sim.mk bench     measure speed
#
# Each installs what is missing, with apt-get, dnf, pacman or Homebrew, and prints the command first. With no root, or with
# QSPI_COSIM_NO_INSTALL=1, it only prints it. QSPI_COSIM_CORPUS may name a folder of other projects' traces, for test/corpus.
#
# A Makefile of your own may include this file, by a path with no space. Its default target stays, and it gets:
#
#   qspi-run, qspi-sweep     run or sweep the design; QSPI_SWEEP has the axes, such as --preset parts
#   qspi-tools, qspi-venv    install the simulator; make cocotb's environment in QSPI_VENV
#   QSPI_TOP, QSPI_SOURCES, QSPI_COCOTB, QSPI_FLAGS    the top module, its files, cocotb's test modules, more options
#   QSPI_SIM, QSPI_PART      by default SIM and PART
#   QSPI_COSIM               the command, for recipes of your own

QSPI_COSIM_ROOT := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
ifeq ($(wildcard $(QSPI_COSIM_ROOT)/scripts/project.mk),)
$(error name sim.mk where it lies in qspi-cosim, by a path with no space: a relative one, or after make -C FOLDER)
endif

QSPI_NODE ?= node
QSPI_SIM ?= $(or $(SIM),icarus)
QSPI_PART ?= $(PART)
QSPI_VENV ?= .venv
QSPI_COSIM = $(QSPI_NODE) $(QSPI_COSIM_ROOT)/dist/cli/main.js

qspi_need = sh $(QSPI_COSIM_ROOT)/scripts/need.sh
qspi_options = $(if $(QSPI_PART),--part $(QSPI_PART)) $(QSPI_FLAGS)
qspi_design = $(if $(QSPI_TOP),--top $(QSPI_TOP)) $(addprefix --cocotb ,$(QSPI_COCOTB)) $(QSPI_SOURCES)

# The includer's first target stays its default.
qspi_default_goal := $(.DEFAULT_GOAL)

.PHONY: qspi-build qspi-tools qspi-venv qspi-run qspi-sweep

qspi-build:
	@$(qspi_need) node
	@$(QSPI_NODE) $(QSPI_COSIM_ROOT)/scripts/refresh.js

qspi-venv:
	@$(qspi_need) python
	@sh $(QSPI_COSIM_ROOT)/scripts/venv.sh "$(QSPI_VENV)" $(QSPI_COSIM_ROOT)/tb/python/requirements.txt

qspi-tools: qspi-build
	@$(qspi_need) $(QSPI_SIM)
	@$(if $(QSPI_COCOTB),$(MAKE) --no-print-directory -f $(QSPI_COSIM_ROOT)/sim.mk qspi-venv QSPI_VENV="$(QSPI_VENV)")

qspi-run: qspi-tools
	$(QSPI_COSIM) run --sim $(QSPI_SIM) $(qspi_options) $(qspi_design)

qspi-sweep: qspi-tools
	$(QSPI_COSIM) sweep --sim $(QSPI_SIM) $(qspi_options) $(QSPI_SWEEP) $(qspi_design)

.DEFAULT_GOAL := $(qspi_default_goal)

# The project's own targets, which an includer does not get.
ifeq ($(words $(MAKEFILE_LIST)),1)
include $(QSPI_COSIM_ROOT)/scripts/project.mk
endif
