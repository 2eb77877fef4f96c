"""Drum hits, the pattern that they form, and what it says of the style.

Unless a module names another source, section and equation numbers refer to Christian Uhle, "Automatisierte Extraktion
rhythmischer Merkmale zur Anwendung in Music Information Retrieval-Systemen", dissertation, TU Ilmenau, 2005.
"""
