// The chart of what a running node sends and hears.

const trafficSeries = [{name: "sent", column: 1}, {name: "heard", column: 2}];
const shortestSpan = 60_000; // milliseconds
const bitRate = bits => d3.format(".3~s")(bits).replace(/[a-zA-Z]?$/, " $&bit/s");

function drawTraffic({runs}) {
  const svg = d3.select("#traffic").text(""), {width, height} = svg.node().getBoundingClientRect();
  const points = runs.flat(), last = points.at(-1);
  if (width === 0) return;
  const end = last?.[0] ?? Date.now(), start = Math.min(points[0]?.[0] ?? end, end - shortestSpan);
  const x = d3.scaleTime([start, end], [72, width - 26]);
  const y = d3.scaleLinear([0, Math.max(1000, d3.max(points, p => Math.max(p[1], p[2])) ?? 0)], [height - 22, 8]).nice(4);
  svg.append("g").attr("class", "axis").attr("transform", `translate(0,${y(0)})`)
    .call(d3.axisBottom(x).ticks(Math.max(2, width / 140)).tickFormat(d3.timeFormat("%H:%M:%S")).tickSizeOuter(0));
  svg.append("g").attr("class", "axis").attr("transform", `translate(${x(start)},0)`)
    .call(d3.axisLeft(y).ticks(4).tickFormat(bitRate).tickSizeInner(x(start) - x(end)).tickSizeOuter(0));
  const legend = d3.select("#series").text("");
  for (const {name, column} of trafficSeries) {
    svg.append("path").attr("class", `trace ${name}`).attr("d", runs.map(d3.line(p => x(p[0]), p => y(p[column]))).join(""));
    const item = legend.append("li");
    item.append("svg").attr("aria-hidden", true).append("path").attr("class", `trace ${name}`).attr("d", "M0,9H18");
    item.append("span").text(last ? `${name}: ${bitRate(last[column])}` : name);
  }
}
