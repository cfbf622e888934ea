# SIR in fractional time, whose prevalence decays as a power of t: simulated and exact.
# The equation of slide 28 of Van Mieghem and Achterberg (2023); the bundled fractional has SIS.
# The Markov process: --set fractional.order=1
graph: {kind: complete, n: 7}
model: sir
tau: 0.8
fractional: {order: 0.8, form: power}
initial: {count: 1}
realizations: 20000
measure: {curve: {t_max: 40, dt: 0.1}}
methods: [simulation, exact]
seed: 1
