// Where the nodes go when the file says where they are.

const metresPerDegree = 111195;

// hasGeography is true if at least half of the nodes have a position, and not all the same one.
function hasGeography(nodes) {
  const placed = nodes.filter(n => n.place);
  return 2 * placed.length >= nodes.length && new Set(placed.map(n => String(n.place))).size > 1;
}

// layOutOnTheGround gives each node an x and a y, with north at the top. It returns the metres in one unit,
// which it chooses so that the usual link is as long as in a layout by links.
function layOutOnTheGround(nodes) {
  const placed = nodes.filter(n => n.place);
  const latitude = d3.median(placed, n => n.place[0]), longitude = d3.least(placed, n => Math.abs(n.place[0] - latitude)).place[1];
  for (const n of placed) {
    const east = (n.place[1] - longitude + 540) % 360 - 180; // the short way round
    [n.x, n.y] = [east * metresPerDegree * Math.cos(latitude * Math.PI / 180), (latitude - n.place[0]) * metresPerDegree];
  }
  const lengths = placed.flatMap(a => a.neighbours.filter(b => b.place).map(b => Math.hypot(a.x - b.x, a.y - b.y)));
  const metresPerUnit = (d3.median(lengths.filter(metres => metres > 0)) ?? 50) / linkLength;
  for (const n of placed) [n.x, n.y] = [n.x / metresPerUnit, n.y / metresPerUnit];
  // Routers on one roof would hide each other.
  for (const together of d3.group(placed, n => String(n.place)).values()) {
    if (together.length > 1) together.forEach((n, i) => putBeside(n, n, linkLength / 8, i / together.length));
  }
  placeTheRest(nodes, placed);
  return metresPerUnit;
}

function putBeside(node, {x, y}, distance, turns) {
  [node.x, node.y] = [x + distance * Math.cos(2 * Math.PI * turns), y + distance * Math.sin(2 * Math.PI * turns)];
}

// placeTheRest puts each node without a position near its neighbours. Islands without any go below the map.
function placeTheRest(nodes, placed) {
  const done = new Set(placed), goldenTurn = 0.382;
  for (const node of done) {
    for (const next of node.neighbours.filter(n => !done.has(n))) {
      const near = next.neighbours.filter(n => done.has(n));
      putBeside(next, {x: d3.mean(near, n => n.x), y: d3.mean(near, n => n.y)}, linkLength / (1 + near.length), next.id * goldenTurn);
      done.add(next);
    }
  }
  const adrift = nodes.filter(n => !done.has(n)), usual = withoutStrays(placed);
  if (adrift.length === 0) return;
  layOut(adrift, [], 8);
  const left = d3.min(usual, n => n.x), below = d3.max(usual, n => n.y) + 3 * linkLength;
  for (const n of adrift) [n.x, n.y] = [n.x + left, n.y + below];
}

// withoutStrays drops the few nodes that are far from all others, as a mistyped position is.
function withoutStrays(nodes) {
  const x = d3.median(nodes, n => n.x), y = d3.median(nodes, n => n.y), away = n => Math.hypot(n.x - x, n.y - y);
  const far = Math.max(5 * d3.quantile(nodes, 0.8, away), 10 * linkLength);
  return nodes.filter(n => away(n) <= far);
}

// drawScale draws a bar of a round length, or nothing if the map is not geographic or has no room.
function drawScale(layer, metresPerPixel, height) {
  const bars = metresPerPixel > 0 && Number.isFinite(metresPerPixel) ? [d3.tickStep(0, 90 * metresPerPixel, 1)] : [];
  layer.selectAll("path").data(bars).join("path").attr("d", metres => `M2,${height - 8}v5h${metres / metresPerPixel}v-5`);
  layer.selectAll("text").data(bars).join("text").attr("x", 6).attr("y", height - 9)
    .text(metres => metres >= 1000 ? `${metres / 1000} km` : `${metres} m`);
}
