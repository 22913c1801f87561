"""The runner, its engines and the procedures."""
