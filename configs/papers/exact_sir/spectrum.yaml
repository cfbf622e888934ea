# The exact SIR prevalence as a sum of exponentials, which needs rates that all differ.
# Slides 20 and 21 of Van Mieghem and Achterberg (2023); the bundled sir_peak is slide 22.
graph:
  kind: links
  links:
    - [0, 1, 0.8317]
    - [0, 2, 0.6029]
    - [1, 2, 0.2953]
    - [1, 3, 0.7741]
    - [2, 4, 0.5483]
    - [3, 4, 0.1877]
model: sir
tau: 1
curing:
  rates: {0: 0.2111, 1: 0.4937, 2: 0.1063, 3: 0.3571, 4: 0.8893}
initial: {nodes: [0]}
measure: {spectrum: , curve: {t_max: 12, dt: 0.1}}
methods: [exact]
