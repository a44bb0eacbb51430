/** The options that describe what a program's file does not: its kind, its memory and its devices. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { hex } from '../../isa/hart.ts';
import type { Range } from '../elf/image.ts';
import { imageIsas } from '../elf/raw-image.ts';
import { usualAddresses, type DeviceName } from '../host/devices/index.ts';

const NUMBER = String.raw`0x[\da-f]+|\d+`;

function address(text: string): number {
  const digits = text.replaceAll('_', '');
  if (new RegExp(`^(${NUMBER})$`, 'i').test(digits) && Number(digits) < 2 ** 32) return Number(digits);
  throw new InvalidArgumentError('It must be an address below 4 GiB, such as 0x80000000.');
}

function memoryRange(text: string): Range {
  const form = new RegExp(`^(${NUMBER}):(${NUMBER})(?:([KMG])(?:i?B)?)?$`, 'i');
  const [, base, size, suffix] = form.exec(text.replaceAll('_', '')) ?? [];
  const start = Number(base);
  const end = start + Number(size) * 1024 ** ' KMG'.indexOf(suffix?.toUpperCase() ?? ' ');
  if (end > start && end <= 2 ** 32) return { start, end };
  throw new InvalidArgumentError('It must be BASE:SIZE within 4 GiB, such as 0x80000000:64M.');
}

const deviceOption = (name: DeviceName, what: string): Option =>
  new Option(
    `--${name} <address>`,
    `where ${what} is, or off (default: ${hex(usualAddresses[name])})`,
  ).argParser((text) => (text.toLowerCase() === 'off' ? 'off' : address(text)));

/** They fill an `ImageOptions`. */
export const withImageFlags = (command: Command): Command =>
  command
    .addOption(
      new Option('--isa <isa>', 'what a raw binary or Intel HEX file is for').choices(Object.keys(imageIsas)),
    )
    .option('--load-address <address>', "where such a file's first byte goes", address);

export const withBoardFlags = (command: Command): Command =>
  withImageFlags(command)
    .option(
      '--ram <base:size>',
      "a bare-metal program's RAM, in place of 256 MiB above each segment",
      memoryRange,
    )
    .addOption(deviceOption('uart', 'the 16550 UART'))
    .addOption(deviceOption('timer', 'the mtime register'))
    .addOption(deviceOption('finisher', 'the test finisher'))
    .option('--tohost <address>', 'where tohost is, in a file without symbols', address);
