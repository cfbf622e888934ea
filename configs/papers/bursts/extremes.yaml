# The prevalence just after and just before a burst, against τ, beside the Markovian one.
# Figure 2 of Liu and Van Mieghem (2018), which reads the last period before t = 50 and lets runs die.
# Its protocol and size: --set 'measure={curve: {t_max: 50}}' --set realizations=1e5
graph:
  - {kind: erdos_renyi, n: 50, p: 0.15, connected: true}
  - {kind: barabasi_albert, n: 500, m: 3}
  - {kind: grid, side: 22}
alpha: [1, inf]
tau: {from: 0.1, to: 2, points: 20}
measure: {steady: {precision: 0.03}}
methods: [simulation, mean_field]
seed: 1
