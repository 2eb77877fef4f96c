"""What every part of the window stands on: state, jobs, undo, theme and preferences."""
