"""The alert node: turns beliefs into records, journals them, then delivers them."""
