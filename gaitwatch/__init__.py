"""gaitwatch."""
