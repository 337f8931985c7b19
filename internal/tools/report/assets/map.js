// The picture of the mesh. Marks and names keep their size at any zoom.

// A node takes the first of its roles. Zooming out shrinks its mark, down to the share "least".
// A tag follows the node's name: the role itself, or other words.
const roles = {
  self: {legend: "this node", symbol: d3.symbolStar, size: 190, tag: "this node"},
  convicted: {legend: "convicted", symbol: d3.symbolCross, size: 250, turn: 45, tag: true},
  avoided: {legend: "avoided, without a proof", symbol: d3.symbolCross, size: 220, turn: 45, tag: true},
  down: {legend: "down", symbol: d3.symbolCircle, size: 130, tag: true},
  unreachable: {legend: "out of reach", symbol: d3.symbolCircle, size: 130, tag: "out of reach"},
  adversary: {legend: "adversary", symbol: d3.symbolDiamond, size: 150, tag: true},
  source: {legend: "source", symbol: d3.symbolTriangle, size: 190},
  receiver: {legend: "receiver", symbol: d3.symbolSquare, size: 190},
  essential: {legend: "relay with no way around", symbol: d3.symbolDiamond, size: 110, least: 0.55},
  forwarder: {symbol: d3.symbolCircle, size: 100, least: 0.3},
  helper: {legend: "helps to forward", symbol: d3.symbolCircle, size: 80, least: 0.3},
  plain: {symbol: d3.symbolCircle, size: 60, least: 0.12},
};
const roleOrder = Object.keys(roles);

const lineStyles = {
  past: {legend: "route of a flow that has ended", heads: true},
  before: {legend: "route before a verdict", heads: true},
  route: {legend: "route", heads: true, role: "forwarder"},
  blind: {legend: "blind spot", heads: true},
  suspect: {legend: "suspect link", bends: true},
  new: {legend: "suggested link", bends: true},
};

const weakQuality = 0.5;
// A link takes the first grade that its worse direction reaches.
const grades = [
  {least: 0.8, style: "good", legend: "link 80% clean or more"},
  {least: weakQuality, style: "fair", legend: "50% to 80%"},
  {least: 0, style: "poor", legend: "under 50%, one way or both"},
];
const fewNodes = 30; // that fit in one view with all their names

class MeshMap {
  constructor(data) {
    this.svg = d3.select("#map");
    this.layers = {};
    for (const name of ["links", "lines", "nodes", "labels", "scale"]) this.layers[name] = this.svg.append("g").attr("class", name);
    this.load(data);
    this.view = d3.zoomIdentity;
    this.arrange(hasGeography(this.nodes));
    this.listen();
  }

  // load takes up a picture, whose nodes have no places yet.
  load(data) {
    this.data = data;
    this.nodes = data.nodes.map((node, id) => ({...node, id, neighbours: []}));
    for (const {a, b} of data.links) {
      this.nodes[a].neighbours.push(this.nodes[b]);
      this.nodes[b].neighbours.push(this.nodes[a]);
    }
    this.flow = data.focus.map(id => this.nodes[id]);
    this.svg.classed("large", this.nodes.length > 60 && data.focus.length === 0);
    d3.select("#names").selectAll("option").data(d3.sort(this.nodes, n => n.name), n => n.name).join(added => added.append("option").attr("value", n => n.name));
    this.drawLegend();
    this.measure();
  }

  // arrange places the nodes where they are on the ground, or else by their links alone.
  arrange(onTheGround) {
    this.metresPerUnit = onTheGround ? layOutOnTheGround(this.nodes) : undefined;
    if (!onTheGround) layOut(this.nodes, this.flow, this.width / this.height);
  }

  measure() {
    ({width: this.width, height: this.height} = this.svg.node().getBoundingClientRect());
  }

