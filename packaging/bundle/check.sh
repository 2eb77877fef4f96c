#!/usr/bin/env bash
# Runs a built Linux bundle on a virtual screen, with no Python on the path and nothing else in the environment.
# usage: check.sh [FOLDER]   Needs vamp-examples, and xvfb-run unless DISPLAY is set.
set -euo pipefail
[[ -n ${DISPLAY:-} ]] || exec xvfb-run --auto-servernum --server-args="-screen 0 1366x768x24" "$0" "$@"
bundle=$(cd "${1:-$(dirname "$0")/../../dist/mirviewer}" && pwd)
demo=$bundle/_internal/mirviewer/resources/demo
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "The bundle fails the check at line $LINENO" >&2' ERR
cd "$scratch"

# The window reports an unexpected error and carries on, so a traceback counts as a failure.
run() {
    env -i PATH="$scratch/nothing" HOME="$scratch" MIRVIEWER_HOME="$scratch/home" DISPLAY="$DISPLAY" \
        XAUTHORITY="${XAUTHORITY:-}" LANG=C.UTF-8 "$bundle/mirviewer" "$@" 2>errors || { cat errors >&2; return 1; }
    ! grep -A30 Traceback errors >&2
}

for command in $(run --help | sed -n '/^commands/,$s/^  \([a-z]*\) .*/\1/p'); do
    run "$command" --help >/dev/null
done
echo "Every command loads"
test -s "$bundle/_internal/mirviewer/docs/guide/README.md"

run --demo --screenshot demo.png
test -s demo.png
test -n "$(find home/cache/compiled -name '*.kernel')"
echo "The demo runs and searches, and its compiled code is kept"

for layout in Find "Why It Matched" "Similar Recordings" Score Performances Harmony Rhythm; do
    run "$demo" --layout "$layout" --screenshot "$layout.png"
    grep -q "^${layout// /-}=" home/settings.ini
    echo "The $layout layout runs"
done

run match "$demo/minuet-piano.ogg" --start 24 --end 36 --in "$demo" --top 2 --page page.html >hits
grep -q "clear .*minuet-guitars" hits
grep -q "data:audio/mpeg" page.html
run analyze "$demo/rock-groove.ogg" --what beats,tempo,drums --json | grep -c '"kick"' >/dev/null
run analyze "$demo/prelude-piano.ogg" --what key --json | grep -c '"key": "C major"' >/dev/null
run follow "$demo/minuet.musicxml" "$demo/minuet-harpsichord.ogg" >bars
grep -q "repeats bars 17" bars
run motif "$demo/minuet.musicxml" --bars 1 --in "$demo" | grep -c "the same notes" >/dev/null
run notes "$demo/greensleeves.musicxml" "$demo/greensleeves-oboe.ogg" | grep -c "5.5 Hz" >/dev/null
run match "$demo/greensleeves-oboe.ogg" --end 14 --sung --in "$demo" | grep -c "greensleeves.ogg" >/dev/null
mkdir minuets others
cp "$demo"/minuet-{piano,winds,strings}.ogg minuets
cp "$demo"/{entertainer,gymnopedie,greensleeves}.ogg others
run learn minuets others --folders >verdict
grep -q minuets verdict
echo "match, analyze, follow, motif, notes and learn give their results"

onsets=vamp:vamp-example-plugins:percussiononsets
run analyze --plugins | grep -cx "$onsets" >/dev/null
run analyze "$demo/rock-groove.ogg" --plugin "$onsets" --set sensitivity=60 --json | grep -c '"start"' >/dev/null
echo "Vamp plug-ins are listed and run"

XDG_DATA_HOME=$scratch/share "$bundle/add-to-menu.sh" >/dev/null
grep -qF "$bundle/mirviewer" share/applications/mirviewer.desktop
echo "The menu entry names the program"
