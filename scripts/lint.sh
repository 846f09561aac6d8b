#!/bin/sh
# Every linter. `npm run build` has type-checked src/ already.
set -eu
cd "$(dirname "$0")/.."
files() { git ls-files --cached --others --exclude-standard -- "$@"; }

node_modules/.bin/eslint --max-warnings 0 .
node_modules/.bin/prettier --log-level warn --check '{src,test,bench,scripts,examples}/**/*.{ts,js}'
node_modules/.bin/tsc -p tsconfig.tools.json

.venv/bin/ruff check --quiet .
.venv/bin/mypy --strict tb/python/qspi_cosim
