"""The default rhythm methods: one front end for onsets, beats, tempo and meter, and a tracker that follows rubato."""
