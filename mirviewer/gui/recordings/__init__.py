"""The collection: opening, importing, listing and labelling recordings."""
