"""Makes each file of learnt parameters that ships, from the public recordings and a seed."""
