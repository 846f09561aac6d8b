#!/bin/sh
# Usage: need.sh TOOL...
# Installs those that are missing with the system's package manager, and says so first. Where it may
# not (no root, or QSPI_COSIM_NO_INSTALL is set), it prints the command and fails.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

present() {
  case $1 in
    node) has node && has npm ;;
    icarus) has iverilog && has vvp && has cc ;;
    verilator) has verilator && has c++ && has make ;;
    ghdl) has ghdl && has cc ;;
    python) python3 -c 'import ensurepip' 2>/dev/null ;;
    gtkwave) has fst2vcd ;;
    xvfb) has xvfb-run && has xauth ;;
    sigrok) has sigrok-cli ;;
    opensta) has sta ;;
    qflow-tech-osu018) [ -f /usr/share/qflow/tech/osu018/osu018_stdcells.lib ] ;;
    flashrom) has flashrom || [ -x /usr/sbin/flashrom ] ;;
    yosys | chromium | xmllint) has "$1" ;;
    *) echo "error: there is no simulator \"$1\"; SIM is icarus, verilator or ghdl" >&2 && exit 2 ;;
  esac
}

packages() {
  case $manager:$1 in
    brew:node) echo node ;;
    *:node) echo nodejs npm ;;
    apt-get:icarus) echo iverilog gcc libc6-dev ;;
    brew:icarus) echo icarus-verilog ;;
    *:icarus) echo iverilog gcc ;;
    apt-get:verilator) echo verilator g++ make ;;
    dnf:verilator) echo verilator gcc-c++ make ;;
    pacman:verilator) echo verilator gcc make ;;
    apt-get:ghdl) echo ghdl ghdl-mcode gcc libc6-dev ;;
    apt-get:python) echo python3-venv python3-dev ;;
    pacman:python | brew:python) echo python ;;
    *:python) echo python3 python3-devel ;;
    apt-get:chromium) echo chromium fonts-dejavu-core ;;
    apt-get:xmllint) echo libxml2-utils ;;
    *:xmllint) echo libxml2 ;;
    apt-get:xvfb) echo xvfb xauth ;;
    *:sigrok) echo sigrok-cli ;;
    *) echo "$1" ;;
  esac
}

manager=
for candidate in apt-get dnf pacman brew; do
  if [ -z "$manager" ] && has $candidate; then manager=$candidate; fi
done

missing=
wanted=
for tool in "$@"; do
  present "$tool" || { missing="$missing $tool" && wanted="$wanted $(packages "$tool")"; }
done

if [ -n "$missing" ]; then
  sudo=
  [ "$(id -u)" = 0 ] || [ "$manager" = brew ] || sudo='sudo '
  case $manager in
    apt-get) install="${sudo}apt-get update && ${sudo}env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-upgrade --no-install-recommends$wanted" ;;
    dnf) install="${sudo}dnf install -y$wanted" ;;
    pacman) install="${sudo}pacman -S --needed --noconfirm$wanted" ;;
    brew) install="brew install$wanted" ;;
    *) echo "error: missing:$missing. No known package manager is here; install them and run this again." >&2 && exit 2 ;;
  esac
  if [ -n "${QSPI_COSIM_NO_INSTALL:-}" ] || { [ -n "$sudo" ] && ! sudo -n true 2>/dev/null; }; then
    printf 'error: missing:%s. Run this, then try again:\n  %s\n' "$missing" "$install" >&2
    exit 2
  fi
  printf 'Missing:%s. Installing with:\n  %s\n' "$missing" "$install"
  sh -c "$install" </dev/null
fi

case " $* " in
  *" node "*)
    node -e 'const [major, minor] = process.versions.node.split("."); process.exit(major * 100 + +minor >= 2005 ? 0 : 1)' ||
      { echo "error: this is Node $(node -v), and qspi-cosim needs 20.5 or later: see nodejs.org" >&2 && exit 2; }
    ;;
esac
