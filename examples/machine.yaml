# A machine file changes some parameters of another machine: unclocked run intmm -m examples/machine.yaml
extends: micronet
nAU: 2
pMiss: 0.05
arithmetic: { distribution: normal, mean: 5, sd: 1 }
