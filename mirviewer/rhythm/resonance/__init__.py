"""Periodicity, tempo and beats from a bank of resonators.

After Aggelos Gkiokas, Automatic Music Information Retrieval with Emphasis on Rhythm, PhD thesis, National Technical
University of Athens, 2016. Section numbers in this package are the thesis's.
"""
