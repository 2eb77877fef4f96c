"""Files with tags."""

import av

from tests.support.music import RATE


def tagged(path, samples, codec="flac", **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as container:
        container.metadata.update(tags)
        stream = container.add_stream(codec, rate=48000 if codec == "libopus" else RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts = RATE, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def id3(frames):
    """Version 2.4. Each frame's first byte names its encoding."""

    def size(data):
        return bytes(len(data) >> shift & 0x7F for shift in (21, 14, 7, 0))

    body = b"".join(name.encode() + size(data) + b"\0\0" + data for name, data in frames.items())
    return b"ID3\4\0\0" + size(body) + body
