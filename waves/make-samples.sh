#!/bin/sh
# Makes pass.vcd and fail.vcd from samples.v with Icarus, in the folder given or beside this script.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
out=$(cd "${1:-$here}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# usage: sample NAME FAULTY, where FAULTY is also the exit code that the run must give
sample() {
  status=0
  node "$here/../dist/cli/main.js" run --sim icarus --top samples -P "FAULTY=$2" "$here/samples.v" >log 2>&1 || status=$?
  [ "$status" = "$2" ] || { cat log >&2; exit 1; }
  sed '/^[$]date/,/[$]end/d' samples.vcd >"$out/$1.vcd"
}

sample pass 0
sample fail 1
