"""The works of the collection, for every layout."""
