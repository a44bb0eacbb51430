extends: rotary:rotary-2
ring: AAMB
buses: 6
chain: operands
pass: 2.5
file: 13
sel: 1
logic: 2
shift: 6
add: 3
carry: 1
mem: 18
branch: null
multiply: { steps: 16, each: 11 }
divide: { steps: 33, each: 11 }
float: { steps: 16, each: 11 }
floatDivide: { steps: 33, each: 11 }
detect: 4
reset: 3
issue: 4
skip: 0
queue: 8
refill: 30
predictor: backward-taken
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 0.02
counterHz: 1000000000