  listen() {
    // One finger and a bare wheel still scroll the page.
    const wanted = event => event.type === "wheel" ? event.ctrlKey : event.touches ? event.touches.length > 1 : !event.button;
    this.zoom = d3.zoom().scaleExtent([1e-6, 40]).filter(wanted).on("zoom", event => {
      this.view = event.transform;
      this.draw();
    });
    this.svg.call(this.zoom).on("click", event => {
      const [x, y] = d3.pointer(event), distance = n => Math.hypot(n.px - x, n.py - y);
      this.choose(d3.least(this.nodes.filter(n => distance(n) < 24), distance));
    });
    d3.select("#zoom-in").on("click", () => this.svg.call(this.zoom.scaleBy, 1.6));
    d3.select("#zoom-out").on("click", () => this.svg.call(this.zoom.scaleBy, 1 / 1.6));
    d3.select("#show-all").on("click", () => this.frame(this.nodes));
    d3.select("#show-flow").property("hidden", this.flow.length === 0).on("click", () => this.frame(this.flow));
    if (hasGeography(this.nodes)) {
      d3.select(".tools").append("button").attr("id", "arrange").attr("type", "button").text("By links").on("click", ({target}) => {
        this.arrange(!this.metresPerUnit);
        target.textContent = this.metresPerUnit ? "By links" : "By place";
        this.fit();
      });
    }
    d3.select("#find").on("input", ({target: {value}}) => {
      const matches = this.nodes.filter(n => value && [n.name, n.key].some(name => name?.toLowerCase().includes(value.toLowerCase())));
      const node = matches.find(n => n.name === value || n.key === value) ?? (matches.length === 1 ? matches[0] : undefined);
      this.choose(node);
      if (node) this.frame([node, ...node.neighbours]);
    });
  }

  // fit frames the first view, at the page's present size.
  fit() {
    this.measure();
    if (this.metresPerUnit) this.frame(withoutStrays(this.nodes));
    else this.frame(this.nodes.length > fewNodes && this.flow.length > 0 ? this.flow : this.nodes);
  }

  frame(nodes) {
    if (nodes.length === 0) return;
    const [left, right] = d3.extent(nodes, n => n.x), [top, bottom] = d3.extent(nodes, n => n.y);
    const margin = Math.min(110, this.width / 6);
    const scale = Math.min((this.width - margin) / (right - left), (this.height - 70) / (bottom - top), this.metresPerUnit ? 12 : 5);
    this.svg.call(this.zoom.transform,
      d3.zoomIdentity.translate(this.width / 2, this.height / 2).scale(scale).translate(-(left + right) / 2, -(top + bottom) / 2));
  }

  choose(node) {
    this.chosen = node;
    this.draw();
  }

  // show sets what holds at a time of the run.
  show(seconds) {
    const holds = item => item.from <= seconds && seconds < item.until;
    const lines = this.data.lines.filter(holds), inUse = new Set(lines.filter(l => l.kind === "route").flatMap(l => l.hops.map(String)));
    this.lines = Object.keys(lineStyles).map(kind => {
      const hops = new Map(lines.filter(l => l.kind === kind).flatMap(l => l.hops).map(hop => [String(hop), hop]));
      return {kind, hops: [...hops.values()].filter(hop => !["before", "past"].includes(kind) || !inUse.has(String(hop)))};
    });
    for (const node of this.nodes) Object.assign(node, {role: "plain", rank: Infinity});
    const give = (id, role, rank) => {
      const node = this.nodes[id];
      if (roleOrder.indexOf(role) < roleOrder.indexOf(node.role)) Object.assign(node, {role, rank});
    };
    this.data.marks.filter(holds).forEach((mark, rank) => give(mark.node, mark.kind, rank));
    for (const {kind, hops} of this.lines) {
      for (const id of hops.flat()) {
        if (lineStyles[kind].role) give(id, lineStyles[kind].role, 0);
        else this.nodes[id].rank = Math.min(this.nodes[id].rank, this.data.marks.length);
      }
    }
    this.draw();
  }

  draw() {
    for (const node of this.nodes) [node.px, node.py] = this.view.apply([node.x, node.y]);
    const inView = this.nodes.filter(n => n.px > 0 && n.px < this.width && n.py > 0 && n.py < this.height);
    this.svg.classed("crowded", inView.length > fewNodes && this.flow.length > 0);
    this.drawLinks();
    this.drawLines();
    const shrink = Math.min(1, this.view.k ** 1.5);
    for (const node of inView) node.size = roles[node.role].size * Math.max(shrink, roles[node.role].least ?? 0.55);
    this.layers.nodes.selectAll("path").data(d3.sort(inView, n => -roleOrder.indexOf(n.role))).join("path")
      .attr("class", n => `node ${n.role}`).classed("chosen", n => n === this.chosen).classed("unplaced", n => this.metresPerUnit && !n.place)
      .attr("d", d3.symbol(n => roles[n.role].symbol, n => n.size))
      .attr("transform", n => `translate(${n.px},${n.py}) rotate(${roles[n.role].turn ?? 0})`);
    this.layers.labels.selectAll("text").data(placeLabels(this, inView)).join("text")
      .attr("class", l => l.style).attr("x", l => l.x).attr("y", l => l.y).text(l => l.text);
    drawScale(this.layers.scale, this.metresPerUnit / this.view.k, this.height);
    // A screen reader speaks this line whenever it is set.
    const selected = d3.select("#selected"), details = this.chosen ? this.describe(this.chosen) : `Select a node for its details. ${this.describePlaces()}`;
    if (selected.text() !== details) selected.text(details);
  }

