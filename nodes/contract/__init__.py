"""The one folder here that is no process: what all of them agree on. Orders, messages and recordings."""
