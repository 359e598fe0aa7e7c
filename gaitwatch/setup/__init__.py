"""Set a site up: the first configuration, the pose weights, and the checks before it runs."""
