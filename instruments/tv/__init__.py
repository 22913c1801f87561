"""TV analyzers and receivers."""
