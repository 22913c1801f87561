"""Shipped benches, plans, scenes, limits and channel plans."""
