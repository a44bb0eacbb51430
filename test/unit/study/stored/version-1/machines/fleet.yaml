extends: fleet:fleet-trips
fabric: 1
routes: []
dock: 0
fetch: 0
issue: 0
fifo: 0
add: 0
logic: 0
shift: 0
compare: 0
multiply: 0
divide: 0
float: 0
floatDivide: 0
join: 0
read: 0
write: 0
stride: 0
lookup: 0
system: 0
memory: perfect
cache: { bytes: 32768, ways: 4, lineBytes: 32, replacement: random, nL2: 1, period: 0.875, crossing: false, flush: false }
ram: { words: 256, width: 32, gateDelay: 0.02, delayFactor: 1, supply: 1 }
hitTime: { fetch: null, data: null }
absolute: false
nsPerUnit: 1
counterHz: 1000000000
