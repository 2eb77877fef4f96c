import subprocess
import sys

import pytest

MEETING = """if True:
    import sys, threading
    from concurrent.futures import ThreadPoolExecutor
    from mirviewer.common.imports import load_one_module_at_a_time
    if sys.argv[2] == "True":
        load_one_module_at_a_time()
    sys.path.insert(0, sys.argv[1])
    sys.inside, sys.most_inside = [], 0
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(__import__, ["one", "other"]))
    print(sys.most_inside)
"""
SLOW_MODULE = """import sys, time
sys.inside.append(1)
time.sleep(0.3)
sys.most_inside = max(sys.most_inside, len(sys.inside))
sys.inside.pop()
"""


@pytest.mark.parametrize(("in_turn", "at_once"), [(False, "2"), (True, "1")])
def test_threads_load_modules_in_turn(tmp_path, in_turn, at_once):
    for name in ("one", "other"):
        (tmp_path / f"{name}.py").write_text(SLOW_MODULE)
    assert (
        subprocess.check_output([sys.executable, "-c", MEETING, tmp_path, str(in_turn)], text=True).strip() == at_once
    )
