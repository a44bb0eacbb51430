extends: pipeline:elastic
depth: 5
stageDelay: [ 8, 6, 8, 8, 2 ]
unusedDelay: 2
back: 2
reach: 1
hazard: wait
bypass: 2
useAt: null
resultAt: null
loadResultAt: null
redirectAt: null
speculates: true
predictor: not-taken
mulSlots: 32
divSlots: 32
floatSlots: 32
floatDivideSlots: 32
clocked: false
overhead: null
margin: 1
twinPeriod: null
dataPath: null
setup: 0
power: null
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 1
counterHz: null
