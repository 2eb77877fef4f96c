import pytest

from mirviewer.cli.main import main


@pytest.fixture
def run(capsys):
    def call(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return call
