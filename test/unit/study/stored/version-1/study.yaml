version: 1
programs: [{ path: crc, args: [1] }]
machines: [micronet]
schedulers: [list]
technology: technology.yaml
seeds: 2
maxInstructions: 100
vary: { nAU: [2] }
