// Numbers and states in words.

const DAY = 86400;
const YEAR = 365.25 * DAY;
// Each unit has its size and its name, from the largest unit to the smallest.
const TIME_UNITS = [[YEAR, "y"], [DAY, "d"], [3600, "h"], [60, "min"], [1, "s"]];
const ENERGY_UNITS = [[1e6, "MJ"], [1e3, "kJ"], [1, "J"], [1e-3, "mJ"], [1e-6, "µJ"]];
const LENGTH_UNITS = [[1e3, "km"], [1, "m"]];

const whole = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const unitFor = (value, units) => units.find(([size]) => value >= size) ?? units.at(-1);

function readable(value, units) {
  const [size, unit] = unitFor(value, units);
  return `${Number((value / size).toPrecision(4))} ${unit}`;
}

// In days, since a year of 365.25 days would shift the hour of the day.
function clockWords(time, end) {
  if (end < 600) return readable(time, [[1, "s"]]);
  let left = Math.round(time);
  const units = TIME_UNITS.filter(([size]) => size <= Math.min(end, DAY));
  const parts = units.map(([size, unit]) => {
    const count = Math.floor(left / size);
    left -= count * size;
    return `${whole(count)} ${unit}`;
  });
  if (end >= YEAR) parts.push(`(${(time / YEAR).toFixed(2)} y)`);
  return parts.join(" ");
}

function countWords(run, frame, flags) {
  const marked = (bit) => flags.reduce((count, own) => count + Boolean(own & bit), 0);
  const parts = [
    `${whole(marked(run.bits.off))} of ${counted(flags.length, "sensor")} off`,
    counted(marked(run.bits.requesting), "request"),
  ];
  if (run.connected) parts.push(`${whole(run.connected[frame])} with a route`);
  if (run.targets.length) {
    const targets = counted(run.targets.length / 2, "target");
    parts.push(`${whole(run.covered[frame])} of ${targets} covered`);
  }
  const begun = run.roundsBegun[frame];
  if (begun) parts.push(`latest round: ${begun - 1}`);
  else parts.push(run.rounds ? "no round yet" : "no rounds");
  return parts.join(" · ");
}

function stateWords(run, sensor, frame, flags) {
  const { off, wasOff, requesting, failed } = run.bits;
  const capacity = readable(run.capacities[sensor], ENERGY_UNITS);
  const parts = [`${run.levels[sensor * run.frames + frame]}% of ${capacity}`];
  if (flags & failed) parts.push("failed");
  else if (flags & off) parts.push("off");
  else if (flags & wasOff) parts.push("on again");
  else parts.push("on");
  if (flags & requesting) parts.push("requesting");
  return parts.join(", ");
}

function totalWords(run, sensor) {
  const deaths = run.deaths[sensor];
  const time = readable(run.secondsOff[sensor], TIME_UNITS);
  const off = deaths ? `off ${counted(deaths, "time")}, for ${time} in all` : "never off";
  const requests = counted(run.requests[sensor], "request");
  return `Number ${sensor} in the trace. Whole run: ${requests}, ${off}.`;
}
