"""Lu et al. 2015: square filled stub columns."""
