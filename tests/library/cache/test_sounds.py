import numpy as np
import pytest
import soundfile

from mirviewer.library.cache.features import FeatureCache
from mirviewer.library.cache.sounds import cached_sound


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(path.read_bytes()[:-2])])
def test_a_sound_is_made_once_and_again_when_its_file_is_harmed(tmp_path, harm):
    made = []

    def synthesise():
        made.append(np.full(100, 0.25, np.float32))
        return made[-1]

    def sound():
        return cached_sound(FeatureCache(tmp_path), "tone/a.wav", synthesise, 8000, "Träumerei")

    assert sound() == sound()
    assert len(made) == 1
    harm(sound())
    with soundfile.SoundFile(sound()) as file:
        assert (file.title, file.read().tolist(), len(made)) == ("Träumerei", [0.25] * 100, 2)
