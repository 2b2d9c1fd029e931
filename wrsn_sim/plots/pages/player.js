// The controls. Users' text enters the page only through textContent, so it stays text.

const FRAMES_PER_SECOND = 30;
const EVEN_RUN_SECONDS = 120; // for the whole run at 1×, if time does not slow down
const LONGEST_TICK_SECONDS = 0.25;
const MOST_LISTED_CHARGERS = 100;

const element = (id) => document.getElementById(id);
const run = await loadRun(element("player-data").textContent);
const field = new Field(element("field"), run);
// `pointedAt` is the sensor under the mouse, and `kept` the one that was clicked or typed.
const view = { frame: 0, flags: null, pointedAt: null, kept: null };
let playing = null; // the id of the browser's next animation frame, or null in a pause

// `since` is the frame that was shown before, if play has skipped those in between.
function show(frame, since = frame) {
  view.frame = Math.min(Math.max(frame, 0), run.frames - 1);
  view.flags = flagsAt(run, view.frame, Math.min(since, view.frame));
  const time = run.times[view.frame];
  element("slider").value = time;
  element("clock").textContent = clockWords(time, run.end);
  element("slider").setAttribute("aria-valuetext", element("clock").textContent);
  element("counts").textContent = countWords(run, view.frame, view.flags);
  element("chargers").querySelectorAll("span").forEach((words, charger) => {
    words.textContent = `charger ${charger}: ${chargerAt(run, charger, view.frame).doing}`;
  });
  draw();
}

function draw() {
  const { frame, flags } = view;
  const sensor = view.pointedAt ?? view.kept;
  field.draw(frame, flags, sensor);
  element("sensor").hidden = sensor === null;
  if (sensor === null) return;
  element("sensor-id").textContent = run.ids[sensor];
  element("sensor-now").textContent = stateWords(run, sensor, frame, flags[sensor]);
  element("sensor-totals").textContent = totalWords(run, sensor);
  const title = "level; below it, request (black) and off (red)";
  drawHistory(element("history"), run, sensor, frame, [0, run.end], title);
  const closeUp = closeUpSpan(run, frame);
  element("close-history").hidden = !closeUp;
  if (closeUp) drawHistory(element("close-history"), run, sensor, frame, closeUp, "near this time");
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  element("play").textContent = "Play";
}

function play() {
  if (view.frame === run.frames - 1) show(0);
  let place = view.frame; // in frames, with a fraction
  let time = run.times[view.frame];
  let lastTick = null;
  const tick = (now) => {
    // After a while in a hidden tab, it goes on from where it was.
    const elapsed = Math.min((now - (lastTick ?? now)) / 1000, LONGEST_TICK_SECONDS);
    const seconds = elapsed * element("speed").value;
    lastTick = now;
    if (element("slowed").checked) {
      place = Math.min(place + seconds * FRAMES_PER_SECOND, run.frames - 1);
      time = run.times[Math.floor(place)];
    } else {
      time += seconds * run.end / EVEN_RUN_SECONDS;
      place = nearestFrame(run, time);
    }
    if (Math.floor(place) !== view.frame) show(Math.floor(place), view.frame);
    if (view.frame === run.frames - 1) pause();
    else playing = requestAnimationFrame(tick);
  };
  playing = requestAnimationFrame(tick);
  element("play").textContent = "Pause";
}

function goTo(frame) {
  pause();
  show(frame);
}

const playOrPause = () => (playing === null ? play() : pause());

function nextRound() {
  const frame = firstAtLeast(run.roundsBegun, run.roundsBegun[view.frame] + 1);
  if (frame < run.frames) goTo(frame);
}

function previousRound() {
  const begun = run.roundsBegun[Math.max(view.frame - 1, 0)];
  goTo(firstAtLeast(run.roundsBegun, begun));
}

function onKey(event) {
  const stride = event.shiftKey ? 10 : 1;
  const action = {
    " ": playOrPause,
    ArrowLeft: () => goTo(view.frame - stride),
    ArrowRight: () => goTo(view.frame + stride),
    PageUp: previousRound,
    PageDown: nextRound,
    Home: () => goTo(0),
    End: () => goTo(run.frames - 1),
  }[event.key];
  const controlsThatUseIt = event.key === " " ? "button, #slowed, #find, #speed" : "#find, #speed";
  const hasOwnUse = event.target.matches(controlsThatUseIt);
  if (!action || hasOwnUse || event.ctrlKey || event.altKey || event.metaKey) return;
  event.preventDefault();
  action();
}

function addLegendEntry(list, words, drawSymbol) {
  const item = document.createElement("li");
  const icon = document.createElement("canvas");
  const label = document.createElement("span");
  drawSymbol(penOf(icon, 24, 24), [12, 12], 5);
  label.textContent = words;
  item.append(icon, label);
  element(list).append(item);
}

function writeLegend() {
  const isUsed = {
    "was off since the last frame": run.deaths.some(Boolean),
    failed: run.hasFailures,
    "base station": run.baseStation,
    target: run.targets.length,
  };
  for (const [words, drawSymbol] of Object.entries(SYMBOLS)) {
    if (!(words in isUsed) || isUsed[words]) addLegendEntry("legend", words, drawSymbol);
  }
  const colours = run.chargerColours.slice(0, MOST_LISTED_CHARGERS);
  for (const colour of colours) {
    addLegendEntry("chargers", "", (pen, point) => drawCharger(pen, point, colour));
  }
  if (colours.length) {
    addLegendEntry("legend", "charging", (pen, point) => drawCharger(pen, point, "#777", true));
  }
  element("level-label").textContent = run.levelLabel;
  element("level-colours").style.background = `linear-gradient(to right, ${run.levelColours})`;
  const peak = Math.max(...run.mostOff);
  element("strip-note").textContent = peak
    ? `Sensors off over the run: at most ${whole(peak)} at once.`
    : "No sensor was off in this run.";
  element("strip").hidden = !peak;
}

function choose(changes) {
  Object.assign(view, changes);
  draw();
}

function listen() {
  const under = (event) => field.sensorAt(event.offsetX, event.offsetY);
  element("play").onclick = playOrPause;
  element("next-round").onclick = nextRound;
  element("previous-round").onclick = previousRound;
  element("slider").oninput = (event) => goTo(nearestFrame(run, event.target.valueAsNumber));
  element("player").onkeydown = onKey;
  element("field").onmousemove = (event) => choose({ pointedAt: under(event) });
  element("field").onmouseleave = () => choose({ pointedAt: null });
  element("field").onclick = (event) => choose({ kept: under(event) });
  element("find").oninput = (event) => {
    const sensor = run.ids.indexOf(event.target.value);
    choose({ kept: sensor < 0 ? null : sensor });
  };
  new ResizeObserver(() => {
    drawStrip(element("strip"), run.mostOff);
    draw();
  }).observe(element("field"));
}

element("player-wait").remove();
element("player").hidden = false;
element("slider").max = run.end;
element("previous-round").disabled = !run.rounds;
element("next-round").disabled = !run.rounds;
writeLegend();
show(0);
listen();
