# The contact process on the infinite ring, τ_c = 1.6489: run `epirun threshold` on it.
# A check of the threshold search at α = 1, where the answer is known.
graph: {kind: ring, n: [32, 64, 128, 256]}
threshold: {extrapolate: true, precision: 0.003}
