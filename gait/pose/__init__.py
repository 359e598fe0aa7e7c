"""From pictures to people: who is a person, one track each, and their joints."""
