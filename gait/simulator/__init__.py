"""The optimising gait simulator of Abid et al. (2017). Only solving needs CasADi.

To use a gait: `body`, `cycle`, `stored`, `library`, `kinematics`, `walk`.
To solve one: `dynamics`, `limits`, `methods`, `phases`, `program`, `problem`, `solve`.
To compare it with a recording: `warping`, `recorded`, `variables`, `plots`.
"""
