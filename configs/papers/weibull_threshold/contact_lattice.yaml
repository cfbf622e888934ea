# The contact process on the infinite square lattice, τ_c = 0.4122: run `epirun threshold` on it.
# Van Mieghem and van de Bovenkamp (2013) give 0.41.
graph: {kind: grid, side: [12, 16, 24, 32], periodic: true}
threshold: {extrapolate: true, precision: 0.003}
