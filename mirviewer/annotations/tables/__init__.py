"""Annotations with an item on each line: cutting them into cells, telling what each column is, and making layers."""
