"""How each note is played: colours in the score, and a table."""
