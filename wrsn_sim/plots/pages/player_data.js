// Unpacks what player.py wrote. An array over frames has one row for each sensor or charger.

const ARRAY_TYPES = {
  uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array,
  float32: Float32Array, float64: Float64Array,
};

async function unpack({ type, deflated }) {
  const bytes = Uint8Array.from(atob(deflated), (letter) => letter.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const values = new ARRAY_TYPES[type](await new Response(stream).arrayBuffer());
  if (type.startsWith("uint")) { // stored as differences
    for (let place = 1; place < values.length; place++) values[place] += values[place - 1];
  }
  return values;
}

async function loadRun(json) {
  const { arrays, ...run } = JSON.parse(json);
  const load = async ([name, packed]) => {
    run[name] = await unpack(packed);
  };
  await Promise.all(Object.entries(arrays).map(load));
  run.frames = run.times.length;
  run.end = run.times.at(-1);
  run.rounds = run.roundsBegun.at(-1);
  return run;
}

// The first place in a rising array whose value is at least `value`, or the array's length.
function firstAtLeast(rising, value) {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function nearestFrame(run, time) {
  const after = Math.min(firstAtLeast(run.times, time), run.frames - 1);
  if (after === 0) return 0;
  const before = after - 1;
  return time - run.times[before] < run.times[after] - time ? before : after;
}

// Fast play skips frames. An outage in those after `since` is marked, so that it is not lost.
function flagsAt(run, frame, since) {
  const { off, wasOff } = run.bits;
  return Uint8Array.from(run.ids, (_, sensor) => {
    const row = sensor * run.frames;
    const flags = run.flags[row + frame];
    for (let skipped = since + 1; skipped < frame && !(flags & off); skipped++) {
      if (run.flags[row + skipped] & (off | wasOff)) return flags | wasOff;
    }
    return flags;
  });
}

function chargerAt(run, charger, frame) {
  const place = charger * run.frames + frame;
  return {
    point: [run.chargerX[place], run.chargerY[place]],
    doing: run.activities[run.doing[place]],
    legsEnded: run.legsEnded[place],
  };
}

// The points that a charger passed since the frame before, with at most the last `most` turns.
function pathInto(run, charger, frame, most) {
  const before = chargerAt(run, charger, frame - 1);
  const now = chargerAt(run, charger, frame);
  const first = Math.max(before.legsEnded, now.legsEnded - most);
  const path = first === before.legsEnded ? [before.point] : [];
  for (let leg = first + 1; leg <= now.legsEnded; leg++) {
    path.push(pointOf(run.corners, run.firstCorners[charger] + leg));
  }
  return [...path, now.point];
}

// `points` holds x and y by turns.
function pointOf(points, place) {
  return [points[2 * place], points[2 * place + 1]];
}
