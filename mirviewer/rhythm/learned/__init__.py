"""Beats and bars by two small neural networks, which `resources/beats/generator/` trains on synthetic music."""
