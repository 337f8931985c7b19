// Where the nodes go. D3's forces are deterministic, so a mesh always looks the same.

const linkLength = 30;

// layOut gives each node an x and a y. Islands are laid out alone and then packed in rows.
function layOut(nodes, flow, aspect) {
  const boxes = islands(nodes).map(island => {
    relax(island);
    levelOut(island, flow.filter(n => island.includes(n)), aspect);
    const [left, right] = d3.extent(island, n => n.x), [top, bottom] = d3.extent(island, n => n.y);
    return {island, left, top, width: right - left + 1.5 * linkLength, height: bottom - top + 1.5 * linkLength};
  }).sort((a, b) => b.height - a.height);
  const area = d3.sum(boxes, b => b.width * b.height);
  const rowWidth = Math.max(d3.max(boxes, b => b.width), Math.sqrt(1.15 * area * aspect));
  let x = 0, y = 0, rowHeight = 0;
  for (const box of boxes) {
    if (x + box.width > rowWidth) [x, y, rowHeight] = [0, y + rowHeight, 0];
    for (const node of box.island) [node.x, node.y] = [node.x - box.left + x, node.y - box.top + y];
    x += box.width;
    rowHeight = Math.max(rowHeight, box.height);
  }
}

// hopsFrom maps each node of an island to its distance from one of them, the nearest first.
function hopsFrom(start) {
  const hops = new Map([[start, 0]]);
  for (const [node, distance] of hops) {
    for (const next of node.neighbours) if (!hops.has(next)) hops.set(next, distance + 1);
  }
  return hops;
}

function islands(nodes) {
  const unseen = new Set(nodes), found = [];
  for (const node of unseen) {
    found.push([...hopsFrom(node).keys()]);
    for (const member of found.at(-1)) unseen.delete(member);
  }
  return found;
}

function relax(island) {
  // Forces alone leave a large mesh folded. Starting from the hop counts to four far corners does not.
  const corner = score => hopsFrom(d3.greatest(island, score));
  const first = hopsFrom(island[0]), west = corner(n => first.get(n)), east = corner(n => west.get(n));
  const north = corner(n => 2 * Math.min(west.get(n), east.get(n)) - Math.abs(west.get(n) - east.get(n)));
  const south = corner(n => 2 * north.get(n) - Math.abs(west.get(n) - east.get(n)));
  const jitter = d3.randomLcg(0.5);
  for (const n of island) {
    n.x = linkLength * ((west.get(n) - east.get(n)) / 2 + jitter());
    n.y = linkLength * ((north.get(n) - south.get(n)) / 2 + jitter());
  }
  const links = island.flatMap(source => source.neighbours.filter(n => n.id > source.id).map(target => ({source, target})));
  const ticks = island.length > 600 ? 80 : 300;
  d3.forceSimulation(island).stop()
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .force("links", d3.forceLink(links).distance(linkLength).iterations(2))
    .force("repulsion", d3.forceManyBody().strength(-60).distanceMax(8 * linkLength))
    .tick(ticks);
}

// levelOut turns an island so that its long side, or that of a flow in it, lies along the picture's.
// The flow's first node comes at the left or the top.
function levelOut(island, flow, aspect) {
  const guide = flow.length > 1 ? flow : island, cx = d3.mean(guide, n => n.x), cy = d3.mean(guide, n => n.y);
  let tilt = Math.atan2(2 * d3.sum(guide, n => (n.x - cx) * (n.y - cy)), d3.sum(guide, n => (n.x - cx) ** 2 - (n.y - cy) ** 2)) / 2;
  if ((guide[0].x - cx) * Math.cos(tilt) + (guide[0].y - cy) * Math.sin(tilt) > 0) tilt += Math.PI;
  const turn = (aspect < 1 ? Math.PI / 2 : 0) - tilt, cos = Math.cos(turn), sin = Math.sin(turn);
  for (const n of island) [n.x, n.y] = [n.x * cos - n.y * sin, n.x * sin + n.y * cos];
}