  describe({name, key, neighbours, note, place}) {
    const id = key && !name.includes(key) ? ` (${key})` : "", unplaced = this.metresPerUnit && !place ? " Its position is not known." : "";
    return `${name}${id}: ${neighbours.length} neighbour${neighbours.length === 1 ? "" : "s"}. ${note ?? ""}${unplaced}`;
  }

  describePlaces() {
    if (!this.metresPerUnit) return "Places come from the links, and are not geographic.";
    const unplaced = this.nodes.filter(n => !n.place).length;
    return `Places are geographic, with north at the top.${unplaced ? ` ${unplaced} without a position ${unplaced === 1 ? "is" : "are"} drawn hollow.` : ""}`;
  }

  drawLinks() {
    const grade = q => this.data.graded ? grades.find(g => q >= g.least).style : q < weakQuality ? "weak" : "";
    const style = ({a, b, q}) => this.chosen?.id === a || this.chosen?.id === b ? `${this.data.graded ? grade(q) : ""} chosen` : grade(q);
    const segment = ({a, b}) => `M${this.nodes[a].px},${this.nodes[a].py}L${this.nodes[b].px},${this.nodes[b].py}`;
    this.layers.links.selectAll("path").data(d3.groups(this.data.links, style)).join("path")
      .attr("class", ([name]) => `link ${name}`).attr("d", ([, links]) => links.map(segment).join(""));
  }

  drawLines() {
    const strokes = this.lines.flatMap(({kind, hops}) => {
      const {heads, bends} = lineStyles[kind];
      const drawn = new Set(hops.map(String));
      let shafts = "", tips = "";
      for (const [from, to] of hops) {
        const a = this.nodes[from], b = this.nodes[to], length = Math.hypot(b.px - a.px, b.py - a.py) || 1;
        const dx = (b.px - a.px) / length, dy = (b.py - a.py) / length;
        const at = (along, across = 0) => [a.px + dx * along - dy * across, a.py + dy * along + dx * across];
        // A straight line would often run through the very relay that the link goes around.
        shafts += bends ? `M${at(0)}Q${at(length / 2, 16 + length / 3)} ${at(length)}` : `M${at(0)}L${at(length)}`;
        const middle = length / 2 + (drawn.has(String([to, from])) ? 8 : 0); // clear of the head that points back
        if (heads && length > 24) tips += `M${at(middle + 6)}L${at(middle - 5, 5.5)}L${at(middle - 5, -5.5)}Z`;
      }
      return [[`line ${kind}`, shafts], [`head ${kind}`, tips]];
    });
    this.layers.lines.selectAll("path").data(strokes).join("path").attr("class", s => s[0]).attr("d", s => s[1]);
  }

  drawLegend() {
    d3.select("#legend").text("");
    const entry = (text, width) => {
      const item = d3.select("#legend").append("li");
      const picture = item.append("svg").attr("width", width).attr("height", 20).attr("aria-hidden", true).append("path");
      item.append("span").text(text);
      return picture;
    };
    for (const [kind, {legend, symbol, size, turn = 0}] of Object.entries(roles)) {
      if (!this.data.marks.some(mark => mark.kind === kind)) continue;
      entry(legend, 20).attr("class", `node ${kind}`).attr("d", d3.symbol(symbol, size * 0.6)).attr("transform", `translate(10,10) rotate(${turn})`);
    }
    const stroke = (text, style) => entry(text, 30).attr("class", style).attr("d", "M2,10H28");
    for (const [kind, {legend}] of Object.entries(lineStyles)) {
      if (this.data.lines.some(line => line.kind === kind && line.hops.length > 0)) stroke(legend, `line ${kind}`);
    }
    if (this.data.graded) for (const {legend, style} of grades) stroke(legend, `link ${style}`);
    else if (this.data.links.some(link => link.q < weakQuality)) stroke(`link under ${100 * weakQuality}% clean, one way or both`, "link weak");
  }
}
