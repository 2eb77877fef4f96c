"""The guide, the lessons and the sheet of keys."""
