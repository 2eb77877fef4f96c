#!/bin/sh
# Puts the program beside this script into your desktop's menu. With --remove, takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/mirviewer.desktop
icon=$data/icons/hicolor/scalable/apps/mirviewer.svg

case ${1:-} in
--remove)
    rm -f "$entry" "$icon"
    echo "mirviewer is no longer in the menu."
    ;;
"")
    mkdir -p "$(dirname "$entry")" "$(dirname "$icon")"
    cp "$here/mirviewer.svg" "$icon"
    # A desktop entry escapes twice: within the quotes, and then every backslash.
    program=$(printf %s "$here/mirviewer" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    { grep -v '^Exec=' "$here/mirviewer.desktop" && printf 'Exec="%s" %%F\n' "$program"; } >"$entry"
    echo "mirviewer is in the menu. If you move this folder, run this again."
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac
update-desktop-database "$data/applications" 2>/dev/null || true  # only "Open With" needs it
