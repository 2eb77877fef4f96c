"""What the user would miss: kept in `library.sqlite`, and migrated from version to version."""
