# The ring with δ = 1 is directed bond percolation, β_c = 0.6447: run `epirun threshold` on it.
# Givan, Schwartz, Cygelberg and Stone (2011), section 5.1. The peaks are taken to infinite size.
graph: {kind: ring, n: [50, 100, 200, 400]}
time: discrete
threshold: {extrapolate: true, precision: 0.0005}
methods: [simulation, mean_field]
seed: 1
