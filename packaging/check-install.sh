#!/usr/bin/env bash
# Installs the program outside the checkout, from a built wheel and from the git URL of the last commit,
# and runs the demo from the first.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$root/.venv/bin/python" -m build --outdir dist "$root" >build.log 2>&1 || { cat build.log; exit 1; }
"$root/.venv/bin/python" -m venv environment
for source in dist/*.whl "git+file://$root"; do
    environment/bin/pip install --quiet --no-compile --constraint "$root/packaging/constraints.txt" "$source"
    if [[ $source == *.whl ]]; then  # once, as it compiles every kernel
        QT_QPA_PLATFORM=offscreen MIRVIEWER_HOME=home environment/bin/mirviewer --demo --screenshot demo.png
        test -s demo.png
    fi
    MIRVIEWER_HOME=home environment/bin/mirviewer match --help >/dev/null
    environment/bin/python -c 'from mirviewer.gui.help.guide import GUIDE; assert GUIDE.is_file(), GUIDE'
    environment/bin/python -c 'from mirviewer.common.resources import DEMO_FOLDER as d; assert any(d.glob("*.musicxml"))'
    echo "It works when installed from $source"
    environment/bin/pip uninstall --quiet --yes mirviewer
    rm -rf home demo.png
done
