# The ring of degree 6 has x_c ≈ 1.24: run `epirun threshold` on it.
# Givan, Schwartz, Cygelberg and Stone (2011), section 5.2, give 1.23. The peaks are taken to
# infinite size.
graph: {kind: ring, n: [100, 200, 400, 800], k: 6}
time: discrete
threshold: {extrapolate: true, precision: 0.001}
methods: [simulation, mean_field]
seed: 1
