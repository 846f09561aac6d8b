# The targets of `make -f sim.mk`. They run in the project's folder, from wherever make was called.

in_root = cd $(QSPI_COSIM_ROOT) &&
cosim = $(QSPI_NODE) dist/cli/main.js
tools = node_modules/.bin

QSPI_PART := $(or $(PART),GD25B128E)
QSPI_VENV := $(QSPI_COSIM_ROOT)/.venv
WAVE = waves/out/demo-$(QSPI_SIM)

.DEFAULT_GOAL := demo
.PHONY: demo cocotb test lint bench test-tools clean
.NOTPARALLEL:

demo: qspi-tools
	$(in_root) $(cosim) run --sim $(QSPI_SIM) $(qspi_options) --sample rising --top demo_tb -I tb/demo rtl/*.v tb/demo/*.v \
	  --annotate $(WAVE).vcd --html $(WAVE).html
	@echo "Waveform: open $(WAVE).html in a browser, or run: gtkwave $(WAVE).gtkw"

cocotb: qspi-tools qspi-venv
	$(in_root) $(cosim) run --sim $(QSPI_SIM) $(qspi_options) --top board --cocotb examples/cocotb/test_flash.py \
	  examples/cocotb/board.v rtl/*.v

test-tools: qspi-build qspi-venv
	@$(qspi_need) icarus verilator yosys flashrom gtkwave chromium xmllint xvfb
	@$(in_root) sh scripts/venv.sh .venv scripts/lint-requirements.txt

lint: test-tools
	$(in_root) sh scripts/lint.sh

test: lint
	$(in_root) scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	  TMPDIR=$$scratch $(tools)/mocha --parallel --jobs $(or $(JOBS),3) 'test/**/*.test.ts' $(if $(QSPI_COSIM_CORPUS),,--ignore 'test/corpus/**')

bench: qspi-build qspi-venv
	@$(qspi_need) icarus verilator gtkwave sigrok
	$(in_root) $(tools)/tsx bench/main.ts $(BENCH)

clean:
	$(in_root) rm -rf dist build waves/out
