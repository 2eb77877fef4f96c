"""What the window does, apart from how it looks: each controller runs jobs and updates the state."""
