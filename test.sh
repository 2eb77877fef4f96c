#!/usr/bin/env bash
# Sets up what is missing and runs the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")"
packaging/setup.sh dev
exec .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile "$@"
