"""How alike whole recordings are, and learning labels from that.

After Aggelos Gkiokas, Automatic Music Information Retrieval with Emphasis on Rhythm, PhD thesis, National Technical
University of Athens, 2016. Section numbers in this package are the thesis's.
"""
