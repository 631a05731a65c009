"""Kang et al. 2018: capacity factors, and the number of material tests."""
