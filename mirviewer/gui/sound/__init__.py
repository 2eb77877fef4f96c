"""Pictures of the shown recording's sound."""
