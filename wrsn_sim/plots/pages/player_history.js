// Draws what changes over time: one sensor's history, and the strip of sensors off.

const CHART = { left: 38, right: 14, top: 20, bottom: 46 }; // pixels around the plot
const OUTAGE_BAND = 18; // pixels
const PALE_BLUE = "#cce3f0";
const BIN_WIDTH = 10; // pixels
const MOST_STROKES = 3; // of the chart's height in a bin; a curve with more would be solid ink
const MOST_DOTS = 6; // in a bin
const MOST_SINGLE_SPANS = 60; // more requests or outages in a chart would be solid ink
const REQUESTS_IN_CLOSE_UP = 4;

// One sensor's level, requests and outages, on a canvas.
class History {
  constructor(canvas, run) {
    this.canvas = canvas;
    this.run = run;
  }

  xOf(time) {
    const share = (time - this.start) / (this.end - this.start || 1);
    return CHART.left + (this.right - CHART.left) * share;
  }

  yOf(level) {
    return this.floor - (this.floor - CHART.top) * level / this.run.full;
  }

  timeAt(x) {
    return this.start + (this.end - this.start) * (x - CHART.left) / (this.right - CHART.left);
  }

  // `marked` is a span of time to shade, or null.
  draw(sensor, time, [start, end], title, marked) {
    const { canvas, run } = this;
    const pen = penOf(canvas);
    Object.assign(this, { pen, sensor, start, end });
    this.right = canvas.clientWidth - CHART.right;
    this.floor = canvas.clientHeight - CHART.bottom;
    this.bins = Math.max(Math.round((this.right - CHART.left) / BIN_WIDTH), 1);
    this.drawAxes();
    pen.beginPath();
    pen.rect(CHART.left - 1, 0, this.right - CHART.left + 2, canvas.clientHeight);
    pen.clip();
    const how = this.drawLevels();
    this.drawRequests();
    this.drawOutages();
    const bottom = this.floor + 10 + OUTAGE_BAND;
    if (marked) {
      const [left, right] = marked.map((edge) => this.xOf(edge));
      pen.fillStyle = "#00000018";
      pen.fillRect(left, CHART.top, right - left, bottom - CHART.top);
    }
    stroke(pen, [[this.xOf(time), CHART.top - 3], [this.xOf(time), bottom]], INK, 1);
    pen.textAlign = "left";
    pen.fillStyle = INK;
    pen.fillText(`${title}: ${how}`, CHART.left, 12, this.right - CHART.left);
  }

  drawAxes() {
    const { pen, start, end, run } = this;
    pen.textAlign = "right";
    for (const percent of [0, 50, 100]) {
      const y = this.yOf(run.full * percent / 100);
      stroke(pen, [[CHART.left, y], [this.right, y]], "#ddd", 1);
      pen.fillText(`${percent}%`, CHART.left - 4, y + 4);
    }
    pen.fillText("off", CHART.left - 4, this.floor + 5 + OUTAGE_BAND);
    // A short part of a long run is in days too, as the clock is.
    const largestUnit = Math.max((end - start) / 2, Math.min(run.end / 2, DAY));
    const [size, unit] = unitFor(largestUnit, TIME_UNITS);
    const step = roundStep((end - start || 1) / size / 2.5) * size;
    pen.textAlign = "center";
    for (let tick = Math.ceil(start / step); tick * step <= end; tick++) {
      const words = `${Number((tick * step / size).toPrecision(9))} ${unit}`;
      pen.fillText(words, this.xOf(tick * step), this.canvas.clientHeight - 4);
    }
  }

  // The sensor's rows of a table that touch this chart, with one more on each side.
  rowsOf(table) {
    const low = table.firsts[this.sensor];
    const high = table.firsts[this.sensor + 1];
    const first = Math.max(firstAbove(table.times, this.start, low, high) - 1, low);
    const after = Math.min(firstAbove(table.times, this.end, low, high) + 1, high);
    return Array.from({ length: after - first }, (_, place) => first + place);
  }

  // Returns in words what it drew.
  drawLevels() {
    const { corners, samples } = this.run;
    const curve = this.rowsOf(corners).map((row) => [corners.times[row], corners.levels[row]]);
    const row = this.sensor * samples.count;
    const dots = Array.from(samples.times, (time, place) => [time, samples.levels[row + place]])
      .filter(([time]) => this.start <= time && time <= this.end);
    const pixelOf = ([time, level]) => [this.xOf(time), this.yOf(level)];
    const isExact = this.end <= corners.until;
    const pixels = curve.map(pixelOf);
    const climb = sum(pixels.slice(1).map(([, y], place) => Math.abs(y - pixels[place][1])));
    const strokes = climb / (this.floor - CHART.top);
    if (strokes > MOST_STROKES * this.bins || dots.length > MOST_DOTS * this.bins) {
      this.drawRange(curve, dots);
      return isExact ? "range and mean of the level" : "range and mean of samples only";
    }
    stroke(this.pen, pixels, BLUE, 1.25);
    for (const dot of dots) disk(this.pen, pixelOf(dot), 2, BLUE);
    if (isExact) return "exact level";
    return this.start < corners.until ? "exact level, then samples only" : "samples only";
  }

