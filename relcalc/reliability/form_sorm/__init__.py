"""FORM and SORM: the search for a design point, and what follows from it."""
