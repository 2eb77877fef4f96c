import pytest

from benchmarks.walker import Walker


@pytest.mark.parametrize("seed", [1, 2])
def test_random_actions_raise_nothing_and_come_to_rest(user, folder, tmp_path, qtbot, seed):
    walker = Walker(user.window, sorted(folder.iterdir()), tmp_path, seed)
    with qtbot.captureExceptions() as exceptions:
        for _ in range(120):
            walker.step()
        walker.settle()
    assert not exceptions, walker.log
    assert len({step.split()[0] for step in walker.log}) > 10
