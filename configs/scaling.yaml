# The threshold as a power of λ₁, τ_c = q/λ₁^r, over graph sizes: run `epirun threshold` on it.
# Figure 6 of Van Mieghem and van de Bovenkamp (2013), on smaller graphs. They find r ≈ 1/α.
graph:
  - {kind: erdos_renyi, n: [250, 500, 1000, 2000, 4000], p_over_pc: 2}
  - {kind: barabasi_albert, n: [250, 500, 1000, 2000, 4000], m: 6, start: ring}
alpha: [0.5, 1, 1.5]
threshold: {precision: 0.02}
methods: [simulation, mean_field]
seed: 1
