"""All that the user would miss, and the one answer to "what are the bars, beats and chords here?"."""
