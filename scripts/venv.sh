#!/bin/sh
# Usage: venv.sh FOLDER REQUIREMENTS
# Makes the Python virtual environment if it is missing, and installs the requirements if they have changed.
set -eu
venv=$1
requirements=$2
installed=$venv/qspi-cosim-$(basename "$requirements")

[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
if ! cmp -s "$requirements" "$installed"; then
  echo "Installing $requirements into $venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$requirements"
  cp "$requirements" "$installed"
fi
