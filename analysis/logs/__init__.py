"""Hand-kept logs, turned into the same outcomes as runs, and audited."""
