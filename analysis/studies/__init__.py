"""Desk calculations: pure formulas, and the kinds of study built on them."""
