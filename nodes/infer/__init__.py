"""infer: evidence → the four probabilities, with one filter a walk and one set of tables a route."""
