// One chart for each relay: its watchers' evidence against the frames that they checked.

const panelsInSight = 2;
const lowestEvidence = -3; // as a power of ten

const superscript = power => String(power).replace(/./g, c => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻");

class EvidenceCharts {
  constructor(data) {
    this.data = data;
    const add = (parent, panels) => parent.selectChildren("figure").data(panels).join("figure").attr("class", "panel").call(figure => {
      figure.append("figcaption");
      figure.append("svg").attr("role", "img").attr("aria-label", panel => `Evidence against ${panel.relay}. The table below has the figures.`);
    });
    const root = d3.select("#evidence").call(add, data.panels.slice(0, panelsInSight)), rest = data.panels.slice(panelsInSight);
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
    const svg = figure.select("svg"), {width, height} = svg.node().getBoundingClientRect();
    svg.selectChildren().remove();
    if (width === 0) return;
    const {threshold} = this.data, ceiling = threshold + Math.max(2, threshold / 3);
    const lastStep = Math.max(2, d3.max(panel.curves, c => c.points.at(-1)?.n) ?? 0);
    const nameRoom = Math.min(width / 3, 24 + d3.max(panel.curves, c => textWidth(shortName(c.watcher, 14), "12px")));
    const x = d3.scaleLinear([0, lastStep], [46, width - nameRoom]);
    const y = d3.scaleLinear([lowestEvidence, ceiling], [height - 34, 30]).clamp(true);
    const proofY = 12;
    this.drawAxes(svg, x, y, proofY);
    const tips = panel.curves.map(curve => this.drawCurve(svg.append("g"), curve, x, y, proofY)).filter(Boolean);
    svg.selectAll(".caption").raise();
    // Names stand in a column at the right, pushed apart where lines end together.
    let above = -Infinity;
    for (const tip of tips.sort((a, b) => a.y - b.y)) above = tip.nameY = Math.max(tip.y, above + 13);
    let below = height + 5;
    for (const tip of tips.reverse()) {
      below = tip.nameY = Math.min(tip.nameY, below - 13);
      const nameX = x.range()[1] + 20;
      tip.group.insert("path", ".tip").attr("class", "leader").attr("d", `M${tip.x},${tip.y}H${Math.max(tip.x, nameX - 14)}L${nameX - 3},${tip.nameY}`);
      tip.group.append("text").attr("class", "name").attr("x", nameX).attr("y", tip.nameY + 4).text(shortName(tip.watcher, 14));
    }
  }

  drawAxes(svg, x, y, proofY) {
    const [left, right] = x.range(), bottom = y.range()[0], {threshold} = this.data;
    svg.append("g").attr("class", "axis").attr("transform", `translate(0,${bottom})`)
      .call(d3.axisBottom(x).tickValues(x.ticks(4).filter(Number.isInteger)).tickFormat(d3.format("~s")).tickSize(3));
    svg.append("g").attr("class", "axis").attr("transform", `translate(${left},0)`)
      .call(d3.axisLeft(y).tickValues([lowestEvidence, 0, threshold]).tickSize(3)
        .tickFormat(power => power === 0 ? "1" : Math.abs(power - Math.round(power)) < 1e-6 ? "10" + superscript(Math.round(power)) : d3.format(".2~g")(10 ** power)));
    const caption = (text, atX, atY, anchor) => svg.append("text").attr("class", "caption").attr("x", atX).attr("y", atY).attr("text-anchor", anchor).text(text);
    svg.append("line").attr("class", "threshold").attr("x1", left).attr("x2", right).attr("y1", y(threshold)).attr("y2", y(threshold));
    caption("threshold", left + 5, y(threshold) - 4, "start");
    caption("frames checked", (left + right) / 2, bottom + 29, "middle");
    const kinds = svg.datum().curves.map(c => c.ending?.kind);
    if (kinds.includes("proof")) caption("proof", left - 6, proofY + 4, "end");
    else if (kinds.includes("avoided")) caption("avoided", left - 2, proofY + 4, "end");
  }

  // drawCurve draws a watcher's line up to the slider's time, and returns where it ends.
  drawCurve(group, {watcher, points, ending}, x, y, proofY) {
    const past = [{n: 0, v: 0}, ...points.filter(p => p.t <= this.seconds)], ended = ending && ending.t <= this.seconds;
    if (past.length === 1 && !ended) return null;
    group.attr("class", ended ? "curve ended" : "curve");
    group.append("path").attr("class", "trace").attr("d", d3.line(p => x(p.n), p => y(p.v))(past));
    const last = ended ? past.findLast(p => p.n <= ending.n) : past.at(-1);
    const tip = {group, watcher, x: x(ended ? ending.n : last.n), y: y(last.v)};
    if (ended && ending.kind !== "inference") {
      group.append("path").attr("class", "jump").attr("d", `M${tip.x},${tip.y}V${proofY}`);
      tip.y = proofY;
    }
    group.append("path").attr("class", "tip").attr("d", d3.symbol(ended ? d3.symbolCross : d3.symbolCircle, ended ? 110 : 30))
      .attr("transform", `translate(${tip.x},${tip.y}) rotate(45)`);
    return tip;
  }
}
