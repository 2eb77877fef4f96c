"""ABC 2.1 to MusicXML. Verovio's own reader drops endings, further voices and accidentals that last through a bar."""
