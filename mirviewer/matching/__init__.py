"""Subsequence matching of features. Works in frames; the library turns them into seconds."""
