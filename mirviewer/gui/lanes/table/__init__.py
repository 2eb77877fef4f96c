"""The layers as a list, and a layer's items as a table."""
