// Which nodes are named on the map, and where.

const labelHeight = 14;
const areaPerLabel = 11000; // square pixels, in a crowded view
const closeZoom = 2; // from which any node is named, while there is room

const pen = document.createElement("canvas").getContext("2d");

function textWidth(text, font) {
  pen.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return pen.measureText(text).width;
}

const shortName = (name, most = 22) => [...name].length > most ? [...name].slice(0, most - 1).join("") + "…" : name;

// Boxes are [left, top, right, bottom].
const around = (x, y, reach) => [x - reach, y - reach, x + reach, y + reach];
const overlaps = (box, others) => d3.sum(others, b => box[0] < b[2] && b[0] < box[2] && box[1] < b[3] && b[1] < box[3]);

// dotted returns small boxes along some hops.
function dotted(hops, nodes) {
  return hops.flatMap(([from, to]) => d3.range(0.05, 1, 0.1).map(share =>
    around(nodes[from].px + share * (nodes[to].px - nodes[from].px), nodes[from].py + share * (nodes[to].py - nodes[from].py), 4)));
}

// sidesOf returns the places for a label beside a node that lie within the map. An important one may stand a line further off.
function sidesOf({px, py}, gap, width, map, important) {
  const above = py - gap - labelHeight, below = py + gap, level = py - labelHeight / 2;
  const centred = Math.max(0, Math.min(px - width / 2, map.width - width)), left = px - gap / 2 - width, right = px + gap / 2;
  return [[centred, above], [centred, below], [px + gap, level], [px - gap - width, level], [right, above], [left, below], [right, below], [left, above],
    ...important ? [[centred, above - labelHeight], [centred, below + labelHeight]] : []]
    .map(([x, y]) => [x, y, x + width, y + labelHeight])
    .filter(box => box[0] >= 0 && box[1] >= 0 && box[2] <= map.width && box[3] <= map.height);
}

// placeLabels names the most important nodes first, each on the side where it covers least.
function placeLabels(map, inView) {
  const near = new Set(map.chosen?.neighbours), roomy = inView.length <= fewNodes;
  // Half of a mesh can be out of reach at once, and naming all of that would hide the rest.
  const major = n => n === map.chosen || n.role !== "unreachable" && roleOrder.indexOf(n.role) <= roleOrder.indexOf("receiver");
  const reach = n => Math.sqrt(n.size) * 0.62;
  const wanted = d3.sort(inView.filter(n => roomy || map.view.k > closeZoom || major(n) || near.has(n) || n.rank < Infinity && n.role !== "unreachable"),
    n => n !== map.chosen, n => !major(n), n => !near.has(n), n => roleOrder.indexOf(n.role), n => n.rank);
  const taken = inView.filter(n => roomy || n.role !== "plain").map(n => around(n.px, n.py, reach(n)));
  const lines = dotted(map.lines.flatMap(line => line.hops), map.nodes), seen = new Set(inView.map(n => n.id));
  const links = roomy ? dotted(map.data.links.filter(l => seen.has(l.a) || seen.has(l.b)).map(l => [l.a, l.b]), map.nodes) : [];
  const room = roomy ? fewNodes : map.width * map.height / areaPerLabel + near.size, labels = [], written = [];
  for (const node of wanted.slice(0, 200)) {
    if (labels.length >= room && !major(node)) break;
    const {tag} = roles[node.role], text = shortName(node.name) + (tag ? ` (${tag === true ? node.role : tag})` : "");
    const sides = sidesOf(node, reach(node) + 3, textWidth(text, major(node) ? "650 12px" : "12px"), map, major(node));
    const box = d3.least(sides.filter(side => overlaps(side, major(node) ? written : taken) === 0),
      side => 100 * overlaps(side, taken) + 4 * overlaps(side, lines) + overlaps(side, links));
    if (!box) continue;
    written.push(box);
    taken.push([box[0] - 5, box[1], box[2] + 5, box[3]]);
    labels.push({text, x: box[0], y: box[3] - 3, style: major(node) ? "major" : node.role === "plain" && !near.has(node) ? "minor" : ""});
  }
  return labels;
}
