// The time slider. A conviction often takes a hundredth of a run, so the slider gives
// the same width to each stretch between two events, however long it lasted.

const stepsPerStretch = 50;
const playMilliseconds = 8000;

function startTimeline({moments, delivered}, show) {
  const stops = [...new Set([0, ...moments.map(m => m.t)])];
  const last = (stops.length - 1) * stepsPerStretch;
  const slider = d3.select("#time").attr("min", 0).attr("max", last).node();
  d3.select("#timeline").property("hidden", false);
  d3.select("#moments").selectAll("option").data(stops).join("option").attr("value", (_, i) => i * stepsPerStretch);
  const bytes = count => `${d3.format(".3~s")(count)}B`.replace(/[kMG]?B/, " $&");

  function move(position) {
    slider.value = position;
    const stretch = Math.floor(slider.value / stepsPerStretch), share = slider.value % stepsPerStretch / stepsPerStretch;
    const seconds = share === 0 ? stops[stretch] : d3.interpolateNumber(stops[stretch], stops[stretch + 1])(share);
    const arrived = delivered.findLast(p => p.t <= seconds)?.v ?? 0;
    const clock = `${seconds.toFixed(3)} s`;
    slider.setAttribute("aria-valuetext", clock);
    d3.select("#clock").text(`${clock} · ${bytes(arrived)} handed over`);
    d3.select("#moment").text(moments.filter(m => m.t === stops[stretch]).map(m => m.text).join(" "));
    show(seconds);
  }

  let player = null;
  function pause() {
    player?.stop();
    player = null;
    d3.select("#play").text("Play");
  }
  function play() {
    const from = +slider.value === last ? 0 : +slider.value;
    d3.select("#play").text("Pause");
    player = d3.timer(elapsed => {
      move(Math.round(from + last * elapsed / playMilliseconds));
      if (+slider.value === last) pause();
    });
  }
  const jump = position => () => {
    pause();
    move(position(slider.value / stepsPerStretch));
  };
  d3.select("#play").on("click", () => player ? pause() : play());
  d3.select("#earlier").on("click", jump(stretch => (Math.ceil(stretch) - 1) * stepsPerStretch));
  d3.select("#later").on("click", jump(stretch => (Math.floor(stretch) + 1) * stepsPerStretch));
  d3.select(slider).on("input", jump(() => slider.value));
  move(last);
}
