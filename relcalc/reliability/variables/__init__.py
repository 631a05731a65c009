"""Random variables, their map from standard normal space, and their correlation."""
