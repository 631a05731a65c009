"""Thai et al. 2021: filled columns to three design codes."""
