"""Finding recordings and reading them, here or on a cluster."""
