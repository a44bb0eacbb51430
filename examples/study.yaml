# How does the gain from scheduling change with the number of arithmetic units?
#   unclocked sweep examples/study.yaml --out results
version: 1
programs:
  - { path: intmm, args: [1] }
  - { path: crc, args: [1] }
machines: [micronet]
schedulers: [none, list, ptd]
seeds: 4
vary:
  nAU: [1, 2, 4]
