extends: counterflow:cfpp
variant: cfpp
layout: fetch | alu | alu+br | Lmem | Lmul | alu | Rmem | Rmul | file
width: null
packetWidth: null
packing: true
writeBackBuffer: true
queue: 4
window: 16
ties: result
mutex: ideal
gateDelay: 0.167
predictor: backward-taken
copy: 1
miss: 3
hit: 3
logic: 5
shift: 5
add: 5
branch: 5
launch: 3
return: 3
load: 10
multiply: 20
divide: 160
float: 20
floatDivide: 160
loadGap: 5
multiplyGap: 5
divideGap: null
floatGap: 5
floatDivideGap: null
read: 3
fetch: 3
redirect: 6
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 1
counterHz: 125000000
