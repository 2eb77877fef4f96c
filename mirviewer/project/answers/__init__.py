"""For each question one pure function, which takes the user's word, then the score's, then the sound's."""
