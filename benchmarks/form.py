"""The speed and the memory of finding the form, on one core and with decoding.

python -m benchmarks.form
"""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.common import report
from benchmarks.long_audio import write_long_recording
from mirviewer.features.analysis import Analysis
from mirviewer.form.analysis import find_form


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for minutes in (0.5, 5, 60):  # the first only compiles
            with ProcessPoolExecutor(1) as other:  # whose memory does not count
                path = other.submit(write_long_recording, Path(folder, f"{minutes}.wav"), minutes).result()
            began = time.process_time()
            analysis = Analysis(path)
            find_form(analysis.pitch.values, analysis.info.duration)
            if minutes >= 1:
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
                speed = 60 * minutes / (time.process_time() - began)
                report(f"{minutes} min: times real time; peak memory", f"{speed:.0f}; {peak:.0f} MB")


if __name__ == "__main__":
    main()
