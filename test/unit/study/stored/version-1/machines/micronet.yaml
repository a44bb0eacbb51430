extends: micronet:sotelo
nAU: 1
delays: random
period: null
issue: { distribution: uniform, min: 1, max: 2 }
read: { distribution: uniform, min: 2, max: 4 }
write: { distribution: uniform, min: 2, max: 4 }
recovery: { distribution: uniform, min: 0.5, max: 1 }
arithmetic: { distribution: linear, min: 4, max: 8.5 }
move: null
multiply: null
divide: null
mulScale: 1
divScale: 1
logic: { distribution: uniform, min: 2, max: 7 }
shift: null
compare: null
float: { distribution: uniform, min: 6, max: 8 }
floatDivide: { distribution: uniform, min: 6, max: 8 }
hit: 10
miss: 20
pMiss: 0.3333333333333333
fetch: 0
branch: 0
redirect: 0
splitCompare: false
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 1
counterHz: 1000000000
