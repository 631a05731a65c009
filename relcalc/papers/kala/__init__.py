"""Kala 2015: lateral-torsional buckling of a steel beam."""
