// Names reach the page only through text() and attr(), never as markup.

const drawings = JSON.parse(document.getElementById("drawings").textContent);
const pictures = [];
if (drawings.map) pictures.push(new MeshMap(drawings.map));
if (drawings.evidence) pictures.push(new EvidenceCharts(drawings.evidence));

const showAll = seconds => pictures.forEach(picture => picture.show(seconds));
if (drawings.timeline) startTimeline(drawings.timeline, showAll);
else showAll(0);

// A phone resizes its window on every scroll, but only in height.
let fittedWidth = 0;
function fitAll() {
  if (document.body.clientWidth === fittedWidth) return;
  fittedWidth = document.body.clientWidth;
  pictures.forEach(picture => picture.fit());
}
fitAll();
addEventListener("resize", fitAll);
document.body.dataset.drawn = "yes";
