"""Step attenuators."""
