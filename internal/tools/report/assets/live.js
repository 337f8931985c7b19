// Keeps the page of a running node up to date. The server's template escapes all names, and this script only moves its elements.

const updatePause = 1000, updateTimeout = 10_000; // milliseconds

// LiveMap keeps nodes where they are while links come and go. Only a new node, or a link never seen before, moves them.
class LiveMap extends MeshMap {
  constructor(data) {
    super(data);
    this.seen = new Set();
    this.layers.links.raise(); // over the routes, which would tint them
    for (const name of ["nodes", "labels"]) this.layers[name].raise();
  }

  update(data) {
    const places = new Map(this.nodes.map(n => [n.name, {x: n.x, y: n.y}])), chosen = this.chosen?.name;
    this.load(data);
    const links = data.links.map(({a, b}) => JSON.stringify([this.nodes[a].name, this.nodes[b].name].sort()));
    const grown = this.nodes.some(n => !places.has(n.name)) || links.some(link => !this.seen.has(link));
    for (const link of links) this.seen.add(link);
    if (grown) this.arrange(false);
    else for (const node of this.nodes) Object.assign(node, places.get(node.name));
    this.chosen = this.nodes.find(n => n.name === chosen);
    this.show(0);
    // Whoever has chosen a node is reading the map, and keeps the view.
    if (grown && !this.chosen) this.fit();
  }
}

const drawingsOf = page => JSON.parse(page.getElementById("drawings").textContent);
let drawings = drawingsOf(document), meshMap;

function draw() {
  // A hidden map has no size to be laid out in.
  if (!document.querySelector(".map").hidden) (meshMap ??= new LiveMap(drawings.map)).update(drawings.map);
  drawTraffic(drawings.traffic);
  document.body.dataset.drawn = "yes";
}

// takeUp replaces only what has changed, so that a proof can be selected and copied.
function takeUp(update) {
  const parts = page => page.querySelectorAll("header, main > section"), old = parts(document);
  parts(update).forEach((part, i) => {
    if (part.querySelector("#map, #traffic")) old[i].hidden = part.hidden;
    else if (!part.isEqualNode(old[i])) old[i].replaceWith(part);
  });
  document.title = `awdog: ${document.querySelector("h1").textContent}`;
  drawings = drawingsOf(update);
  draw();
}

function showServerLost() {
  document.querySelector("header").className = "stale";
  document.querySelector("h1").textContent = "awdog web does not answer";
  document.querySelector(".summary").textContent = "This page is out of date. It goes on by itself when awdog web runs again.";
  document.title = "awdog: out of date";
}

async function follow() {
  const text = await fetch("update", {signal: AbortSignal.timeout(updateTimeout)}).then(reply => reply.ok ? reply.text() : "").catch(() => "");
  setTimeout(follow, updatePause);
  if (text) takeUp(new DOMParser().parseFromString(text, "text/html"));
  else showServerLost();
}

// A phone resizes its window on every scroll, but only in height.
let fittedWidth = document.body.clientWidth;
addEventListener("resize", () => {
  if (document.body.clientWidth === fittedWidth) return;
  fittedWidth = document.body.clientWidth;
  meshMap?.fit();
  drawTraffic(drawings.traffic);
});
draw();
meshMap?.fit();
setTimeout(follow, updatePause);
