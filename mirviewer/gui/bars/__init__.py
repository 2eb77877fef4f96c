"""The bars of each recording, from a score or a numbered layer, for every layout."""
