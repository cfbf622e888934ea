# τ_c rises with α towards 1/ln(1 + λ₁): run `epirun threshold` on it.
# Figure 3 of Liu and Van Mieghem (2018), by its criterion. A finer search: --set threshold.precision=0.005
graph:
  - {kind: erdos_renyi, n: 50, p: 0.15, connected: true}
  - {kind: barabasi_albert, n: 500, m: 3}
  - {kind: grid, side: 22}
alpha: [0.5, 1, 2, 5, 10, inf]
threshold: {criterion: prevalence, level: 0.001, t_max: 50, precision: 0.02}
methods: [simulation, mean_field]
seed: 1
