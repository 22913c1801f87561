"""Turntables and masts."""
