#!/usr/bin/env bash
# Sets up what is missing and starts mirviewer with the given arguments.
set -euo pipefail
root=$(dirname "$0")
"$root/packaging/setup.sh"
exec "$root/.venv/bin/python" -m mirviewer "$@"
