"""What the movement network learns from, and its training.

A real walk becomes `kinematics`, gets `habits` and perhaps `deviations` in `bodies`, and is seen through
`sensing`, or `rendered` for the real pose stage. `real` alters real pose output in the same ways. `examples`
cuts all of them into windows for `training`, and `calibration` makes whole walks for the DBN's tables.
"""
