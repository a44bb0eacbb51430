// What the benchmark times. `billions` is instructions per program: enough that start-up is a small part.
// `target` is the least speed that we accept, as a share of qemu-user's.
const timed = (name, flags, billions, target) => ({ name, isa: 'rv32', flags, billions, target });
const untimed = (isa, target) => ({ name: `none-${isa}`, isa, flags: '-m none', billions: 5, target });

export const cases = [
  untimed('rv32', 0.35),
  untimed('rv64', 0.3),
  untimed('mips', 0.3),
  untimed('arm', 0.3),
  timed('keyring', '-m keyring', 5, 0.15),
  timed('pipeline', '-m pipeline:baseline', 5, 0.15),
  timed('strip', '-m strip --set memory=perfect', 5, 0.15),
  timed('rotary', '-m rotary --set chain=8', 5, 0.15),
  timed('counterflow', '-m counterflow', 2, 0.02),
  timed('micronet', '-m micronet', 0.5, 0.012),
  { ...timed('micronet-seeds', '-m micronet --seeds 8', 0.1), seeds: 8 },
  timed('keyring-caches', '-m keyring --set memory=l1-async', 0.5, 0.01),
  timed('strip-caches', '-m strip', 0.3, 0.01),
  timed('rotary-operands', '-m rotary', 0.3, 0.01),
  timed('counterflow-caches', '-m counterflow --set memory=l1-async', 0.2),
  timed('counterflow-jitter', '-m counterflow --technology varying', 0.001),
];

export const qemuFor = { rv32: 'qemu-riscv32', rv64: 'qemu-riscv64', mips: 'qemu-mipsel', arm: 'qemu-arm' };
