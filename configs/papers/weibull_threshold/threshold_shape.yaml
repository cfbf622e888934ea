# The threshold against α on three graphs of about 500 nodes: run `epirun threshold` on it.
# Figure 5 of Van Mieghem and van de Bovenkamp (2013), on graphs of its size.
graph:
  - {kind: erdos_renyi, n: 500, p_over_pc: 2}
  - {kind: barabasi_albert, n: 500, m: 6, start: ring}
  - {kind: grid, side: 22}
alpha: [0.5, 1, 1.5, 2, 10]
threshold: {precision: 0.02}
methods: [simulation, mean_field]
seed: 1
