"""Panels as figures for print."""
