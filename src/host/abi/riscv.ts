/** Linux's generic call numbers, and the older ones that newlib and the proxy kernel add. */
import { extensionBits } from '../../../isa/riscv/csrs.ts';
import { genericOpenFlags, type Abi } from './abi.ts';

// prettier-ignore
const calls: Abi['calls'] = {
  17: 'getcwd', 23: 'dup', 24: 'dup2', 25: 'fcntl', 29: 'ioctl', 35: 'unlinkat', 48: 'faccessat',
  56: 'openat', 57: 'close', 62: 'lseek', 63: 'read', 64: 'write', 65: 'readv', 66: 'writev',
  78: 'readlinkat', 79: 'fstatat', 80: 'fstat', 82: 'fsync', 93: 'exit', 94: 'exit', 96: 'set_tid_address',
  98: 'futex', 99: 'set_robust_list', 113: 'clock_gettime', 114: 'clock_getres', 129: 'kill', 130: 'kill',
  131: 'tgkill', 132: 'sigaltstack', 134: 'rt_sigaction', 135: 'rt_sigprocmask', 153: 'times', 160: 'uname',
  165: 'getrusage', 169: 'gettimeofday_time64', 172: 'getpid', 174: 'getuid', 175: 'getuid', 176: 'getuid',
  177: 'getuid', 178: 'getpid', 179: 'sysinfo', 214: 'brk', 215: 'munmap', 216: 'mremap', 222: 'mmap',
  226: 'mprotect', 233: 'madvise', 259: 'cacheflush', 261: 'prlimit64', 276: 'renameat', 278: 'getrandom',
  291: 'statx', 293: 'rseq', 403: 'clock_gettime64',
  1024: 'open', 1026: 'unlink', 1033: 'access', 1038: 'stat', 1062: 'time',
};

export const riscvAbi = (machine: 'riscv32' | 'riscv64'): Abi => ({
  numberRegister: 'a7',
  argumentRegisters: ['a0', 'a1', 'a2', 'a3', 'a4', 'a5'],
  semihostingRegisters: ['a0', 'a1'],
  calls,
  finishCall: (guest, result, failed) => guest.setRegister('a0', failed ? -result : result),
  openFlags: genericOpenFlags,
  anonymousMapping: 0x20,
  stat: { length: 128, mode: 16, links: 20, device: 32, size: 48, blockSize: 56 },
  machine,
  hardwareCapabilities: extensionBits('IMAFDC'),
});
