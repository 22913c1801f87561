"""The VISA link, one interface per role, and the drivers."""
