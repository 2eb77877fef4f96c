"""Onsets, tatum, tempo, meter and beats from band-wise accents.

After Christian Uhle, "Automatisierte Extraktion rhythmischer Merkmale zur Anwendung in Music Information
Retrieval-Systemen", dissertation, TU Ilmenau, 2005. Section and equation numbers in this package refer to it.
"""
