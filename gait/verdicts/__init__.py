"""Evidence → probabilities, a verdict and its reasons."""
