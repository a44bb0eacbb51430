extends: strip:strip
clock: dynamic
min: 18
add: 18
branch: 24
l1: 45
external: 100
device: null
restart: 7
fill: 18
phi1: 7.8
select: 7.2
knob: 1
phi1Knob: 1
cElement: flat
gateDelay: 1
kEnv: 1
kMargin: 1.75375
branchPolicy: notTaken
predictor: not-taken
multiply: 32
divide: 32
float: 32
floatDivide: 32
memory: native
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
blockBytes: 16
l0Blocks: { fetch: 4, data: 16 }
l1Bytes: 8192
l1Ways: 1
prefetch: predictive
l2Bytes: 524288
l2Miss: 0
nsPerUnit: 0.9
counterHz: null
