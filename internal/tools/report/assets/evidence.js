// One chart for each relay: its watchers' evidence against the frames that they checked.

const panelsInSight = 2;
const lowestEvidence = -3; // as a power of ten
const axisRoom = 62; // pixels for the title and the numbers of an upright axis
const mostMarkedFrames = 24; // beyond this, a mark for each frame would hide the line

// Each watcher of a chart has its own dash and mark, as well as a colour.
const watcherDashes = [null, "7 3", "2 3", "9 3 2 3", "12 4", "4 4", "2 2 2 6", "7 2 2 2 2 2"];
const watcherMarks = [d3.symbolCircle, d3.symbolSquare, d3.symbolTriangle, d3.symbolDiamond, d3.symbolStar, d3.symbolWye];
const watcherClass = watcher => `watcher${watcher % 4}`;
const drawTrace = (parent, watcher, path) => parent.append("path").attr("class", "trace").attr("stroke-dasharray", watcherDashes[watcher]).attr("d", path);
const drawMark = (parent, watcher, x, y) => parent.append("path").attr("class", "tip")
  .attr("d", d3.symbol(watcherMarks[watcher % watcherMarks.length], 36)).attr("transform", `translate(${x},${y})`);

const superscript = power => String(power).replace(/./g, c => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻");

class EvidenceCharts {
  constructor(data) {
    this.data = data;
    const add = (parent, panels) => parent.selectChildren("figure").data(panels).join("figure").attr("class", "panel").call(figure => {
      figure.append("figcaption");
      figure.append("svg").attr("role", "img").attr("aria-label", panel => `Evidence against ${panel.relay}. The list below says what it shows.`);
      figure.append("ul").attr("class", "watchers");
      figure.append("p").attr("class", "grounds");
      const sent = figure.filter(panel => panel.sent).append("div").attr("class", "sent");
      sent.append("svg").attr("role", "img").attr("aria-label", panel => panel.sent.summary.text);
      sent.append("p").text(panel => panel.sent.summary.text);
    });
    // A panel with a verdict is tall, so those without one are folded away when there is any.
    const inSight = Math.min(panelsInSight, data.panels.filter(panel => panel.grounds).length || Infinity);
    const root = d3.select("#evidence").call(add, data.panels.slice(0, inSight)), rest = data.panels.slice(inSight);
    if (rest.length > 0) {
      const more = root.append("details").on("toggle", () => this.fit());
      more.append("summary").text(`${rest.length} more relay${rest.length === 1 ? "" : "s"}`);
      more.append("div").call(add, rest);
    }
  }

  fit() {
    this.show(this.seconds);
  }

  show(seconds) {
    this.seconds = seconds;
    d3.selectAll(".panel").each((panel, i, figures) => this.draw(d3.select(figures[i]), panel));
  }

  draw(figure, panel) {
    const ended = panel.curves.filter(c => c.ending && c.ending.t <= this.seconds);
    const verdict = ended.some(c => c.ending.kind !== "avoided") ? ": convicted" : ended.length > 0 ? ": avoided" : "";
    figure.select("figcaption").text(`Against ${panel.relay}${verdict}`);
    figure.select(".grounds").text(panel.grounds?.text).property("hidden", !(panel.grounds?.t <= this.seconds));
    this.drawLegend(figure.select(".watchers"), panel.curves);
    const svg = figure.selectChild("svg"), {width, height} = svg.node().getBoundingClientRect();
    svg.selectChildren().remove();
    if (width === 0) return;
    const {threshold} = this.data, ceiling = threshold + Math.max(2, threshold / 3);
    const lastStep = Math.max(1, d3.max(panel.curves, c => c.points.at(-1)?.n) ?? 0);
    // Verdicts at the same frame stand side by side, so the right margin has room for them all.
    const verdicts = panel.curves.filter(c => c.ending && c.ending.kind !== "inference"), verdictWidth = 16;
    const x = d3.scaleLinear([0, lastStep], [axisRoom, width - Math.max(24, verdictWidth * verdicts.length)]);
    const y = d3.scaleLinear([lowestEvidence, ceiling], [height - 34, verdicts.length > 0 ? 32 : 8]).clamp(true);
    const verdictY = 12;
    this.drawScales(svg, x, y);
    if (verdicts.length > 0) this.drawVerdictRow(svg, x, verdictY, new Set(verdicts.map(c => c.ending.kind)));
    let taken = -Infinity;
    const places = new Map(d3.sort(verdicts, c => c.ending.n).map(c => [c, [taken = Math.max(x(c.ending.n), taken + verdictWidth), verdictY]]));
    panel.curves.forEach((curve, watcher) => this.drawCurve(svg.append("g"), curve, watcher, x, y, places.get(curve)));
    svg.selectAll(".caption").raise();
    if (panel.sent) this.drawSent(figure.select(".sent"), panel);
  }

  // drawSent counts the relay's data frames over time, with the verdict among them.
  drawSent(parent, {sent: {frames, summary}, grounds}) {
    parent.select("p").property("hidden", summary.t > this.seconds);
    const svg = parent.select("svg"), {width, height} = svg.node().getBoundingClientRect();
    svg.selectChildren().remove();
    const x = d3.scaleLinear([0, summary.t], [axisRoom, width - 24]).nice(4), y = d3.scaleLinear([0, frames.at(-1).n], [height - 34, 18]);
    drawAxes(svg, d3.axisBottom(x).ticks(4), "seconds into the run", d3.axisLeft(y).tickValues(y.domain()).tickFormat(d3.format(",d")), "data frames sent");
    const past = frames.filter(p => p.t <= this.seconds);
    svg.append("path").attr("class", "trace").attr("d", d3.line(p => x(p.t), p => y(p.n)).curve(d3.curveStepAfter)([{n: 0, t: 0}, ...past]));
    if (grounds.t > this.seconds) return;
    svg.append("line").attr("class", "verdict").attr("x1", x(grounds.t)).attr("x2", x(grounds.t)).attr("y1", y(0)).attr("y2", 14);
    drawCaption(svg, "verdict", x(grounds.t), 10, "middle");
  }

  // drawLegend names each line, and says what came of it once the slider is that far.
  drawLegend(list, curves) {
    list.selectChildren().remove();
    curves.forEach(({watcher: name, outcome}, watcher) => {
      const item = list.append("li"), key = item.append("svg").attr("class", watcherClass(watcher)).attr("aria-hidden", true);
      drawTrace(key, watcher, "M0,9H34");
      drawMark(key, watcher, 17, 9);
      const words = item.append("span");
      words.append("b").text(name);
      if (outcome.t <= this.seconds) words.append("span").text(` ${outcome.text}`);
    });
  }

  drawScales(svg, x, y) {
    const [left, right] = x.range(), {threshold, atThreshold} = this.data;
    const frames = d3.axisBottom(x).tickValues(x.ticks(4).filter(Number.isInteger)).tickFormat(d3.format(",d"));
    const evidence = d3.axisLeft(y).tickValues(atThreshold ? [lowestEvidence, 0, threshold] : [0])
      .tickFormat(power => power === 0 ? "1" : Math.abs(power - Math.round(power)) < 1e-6 ? "10" + superscript(Math.round(power)) : d3.format(".2~g")(10 ** power));
    drawAxes(svg, frames, "frames that the watcher checked", evidence, "evidence (log scale)");
    if (!atThreshold) return;
    svg.append("line").attr("class", "threshold").attr("x1", left).attr("x2", right).attr("y1", y(threshold)).attr("y2", y(threshold));
    drawCaption(svg, atThreshold, left + 5, y(threshold) - 4, "start");
  }

  // A verdict that rests on no evidence has no place on the axis, so it gets a row above it.
  drawVerdictRow(svg, x, atY, kinds) {
    const [left] = x.range();
    svg.append("rect").attr("class", "verdicts").attr("y", atY - 10).attr("width", "100%").attr("height", 20).attr("rx", 4);
    drawCaption(svg, kinds.size > 1 ? "verdict" : [...kinds][0], left - 10, atY + 4, "end");
  }

  // drawCurve draws a watcher's line up to the slider's time. place is where its verdict goes, if not on the line.
  drawCurve(group, {points, ending}, watcher, x, y, place) {
    const past = [{n: 0, v: 0}, ...points.filter(p => p.t <= this.seconds)], ended = ending && ending.t <= this.seconds;
    if (past.length === 1 && !ended) return;
    group.attr("class", `curve ${watcherClass(watcher)}`).classed("ended", ended);
    drawTrace(group, watcher, d3.line(p => x(p.n), p => y(p.v))(past));
    for (const p of x.domain()[1] <= mostMarkedFrames ? past.slice(1) : past.slice(-1)) drawMark(group, watcher, x(p.n), y(p.v));
    if (!ended) return;
    const from = [x(ending.n), y(past.findLast(p => p.n <= ending.n).v)], to = place ?? from;
    group.append("path").attr("class", "jump").attr("d", d3.line()([from, to]));
    group.append("path").attr("class", "tip").attr("d", d3.symbol(d3.symbolCross, 110)).attr("transform", `translate(${to}) rotate(45)`);
  }
}

function drawAxes(svg, xAxis, xTitle, yAxis, yTitle) {
  const [left, right] = xAxis.scale().range(), [bottom, top] = yAxis.scale().range();
  svg.append("g").attr("class", "axis").attr("transform", `translate(0,${bottom})`).call(xAxis.tickSize(3));
  svg.append("g").attr("class", "axis").attr("transform", `translate(${left},0)`).call(yAxis.tickSize(3));
  drawCaption(svg, xTitle, (left + right) / 2, bottom + 29, "middle").classed("title", true);
  drawCaption(svg, yTitle, -(top + bottom) / 2, 12, "middle").classed("title", true).attr("transform", "rotate(-90)");
}

function drawCaption(svg, text, x, y, anchor) {
  return svg.append("text").attr("class", "caption").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
}
