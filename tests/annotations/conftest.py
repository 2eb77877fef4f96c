import pytest

from mirviewer.annotations.exchange import read_layers


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_layers(path, **options)

    return read
