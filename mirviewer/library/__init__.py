"""The collection: what is known of each recording, its stored features, and the search over them."""
