"""From sound to features: plain functions from arrays and settings to a `Feature`."""
