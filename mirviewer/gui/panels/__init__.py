"""The contents of the docks. Panels watch the state and never each other."""
