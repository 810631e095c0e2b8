"""The formulas and methods: arrays and numbers go in, and numbers come out.

signals/     finds a channel's faults: spikes, steps, gaps, dead gauges
hysteresis/  takes a load-deformation record apart into cycles, envelopes and the elasto-plastic model
wall/        rates a wall from those: P0, the multiplier, and sets of like walls
soil/        evaluates compression, direct shear and grading
photo/       measures cracks and specimens in an image
estimators/  predicts a wall's curve from its sizes and materials, by published formulas
springs/     fits an OpenSees spring to a record

`inputs` makes the arrays from files. Next, `kinds` calls these methods and puts the numbers into a test's result.
"""
