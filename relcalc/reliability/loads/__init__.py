"""Load integration: a sampled resistance against loads that are integrated exactly."""
