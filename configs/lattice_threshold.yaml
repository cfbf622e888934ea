# Thresholds of the square lattice for three shapes α, by a search: run `epirun threshold` on it.
# Van Mieghem and van de Bovenkamp (2013) give 0.11, 0.41 and 0.56.
graph: {kind: grid, side: 64, periodic: true}
alpha: [0.5, 1, 1.5]
threshold: {criterion: susceptibility, precision: 0.01}
methods: [simulation, mean_field]
seed: 1
