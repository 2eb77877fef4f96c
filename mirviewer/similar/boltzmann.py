"""A restricted Boltzmann machine with Gaussian visible and noisy rectified hidden units (section 3.3).

scikit-learn's has binary units only.
"""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress

HIDDEN_UNITS = 200
MOST_TRAINING_ROWS = 2000

# A fixed number of updates takes the same time for any collection. The thesis's rate would need many thousands.
_UPDATES, _BATCH, _RATE = 200, 32, 4e-3
_SPARSITY, _TARGET_ACTIVITY = 0.4, 0.1
_LONGEST_STEP = 0.3  # of all weights together: a few similar rows pull hard in one direction
_BURN_IN = 200


class BoltzmannMachine:
    """Trained on at most `MOST_TRAINING_ROWS` of the rows, by persistent contrastive divergence (Eq. 3.26).

    The columns keep their relative scales.
    """

    def __init__(
        self, rows: Floats, progress: Progress = no_progress, *, hidden: int = HIDDEN_UNITS, seed: int = 0
    ) -> None:
        self._random = np.random.default_rng(seed)
        rows = rows[self._random.permutation(len(rows))[:MOST_TRAINING_ROWS]]
        self._mean, self._spread = rows.mean(axis=0), max(float(rows.var(axis=0).mean()) ** 0.5, 1e-6)
        self._weights = 0.01 * self._noise(rows.shape[1], hidden)
        self._visible_bias, self._hidden_bias = np.zeros(rows.shape[1], np.float32), np.zeros(hidden, np.float32)
        self._train(self._standardised(rows), progress)

    def codes(self, rows: Floats) -> Floats:
        """The hidden units' activity, without noise."""
        return self._hidden(self._standardised(rows))

    def decoded(self, codes: Floats) -> Floats:
        rows: Floats = self._mean + self._spread * self._visible(codes)
        return rows

    def sample(self) -> Floats:
        """A new row, by Gibbs sampling from noise. The last step adds none."""
        chain = self._noise(1, len(self._mean))
        for _ in range(_BURN_IN):
            chain = self._gibbs_step(chain)
        row: Floats = self._mean + self._spread * _reined_in(self._visible(self._hidden(chain)))[0]
        return row

    def _train(self, rows: Floats, progress: Progress) -> None:
        chain = self._noise(_BATCH, rows.shape[1])
        for update in range(_UPDATES):
            progress(update / _UPDATES)
            batch, chain = rows[self._random.integers(len(rows), size=_BATCH)], self._gibbs_step(chain)
            wanted = self._hidden(batch)
            # Sparsity: each unit's mean activity is drawn towards the target.
            wanted -= _SPARSITY * (wanted.mean(axis=0) - _TARGET_ACTIVITY)
            visible, hidden = np.vstack([batch, chain]), np.vstack([wanted, -self._hidden(chain)])
            gradient = visible.T @ hidden
            rate = min(_RATE * (1 - update / _UPDATES) / _BATCH, _LONGEST_STEP / float(np.linalg.norm(gradient) + 1))
            self._weights += rate * gradient
            self._hidden_bias += rate * hidden.sum(axis=0)
            self._visible_bias += rate * (batch - chain).sum(axis=0)

    def _gibbs_step(self, visible: Floats) -> Floats:
        hidden = self._hidden(visible, self._noise(len(visible), len(self._hidden_bias)))
        following: Floats = _reined_in(self._visible(hidden)) + self._noise(*visible.shape)
        return following

    def _hidden(self, visible: Floats, noise: Floats | float = 0) -> Floats:
        hidden: Floats = np.maximum(visible @ self._weights + self._hidden_bias + noise, 0)
        return hidden

    def _visible(self, hidden: Floats) -> Floats:
        visible: Floats = hidden @ self._weights.T + self._visible_bias
        return visible

    def _standardised(self, rows: Floats) -> Floats:
        scores: Floats = (rows - self._mean) / self._spread
        return scores

    def _noise(self, rows: int, columns: int) -> Floats:
        return self._random.standard_normal((rows, columns), np.float32)


def _reined_in(visible: Floats) -> Floats:
    """No farther from the mean than the usual row: rectified units have no ceiling, so a chain can run away."""
    near: Floats = visible / np.sqrt(np.square(visible).mean(axis=1, keepdims=True)).clip(min=1)
    return near
