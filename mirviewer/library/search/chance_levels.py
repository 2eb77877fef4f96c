"""What a query costs against unrelated music of a corpus."""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.features.feature import Transposition
from mirviewer.library.search.corpus import Corpus
from mirviewer.matching import dtw
from mirviewer.matching.chance import ChanceLevel, background_sample, chance_level
from mirviewer.matching.sweeps import matching_curves
from mirviewer.matching.variants import query_variants


def chance_level_of(
    query: Floats, corpus: Corpus, transposition: Transposition, recordings: int | None = None
) -> ChanceLevel:
    """From a sample of at most so many `recordings`."""
    backwards = query_variants(query[:, ::-1], transposition)
    sample = background_sample(corpus.archive, corpus.shuffled[:recordings], query.shape[1])
    costs = matching_curves(backwards, corpus.archive, sample).costs
    if not (corpus.archive.lengths[sample.recordings] >= query.shape[1]).any():  # all too short to tell
        costs = np.append(costs, dtw.matching_curve(backwards, query)[0][query.shape[1] * 3 // 4 :])
    return chance_level(costs, corpus.seconds)
