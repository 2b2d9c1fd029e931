// Draws what changes over time: one sensor's history, and the strip of sensors off.

const CHART = { left: 38, right: 14, top: 20, bottom: 32 }; // pixels around the plot

function drawHistory(canvas, run, sensor, frame, [start, end], title) {
  const pen = penOf(canvas);
  const right = canvas.clientWidth - CHART.right;
  const floor = canvas.clientHeight - CHART.bottom;
  const xOf = (time) => CHART.left + (right - CHART.left) * (time - start) / (end - start || 1);
  const yOf = (percent) => floor - (floor - CHART.top) * percent / 100;
  pen.fillText(title, CHART.left, 12);
  pen.textAlign = "right";
  for (const percent of [0, 50, 100]) {
    stroke(pen, [[CHART.left, yOf(percent)], [right, yOf(percent)]], "#ddd", 1);
    pen.fillText(`${percent}%`, CHART.left - 4, yOf(percent) + 4);
  }
  drawTimeTicks(pen, start, end, run.end, xOf, floor + 26);

  pen.beginPath();
  pen.rect(CHART.left - 1, 0, right - CHART.left + 2, canvas.clientHeight);
  pen.clip();
  const first = Math.max(firstAtLeast(run.times, start) - 1, 0);
  const last = Math.min(firstAtLeast(run.times, end), run.frames - 1);
  const row = sensor * run.frames;
  const xs = Array.from(run.times.subarray(first, last + 1), xOf);
  const flags = run.flags.subarray(row + first, row + last + 1);
  stroke(pen, xs.map((x, place) => [x, yOf(run.levels[row + first + place])]), BLUE, 1);
  drawSpans(pen, xs, flags, run.bits.requesting, floor + 3, INK);
  drawSpans(pen, xs, flags, run.bits.off | run.bits.wasOff, floor + 9, RED);
  const now = xOf(run.times[frame]);
  stroke(pen, [[now, CHART.top - 3], [now, floor + 14]], INK, 1);
}

// A bar under the frames that have one of the bits. None is thinner than a pixel.
function drawSpans(pen, xs, flags, bits, y, colour) {
  pen.fillStyle = colour;
  for (let first = 0; first < xs.length; first++) {
    if (!(flags[first] & bits)) continue;
    let last = first;
    while (flags[last + 1] & bits) last++;
    const next = xs[last + 1] ?? xs[last];
    const width = (next + xs[last]) / 2 - xs[first];
    pen.fillRect(xs[first], y, Math.max(width, 1), 4);
    first = last;
  }
}

// A short part of a long run is in days too, as the clock is.
function drawTimeTicks(pen, start, end, runEnd, xOf, y) {
  const largestUnit = Math.max((end - start) / 2, Math.min(runEnd / 2, DAY));
  const [size, unit] = unitFor(largestUnit, TIME_UNITS);
  const step = roundStep((end - start || 1) / size / 2.5) * size;
  pen.textAlign = "center";
  pen.fillStyle = INK;
  for (let tick = Math.ceil(start / step); tick * step <= end; tick++) {
    pen.fillText(`${Number((tick * step / size).toPrecision(9))} ${unit}`, xOf(tick * step), y);
  }
}

// The start and end of a few rounds around a frame, or null if that is most of the run anyway.
function closeUpSpan(run, frame) {
  const length = run.end * Math.max(6 / run.rounds, 60 / run.frames);
  if (!(length < run.end / 2)) return null;
  const start = Math.min(Math.max(run.times[frame] - length / 2, 0), run.end - length);
  return [start, start + length];
}

function drawStrip(canvas, mostOff) {
  const pen = penOf(canvas);
  const width = canvas.clientWidth;
  const height = canvas.clientHeight;
  const peak = Math.max(...mostOff);
  pen.fillStyle = RED;
  mostOff.forEach((count, slice) => {
    const bar = count ? Math.max(height * count / peak, 2) : 0;
    const x = Math.floor(width * slice / mostOff.length);
    pen.fillRect(x, height - bar, Math.ceil(width / mostOff.length), bar);
  });
}
