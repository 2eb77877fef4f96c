"""Other people's analyses: Vamp plug-ins, run in a process of their own."""
