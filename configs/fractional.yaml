# SIS on eight nodes in fractional time of order 0.8: the simulated curve beside the exact one.
# Compare with --set fractional.form=plain, or --set fractional.order=1 for the Markov process,
# each with its own --out.
graph: {kind: complete, n: 8}
tau: 0.5
fractional: {order: 0.8, form: power}
initial: all
realizations: 20000
measure:
  curve: {t_max: 20, dt: 0.1}
methods: [simulation, exact]
seed: 1
