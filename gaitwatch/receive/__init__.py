"""Receive a site's events in Python."""
