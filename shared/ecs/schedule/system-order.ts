/** An ordering between two systems, by their indices. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  /** Whether the commands of `from` must be applied before `to` runs. */
  readonly sync: boolean;
}

export interface Node {
  readonly name: string;
  readonly hasCommands: boolean;
}

/** Every node that is left has a predecessor that is left, so walking back must meet itself. */
function findCycle(left: Set<number>, incoming: Edge[][]): number[] {
  const path: number[] = [];
  let [node] = left;
  while (!path.includes(node)) {
    path.push(node);
    node = incoming[node].filter(({ from }) => left.has(from))[0].from;
  }
  return [...path.slice(path.indexOf(node)), node].reverse();
}

/** A cycle among so many nodes, if there is one. */
export function cycleAmong(count: number, edges: readonly Edge[]): number[] | undefined {
  const incoming = Array.from({ length: count }, (_, node) => edges.filter(({ to }) => to === node));
  const left = new Set(incoming.keys());
  for (let size = -1; size !== left.size;) {
    size = left.size;
    for (const node of left) if (incoming[node].every(({ from }) => !left.has(from))) left.delete(node);
  }
  return left.size > 0 ? findCycle(left, incoming) : undefined;
}

/**
 * The nodes in batches, with a sync point between each batch and the next. A node's batch is the number
 * of sync points that its edges ask for, so points at one depth merge. Ties go to the node added first.
 */
export function orderSystems(label: string, nodes: readonly Node[], edges: readonly Edge[]): number[][] {
  const incoming = nodes.map((_, node) => edges.filter(({ to }) => to === node));
  const left = new Set(nodes.keys());
  const depth: number[] = [];
  /** Whether commands are waiting after the node: its own, or some that an edge let pass. */
  const waiting: boolean[] = [];
  const batches: number[][] = [];
  while (left.size > 0) {
    const node = [...left].find((each) => incoming[each].every(({ from }) => !left.has(from)));
    if (node === undefined) {
      const cycle = findCycle(left, incoming).map((each) => nodes[each].name);
      throw new Error(`the systems of "${label}" are ordered in a cycle: ${cycle.join(" -> ")}`);
    }
    left.delete(node);
    const before = incoming[node];
    depth[node] = Math.max(
      0,
      ...before.map(({ from, sync }) => depth[from] + (sync && waiting[from] ? 1 : 0)),
    );
    waiting[node] =
      nodes[node].hasCommands || before.some(({ from }) => waiting[from] && depth[from] === depth[node]);
    (batches[depth[node]] ??= []).push(node);
  }
  return batches;
}
