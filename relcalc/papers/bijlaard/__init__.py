"""Bijlaard, Sedlacek and Stark 1988: design resistance from tests."""
