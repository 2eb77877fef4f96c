"""Helpers that know no music."""
