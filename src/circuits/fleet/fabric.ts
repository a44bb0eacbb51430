/** The switch fabric, and the agenda on which it, the docks and the ships wait. Times are in ticks. */
import { EventQueue } from '../../support/event-queue.ts';
import { Queue } from './queue.ts';

export interface Agent {
  wake(): void;
}

export class Agenda {
  readonly events: EventQueue;
  private readonly agents: Agent[] = [];

  constructor(shuffleSeed?: number) {
    this.events = new EventQueue(shuffleSeed);
  }

  /** Returns the event that wakes it. */
  enlist(agent: Agent): number {
    return this.agents.push(agent) - 1;
  }

  after(delay: number, event: number): void {
    this.events.add(this.events.now + delay, event);
  }

  step(): void {
    this.agents[this.events.take()].wake();
  }
}

/** The path from one source to one destination. It keeps its packets in order, however ties are shuffled. */
export class Route implements Agent {
  private readonly packets = new Queue();
  private readonly arrivals = new Queue();
  private readonly event: number;

  constructor(
    private readonly agenda: Agenda,
    private readonly delay: number,
    private readonly deliver: (packet: number) => void,
  ) {
    this.event = agenda.enlist(this);
  }

  /** The packet sets out after `wait`, and so perhaps ahead of the late items of an earlier bag. */
  send(packet: number, wait: number): void {
    const { packets, arrivals, agenda } = this;
    const arrival = agenda.events.now + wait + this.delay;
    agenda.events.add(arrival, this.event);
    packets.push(packet);
    arrivals.push(arrival);
    for (let at = arrivals.length - 1; at > 0 && arrivals.at(at - 1) > arrival; at--) {
      packets.set(at, packets.at(at - 1));
      arrivals.set(at, arrivals.at(at - 1));
      packets.set(at - 1, packet);
      arrivals.set(at - 1, arrival);
    }
  }

  wake(): void {
    this.arrivals.shift();
    this.deliver(this.packets.shift());
  }
}
