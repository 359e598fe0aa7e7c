"""Changes a site's config while it runs."""
