#!/bin/sh
# Every linter, on tests too. `npm run build` has type-checked the TypeScript in src/ already.
set -eu
cd "$(dirname "$0")/.."
folders='bench examples rtl tb test waves'
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

typescript() {
  node_modules/.bin/eslint --max-warnings 0 .
  node_modules/.bin/prettier --log-level warn --check '{src,test,bench,scripts,examples}/**/*.{ts,js}'
  node_modules/.bin/tsc -p tsconfig.tools.json
}

python() {
  .venv/bin/ruff check --quiet $folders scripts
  MYPYPATH=tb/python .venv/bin/mypy --strict --no-error-summary tb/python/qspi_cosim tb/sim examples/cocotb scripts/wheel_hook.py
}

verilog() {
  # soc_bench.v needs PicoSoC, which only the benchmark installs.
  files=$(find $folders -name '*.v' ! -name soc_bench.v -o -name '*.sv')
  for file in $files; do
    # A module that another instantiates is linted there, with its real parameters. Those of rtl/ go alone as well.
    [ "${file%%/*}" != rtl ] && grep -qE "^ *$(basename "${file%.*}") +[#a-z]" $files && continue
    verilator --lint-only -Wall --timing --timescale 1ns/1ps scripts/lint.vlt \
      -y "$(dirname "$file")" -y tb -y tb/demo -y rtl -y examples/attach "$file"
  done
}

vhdl() {
  warnings=$(printf -- '-W%s ' binding reserved library vital-generic body specs unused nested-comment parenthesis port \
    hide pure shared others static useless runtime-error attribute error)
  ours=$(printf 'tb/vhdl/qspi_cosim%s.vhd ' _shim '' _pins _pad _flash _flash_split)
  for revision in 93c 08; do
    ghdl -a --std=$revision --workdir="$scratch" $warnings $ours $(find examples/vhdl test -name '*.vhd' | sort)
  done
}

c() {
  include=$(verilator --getenv VERILATOR_ROOT)/include
  icarus=$(iverilog-vpi --cflags | tr ' ' '\n' | grep '^-I')
  for file in $(find $folders -name '*.c'); do
    cc -O2 -Wall -Wextra -Werror $icarus -Itb/shim -Itb/c -c "$file" -o "$scratch/object"
  done
  # The C++ files include the headers of verilated designs.
  verilate="verilator --cc --timescale 1ns/1ps --Mdir $scratch -y tb"
  $verilate --timing --trace --prefix Vtop test/sim/bench/id_tb.v
  $verilate test/sim/bench/pins_top.v
  $verilate test/sim/bridge/fixtures/untimed.v
  for file in $(find $folders -name '*.cpp'); do
    c++ -std=c++20 -Wall -Wextra -Werror -fsyntax-only -DVM_TRACE_VCD=1 \
      -isystem "$include" -isystem "$include/vltstd" -isystem "$scratch" -Itb/shim -Itb/c "$file"
  done
}

typescript &
first=$!
python
verilog
vhdl
c
wait $first
