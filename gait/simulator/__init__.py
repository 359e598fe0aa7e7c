"""The optimising gait simulator of Abid et al. (2017). Only solving needs CasADi."""
