extends: keyring:keyv661
units: 6
stages: 6
alpha: 1
hop: 2.74
readStage: null
writeStage: null
multiply: 167.31
divide: 167.31
float: 167.31
floatDivide: 167.31
release: 0
predictor: not-taken
energy: { slot: 0.74, longOperation: 13.9 }
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 1
counterHz: 500000000
