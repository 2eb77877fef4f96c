"""The codes in which descriptions are mapped and learned from (section 3.3)."""

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.similar.boltzmann import BoltzmannMachine

CODES = {"pca": "Principal components (PCA)", "rbm": "Restricted Boltzmann machine (RBM)"}
DEFAULT_CODE = "pca"


def coded(points: Floats, code: str, progress: Progress = no_progress, *, seed: int = 0) -> Floats:
    """All the principal components together only turn the points, so for those they stay as they are."""
    return BoltzmannMachine(points, progress, seed=seed).codes(points) if code == "rbm" else points
