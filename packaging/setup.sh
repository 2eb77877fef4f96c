#!/usr/bin/env bash
# Installs whatever is missing: system libraries (through apt) and the Python environment in .venv.
# "setup.sh dev" adds what the tests and checks need. Once all is there, it returns at once.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(
    libportaudio2 libasound2-plugins fontconfig fonts-dejavu-core libdbus-1-3 libegl1 libgl1 libglib2.0-0
    libx11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0
    libxcb-shape0 libxcb-xkb1 libxkbcommon-x11-0 libwayland-cursor0
)
target=.
options=(--quiet)
if [[ ${1:-} == dev ]]; then
    packages+=(git pulseaudio pulseaudio-utils vamp-examples)
    target='.[dev]'
    options+=(--no-compile)  # the tests import only a small part of it all
fi
python=${PYTHON:-python3}

install_system_packages() {
    local missing=() package present as_root=()
    # Newer systems have renamed some packages and only "provide" the old names.
    present=$(dpkg-query -W -f='${db:Status-Status} ${Package} ${Provides}\n' | grep '^installed' | tr ' ,' '\n')
    for package in "${packages[@]}"; do
        [[ $package == pulseaudio ]] && ! command -v pulseaudio >/dev/null && missing+=("$package") && continue
        grep -qxF "$package" <<<"$present" || missing+=("$package")
    done
    "$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3 python3-venv)
    ((${#missing[@]})) || return 0
    echo "Installing system packages: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2
}

if command -v apt-get >/dev/null; then
    install_system_packages
fi

stamp=".venv/installed-${1:-run}"
wanted=$(pwd && cat pyproject.toml packaging/constraints.txt)
if [[ $(cat "$stamp" 2>/dev/null) != "$wanted" ]]; then
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "mirviewer needs Python 3.11 or newer. Name one, for example: PYTHON=python3.12 ./run.sh" >&2
        exit 1
    fi
    echo "Installing Python packages into .venv; this takes a minute or two" >&2
    "$python" -m venv .venv
    .venv/bin/python -m pip install "${options[@]}" --constraint packaging/constraints.txt --editable "$target" >&2
    # pip never compiles a checkout, and not always the packages. A few of their files are not meant to compile.
    .venv/bin/python -m compileall -qq -j 0 -x /tests/ mirviewer .venv/lib || true
    if [[ $target == . ]]; then  # so that the first search does not wait for the compiler
        .venv/bin/python -c 'from mirviewer.library import home; home.keep_compiled_code_in(home.Home.default())
from mirviewer.library.search.passages import warm_up; warm_up()'
    fi
    echo "$wanted" >"$stamp"
fi
