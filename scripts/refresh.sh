#!/bin/sh
# In a clone, installs the npm packages and builds dist/, each only if it is out of date.
# An installed package has no src/ and comes built.
set -eu
cd "$(dirname "$0")/.."
[ -d src ] || exit 0

installed=node_modules/.package-lock.json
if [ ! -f $installed ] || [ package-lock.json -nt $installed ]; then
  echo 'Installing the npm packages with: npm ci'
  npm ci --ignore-scripts --include=dev --no-audit --no-fund
fi

built=dist/.built
if [ ! -f $built ] || [ -n "$(find src package.json tsconfig.json $installed -newer $built | head -n 1)" ]; then
  echo 'Building with: npm run build'
  rm -rf dist
  npm run --silent build
  touch $built
fi
