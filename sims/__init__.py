"""Simulated instruments, and the physical scene that they share."""
