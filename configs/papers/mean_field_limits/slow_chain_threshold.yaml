# The ring with δ = 0.8 has x_c ≈ 1.33: run `epirun threshold` on it.
# Givan, Schwartz, Cygelberg and Stone (2011), section 5.1, give 1.34. The peaks are taken to
# infinite size.
graph: {kind: ring, n: [32, 64, 128, 256]}
time: discrete
delta: 0.8
threshold: {extrapolate: true, precision: 0.001}
methods: [simulation, mean_field]
seed: 1
