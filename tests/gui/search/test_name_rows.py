from itertools import combinations

import pytest

from mirviewer.gui.search.name_rows import Name, in_rows


@pytest.mark.parametrize(("count", "step", "rows", "width"), [(5, 150, 1, 100), (8, 45, 2, 100), (36, 5, 3, 800 / 12)])
def test_all_names_are_set_without_overlap_in_as_few_rows_as_will_do(count, step, rows, width):
    names = in_rows([Name(str(number), 100 + number * step, 100) for number in range(count)], 3, 800)
    assert sorted(int(name.text) for name in names) == list(range(count))
    assert len({name.row for name in names}) == rows
    assert all(name.left >= 0 and name.right < 800.01 and name.width == pytest.approx(width) for name in names)
    assert all(a.row != b.row or a.right < b.left + 0.01 for a, b in combinations(names, 2))
