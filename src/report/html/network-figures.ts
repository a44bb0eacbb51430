/** What a network's page hands to its script. */

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly series: string;
}

export interface Graph {
  readonly id: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly string[];
  readonly points: readonly Point[];
}
