// A scheduler of your own: unclocked compare intmm -s none,./examples/critical-path.mjs,ptd
// Of the instructions that are free to go, it takes one that does not wait for the last, and then the one
// with the longest chain of results behind it. docs/scheduling.md describes the graph.
export default function schedule({ nodes }) {
  const chain = new Map();
  for (const node of nodes.toReversed()) {
    const latency = node.unitClass === 'memory' ? 3 : 1;
    chain.set(node, latency + Math.max(0, ...node.consumers.map((consumer) => chain.get(consumer))));
  }
  const order = new Set();
  for (let last; order.size < nodes.length; order.add(last)) {
    const ready = nodes.filter((node) => !order.has(node) && node.predecessors.every((it) => order.has(it)));
    const waits = (node) => Number(node.producers.includes(last));
    [last] = ready.sort((a, b) => waits(a) - waits(b) || chain.get(b) - chain.get(a));
  }
  return [...order];
}
