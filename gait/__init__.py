"""The science: silhouettes, gait models, networks, ranking and simulation. Knows no socket."""
