"""Run a site: its processes, on one machine or many, its health, and the care of its journal."""