  // The lowest, the mean and the highest level in each bin of time.
  drawRange(curve, dots) {
    const { pen, run, start } = this;
    const width = (this.end - start) / this.bins;
    const bins = Array.from({ length: this.bins }, () => []);
    for (const point of [...curve, ...dots]) bins[Math.floor((point[0] - start) / width)]?.push(point);
    const onCurve = (time) => [time, levelAt(run, this.sensor, time) * run.full / 100];
    const means = [];
    pen.fillStyle = PALE_BLUE;
    bins.forEach((inside, bin) => {
      const from = start + bin * width;
      const to = Math.min(from + width, this.end);
      const isExact = to <= run.corners.until;
      const points = isExact ? [onCurve(from), ...inside, onCurve(to)] : inside;
      if (!points.length) return;
      const levels = points.map(([, level]) => level);
      const top = this.yOf(levels.reduce((one, other) => Math.max(one, other)));
      const bottom = this.yOf(levels.reduce((one, other) => Math.min(one, other)));
      pen.fillRect(this.xOf(from), top, this.xOf(to) - this.xOf(from) + 0.5, bottom - top);
      const mean = isExact ? areaUnder(points) / (to - from) : sum(levels) / levels.length;
      means.push([this.xOf((from + to) / 2), this.yOf(mean)]);
    });
    stroke(pen, means, BLUE, 1.25);
  }

  drawRequests() {
    const { requests } = this.run;
    const rows = this.rowsOf(requests);
    if (rows.length > MOST_SINGLE_SPANS || requests.until < this.end) return;
    for (const row of rows) {
      this.drawBar(requests.times[row], requests.ends[row], this.floor + 3, 3, INK);
    }
  }

  // A bar is split from bottom to top by the shares of the causes, which have no order in time.
  drawOutages() {
    const { run } = this;
    let bars = this.rowsOf(run.outages).map((row) => outageOf(run, row));
    const isBinned = bars.length > MOST_SINGLE_SPANS;
    if (isBinned) bars = this.binned(bars);
    const most = Math.max(...bars.map((bar) => sum(bar.seconds)));
    for (const { start, end, seconds } of bars) {
      const scale = OUTAGE_BAND / (isBinned ? most : sum(seconds));
      let y = this.floor + 9 + OUTAGE_BAND;
      run.causes.forEach(({ colour }, cause) => {
        y -= scale * seconds[cause];
        this.drawBar(start, end, y, scale * seconds[cause], colour);
      });
    }
    if (run.outages.until >= this.end) return;
    const left = this.xOf(Math.max(run.outages.until, this.start));
    this.pen.textAlign = "left";
    this.pen.fillStyle = INK;
    this.pen.fillText("outages not in this page", left + 4, this.floor + 5 + OUTAGE_BAND);
  }

  // Each outage's seconds are shared among the bins that it touches.
  binned(outages) {
    const width = (this.end - this.start) / this.bins;
    const bins = Array.from({ length: this.bins }, (_, bin) => {
      const start = this.start + bin * width;
      return { start, end: start + width, seconds: this.run.causes.map(() => 0) };
    });
    for (const { start, end, seconds } of outages.filter((one) => one.end > one.start)) {
      const first = Math.max(Math.floor((start - this.start) / width), 0);
      for (let bin = first; bins[bin]?.start < end; bin++) {
        const overlap = Math.min(end, bins[bin].end) - Math.max(start, bins[bin].start);
        seconds.forEach((own, cause) => {
          bins[bin].seconds[cause] += own * overlap / (end - start);
        });
      }
    }
    return bins;
  }

  // No bar is thinner than two pixels.
  drawBar(start, end, y, height, colour) {
    if (end < this.start) return;
    const left = this.xOf(Math.max(start, this.start));
    this.pen.fillStyle = colour;
    this.pen.fillRect(left, y, Math.max(this.xOf(Math.min(end, this.end)) - left, 2), height);
  }
}

function areaUnder(points) {
  return sum(points.slice(1).map(([time, level], place) => {
    const [lastTime, lastLevel] = points[place];
    return (time - lastTime) * (level + lastLevel) / 2;
  }));
}

function outageOf(run, row) {
  const { times, ends, seconds } = run.outages;
  return {
    start: times[row],
    end: Math.min(ends[row], run.end),
    seconds: seconds.map((ofCause) => ofCause[row]),
  };
}

// The start and end of a few of the sensor's charges around a time. `zoom` shortens that.
function closeUpSpan(run, sensor, time, zoom) {
  let length = run.end * Math.min(REQUESTS_IN_CLOSE_UP / run.requestCounts[sensor], 1 / 4);
  length = Math.min(length / zoom, run.end);
  const start = Math.min(Math.max(time - length / 2, 0), run.end - length);
  return [start, Math.min(start + length, run.end)];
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
