import { Graph, layout } from '@dagrejs/dagre';
import type { Point } from './shape.ts';

// Points and sizes here are along the direction of the diagram, and then across it.

export interface LayoutNode {
  name: string;
  size: Point;
  /** With the arrows and labels beside it. */
  room: Point;
}

export interface LayoutEdge {
  from: string;
  to: string;
  /** For its label. */
  room: Point;
}

export interface Routed {
  /** From the side of one node to that of the other, in right angles. */
  path: Point[];
  label: Point;
}

interface Place {
  x: number;
  y: number;
}

const [NODE_GAP, EDGE_GAP, PORT_GAP] = [14, 8, 11];
const MOST_LANES = 3;
/** From a layer to the first turn, and from one turn to the next. */
const [FIRST_TURN, TURN_GAP] = [15, 8];

/** A layered drawing by dagre (Gansner and others, 1993), in which the nodes of `chain` lie on a straight line. */
export function layered(
  nodes: readonly LayoutNode[],
  edges: readonly LayoutEdge[],
  chain: readonly string[],
): { centres: Point[]; routes: Routed[] } {
  const indexOf = (name: string): number => nodes.findIndex((node) => node.name === name);
  // A name could be that of a property of every object.
  const idOf = (name: string): string => `node ${indexOf(name)}`;
  const isInChain = ({ from, to }: LayoutEdge): boolean =>
    chain.includes(from) && chain[chain.indexOf(from) + 1] === to;
  const graph = new Graph({ multigraph: true });
  // The edges that turn beside one node need a lane each. Labels form layers of their own, so each gap is halved.
  const turning = nodes.map(
    ({ name }) => edges.filter((edge) => [edge.from, edge.to].includes(name) && !isInChain(edge)).length,
  );
  const ranksep = 2 * (FIRST_TURN + TURN_GAP * Math.min(MOST_LANES, Math.max(0.5, ...turning)));
  graph.setGraph({ rankdir: 'LR', nodesep: NODE_GAP, edgesep: EDGE_GAP, ranksep });
  for (const { name, room } of nodes) graph.setNode(idOf(name), { width: room[0], height: room[1] });
  // dagre breaks cycles by a depth-first search, which is to follow the chain.
  const endsOf = (i: number): [string, string] => [idOf(edges[i].from), idOf(edges[i].to)];
  for (const i of [...edges.keys()].sort((a, b) => Number(isInChain(edges[b])) - Number(isInChain(edges[a]))))
    graph.setEdge(...endsOf(i), { width: edges[i].room[0], height: edges[i].room[1], labelpos: 'c' }, `${i}`);
  // It takes the path to be closed, unless that ends in no node.
  layout(graph, { useDynamic: false, corePath: [...chain.map(idOf), 'end'] });

  const centres = nodes.map(({ name }): Point => [graph.node(idOf(name)).x, graph.node(idOf(name)).y]);
  const halfLayerAt = (along: number): number =>
    Math.max(0, ...nodes.flatMap(({ room }, k) => (Math.abs(centres[k][0] - along) < 1 ? room[0] / 2 : [])));
  const laid = edges.map(({ from, to }, i) => {
    const { points, x, y }: Place & { points: Place[] } = graph.edge(...endsOf(i), `${i}`);
    const sense = Math.sign(centres[indexOf(to)][0] - centres[indexOf(from)][0]);
    const inner = points.slice(1, -1);
    // It changes lane in the gap after a layer of nodes, or else in that before the next.
    const bends = inner.flatMap((point, k): Point[] => {
      const next = inner[k + 1];
      if (!next || Math.abs(next.y - point.y) < 1) return [[point.x, point.y]];
      const [layer, side] = halfLayerAt(point.x) > 0 ? [point.x, sense] : [next.x, -sense];
      const turn = layer + side * (halfLayerAt(layer) + TURN_GAP);
      return [
        [point.x, point.y],
        [turn, point.y],
        [turn, next.y],
      ];
    });
    return { from, to, sense, bends, label: [x, y] as Point };
  });

  /** Edges on one side of a node are spread along it, in an order that keeps them from crossing. */
  function portOf(edge: (typeof laid)[number], name: string): Point[] {
    const sideOf = ({ from, sense }: typeof edge): number => (from === name ? sense : -sense);
    const nextOf = ({ from, bends }: typeof edge): number => bends[from === name ? 0 : bends.length - 1][1];
    const [centre, { size }] = [centres[indexOf(name)], nodes[indexOf(name)]];
    const sharing = laid
      .filter((one) => (one.from === name || one.to === name) && sideOf(one) === sideOf(edge))
      .sort((a, b) => nextOf(a) - nextOf(b));
    const straight = sharing.findIndex((one) => Math.abs(nextOf(one) - centre[1]) < 1);
    const middle = straight < 0 ? (sharing.length - 1) / 2 : straight;
    const gap = Math.min(PORT_GAP, (size[1] / 2 - 5) / Math.max(middle, sharing.length - 1 - middle));
    const across = centre[1] + (sharing.indexOf(edge) - middle) * gap;
    const isBefore = nextOf(edge) < across;
    const lane = Math.min(MOST_LANES, isBefore ? sharing.indexOf(edge) : sharing.length - 1 - sharing.indexOf(edge));
    const turn = centre[0] + sideOf(edge) * (halfLayerAt(centre[0]) + FIRST_TURN + lane * TURN_GAP);
    const port: Point = [centre[0] + (sideOf(edge) * size[0]) / 2, across];
    return Math.abs(nextOf(edge) - across) < 1 ? [port] : [port, [turn, across], [turn, nextOf(edge)]];
  }

  const routes = laid.map((edge) => ({
    path: [...portOf(edge, edge.from), ...edge.bends, ...portOf(edge, edge.to).reverse()],
    label: edge.label,
  }));
  return { centres, routes };
}
