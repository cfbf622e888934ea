# Discrete-time SIS on rings: the thresholds are x = 1.29 and 1.23, where the mean field says 1.
# Figures 2d and 3b of Givan, Schwartz, Cygelberg and Stone (2011), on smaller rings.
graph: {kind: ring, n: 500, k: [2, 6]}
time: discrete
x: {from: 1, to: 1.6, points: 31}
measure: steady
methods: [simulation, mean_field]
seed: 1
