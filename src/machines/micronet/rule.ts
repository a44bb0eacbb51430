/** Sotelo's micronet: in-order issue, out-of-order completion, register locks and no forwarding. */
import { unitClasses, type UnitClass } from '../../../scheduler/target.ts';
import type { Delay } from '../delay.ts';
import type { Account } from '../model.ts';
import { clampTo, latest, type Algebra, type Rule } from '../recurrence.ts';
import { Pool } from './pool.ts';
import type { Slot } from './slots.ts';

export interface Micronet {
  readonly registers: number;
  readonly units: Readonly<Record<UnitClass, number>>;
  readonly readPairs: number;
  readonly issue: Delay;
  readonly read: Delay;
  readonly write: Delay;
  /** After each use, every component rests for this long. */
  readonly recovery: Delay;
}

export function micronetRule<Time>(machine: Micronet, algebra: Algebra<Time>): Rule<Slot, Time> {
  const { constant, plus, minus, max, min, less, equal, choose, draw, time, label, cause } = algebra;
  const zero = constant(0);
  const recovered = (used: Time): Time => plus(used, draw(machine.recovery));

  const issueFree = time();
  const allDone = time();
  const registers = Array.from({ length: machine.registers }, () => ({ unlocked: time(), writer: label() }));
  // A pair of read buses is held while its operands wait in front of a busy unit.
  const readPairs = new Pool(algebra, machine.readPairs, () => ({
    free: time(),
    heldFrom: time(),
    heldUntil: time(),
    heldFor: label(),
  }));
  const units = unitClasses.map(
    (name) => new Pool(algebra, machine.units[name], () => ({ free: time(), writeBusFree: time() })),
  );

  const causes = {
    issue: cause('issue'),
    operandFrom: unitClasses.map((name) => cause(`data.${name}`)),
    destination: cause('data.waw'),
    branch: cause('branch'),
    bus: cause('bus'),
    busyUnit: unitClasses.map((name) => cause(`unit.${name}`)),
    drain: cause('drain'),
  };
  const working = unitClasses.map((name) => algebra.busy(name, machine.units[name]));

  function chargeByClass(accounts: Account<Time>[], unitClass: Time, amount: Time): void {
    accounts.forEach((account, index) =>
      account.add(choose(equal(unitClass, constant(index)), amount, zero)),
    );
  }

  function waitForRegisters({ kind, reads, writes }: Slot): Time {
    const start = issueFree.get();
    let [readable, awaited] = [start, zero];
    reads.forEach((register, index) => {
      const { unlocked, writer } = registers[register];
      awaited = index === 0 ? writer.get() : choose(less(readable, unlocked.get()), writer.get(), awaited);
      readable = max(readable, unlocked.get());
    });
    if (kind === 'branch') causes.branch.add(minus(readable, start));
    else chargeByClass(causes.operandFrom, awaited, minus(readable, start));
    const writable = latest(
      algebra,
      readable,
      writes.map((register) => registers[register].unlocked),
    );
    causes.destination.add(minus(writable, readable));
    return writable;
  }

  function issueAt(start: Time): Time {
    const issued = plus(start, draw(machine.issue));
    issueFree.set(recovered(issued));
    causes.issue.add(minus(issueFree.get(), start));
    return issued;
  }

  function waitForEverything(): Time {
    const done = max(issueFree.get(), allDone.get());
    causes.drain.add(minus(done, issueFree.get()));
    return done;
  }

  function advance(slot: Slot): void {
    if (slot.kind === 'barrier') return void issueAt(waitForEverything());
    const unlocked = waitForRegisters(slot);
    if (slot.kind === 'issue') return void issueAt(unlocked);

    const pair = readPairs.firstFree();
    const start = max(unlocked, pair.free.get());
    const heldUp = max(zero, minus(min(start, pair.heldUntil.get()), max(unlocked, pair.heldFrom.get())));
    chargeByClass(causes.busyUnit, pair.heldFor.get(), heldUp);
    causes.bus.add(minus(minus(start, unlocked), heldUp));
    const operandsRead = plus(issueAt(start), draw(machine.read));
    pair.heldFrom.set(operandsRead);

    if (slot.kind !== 'work') {
      pair.heldUntil.set(operandsRead);
      pair.free.set(recovered(operandsRead));
      const resolved = max(issueFree.get(), operandsRead);
      causes.branch.add(minus(resolved, issueFree.get()));
      return issueFree.set(resolved);
    }

    const unitClass = unitClasses.indexOf(slot.unit);
    const unit = units[unitClass].firstFree();
    const accepted = max(operandsRead, unit.free.get());
    pair.heldUntil.set(accepted);
    pair.heldFor.set(constant(unitClass));
    pair.free.set(recovered(accepted));

    const latency = draw(slot.latency);
    working[unitClass].add(latency);
    const computed = plus(accepted, latency);
    const released = slot.writes.length > 0 ? max(computed, unit.writeBusFree.get()) : computed;
    unit.free.set(recovered(released));
    const done = slot.writes.length > 0 ? plus(released, draw(machine.write)) : released;
    if (slot.writes.length > 0) unit.writeBusFree.set(recovered(done));
    for (const register of slot.writes) {
      registers[register].unlocked.set(done);
      registers[register].writer.set(constant(unitClass));
    }
    allDone.set(max(allDone.get(), done));
  }

  function forget(): void {
    const now = issueFree.get();
    for (const { unlocked, writer } of registers) {
      writer.set(choose(less(now, unlocked.get()), writer.get(), zero));
      clampTo(algebra, now, [unlocked]);
    }
    for (const { heldFrom, heldUntil, heldFor } of readPairs.members) {
      heldFor.set(choose(less(now, heldUntil.get()), heldFor.get(), zero));
      clampTo(algebra, now, [heldFrom, heldUntil]);
    }
    clampTo(algebra, now, [
      allDone,
      ...units.flatMap((pool) => pool.members.map((unit) => unit.writeBusFree)),
    ]);
    for (const pool of [readPairs, ...units]) pool.forget(now);
  }

  return { advance, now: () => issueFree.get(), drain: waitForEverything, forget };
}
