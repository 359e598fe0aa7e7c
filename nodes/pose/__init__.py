"""pose: crops → who is a person, and their joints."""
