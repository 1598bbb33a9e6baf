// The camera app: it joins the sensors, the controls and the link.

import { now } from "./clock.js";
import { element, makeStick, onPress, onTap, Ring, setText } from "./controls.js";
import { isRolling, showLevel, showState } from "./display.js";
import { Link } from "./link.js";
import { Rig } from "./rig.js";
import { Sensors } from "./sensors.js";
import { runViewfinder } from "./viewfinder.js";

const POSES_A_SECOND = 60;
const REDRAWS_A_SECOND = 20;
// After this long without a reading the phone is taken to lie still.
const STILL_SECONDS = 0.06;
// Keeps the poses' times apart when the browser rounds its clock.
const SHORTEST_STEP_SECONDS = 0.001;
const REMARK_SECONDS = 4;
const SCALES = [1, 2, 5, 10, 25, 0.1, 0.25, 0.5];
/** @type {Home} */
const ORIGIN = { position: [0, 0, 0], heading: 0 };

const EXPIRED = "This link has expired. Scan the new code on the computer.";
const ENDED = "Versor has stopped listening on the computer. To shoot more, start it and scan the new code.";
const DOWN = "The link to the computer is down. Check the Wi-Fi, and that Versor is still listening.";
const DOWN_IN_TAKE = "The link is down. Keep shooting: your moves are sent when it is back.";
const DOWN_AFTER_STOP = "The link is down. Keep this page open: the take is sent when it is back.";
const TAKEN = "Another phone or tab is the camera. Close its page, then tap Start.";

const rig = new Rig();
const sensors = new Sensors(followReading, () => rig.rejoin());
const link = new Link(() => leaveCamera(TAKEN));
const zoom = new Ring("zoom", { least: 10, most: 300, usual: 50 }, (value) => `${value} mm`);
const focus = new Ring("focus", { least: 0.1, most: 200, usual: 10 }, (value) => `${value} m`);

let isStarted = false;
let isRepeating = false;
let readingTime = 0;
let poseTime = 0;
let trouble = "";
let remark = { text: "", time: 0 };
let lastProblem = "";

/** @returns {State} */
function state() {
  return link.reply?.state ?? {};
}

/** @param {Reading} reading */
function followReading(reading) {
  if (!isRepeating) readingTime = now();
  if (!isStarted) return;
  const time = Math.max(reading.time, poseTime + SHORTEST_STEP_SECONDS);
  poseTime = time;
  const lens = { focal_length_mm: zoom.valueAt(time), focus_distance_m: focus.valueAt(time) };
  link.sendPose(time, rig.follow({ ...reading, time }), lens);
}

/** Keep the poses coming while the phone lies still, since the sticks and the lens may move. */
function repeatIfStill() {
  if (document.hidden || now() - readingTime < STILL_SECONDS) return;
  isRepeating = true;
  sensors.repeat();
  isRepeating = false;
}

async function start() {
  const button = /** @type {HTMLButtonElement} */ (element("start"));
  button.disabled = true;
  trouble = "";
  try {
    await sensors.start(document.body);
    await link.firstReply;
    enterCamera();
  } catch (error) {
    trouble = error instanceof Error ? error.message : String(error);
  }
  button.disabled = false;
}

function enterCamera() {
  // After the page was loaded again, or on another phone, the camera goes on from where it is.
  const { home } = state();
  if (link.reply?.last_pose) rig.rejoin(JSON.parse(link.reply.last_pose));
  else if (home) rig.goTo(home);
  isStarted = true;
  sensors.repeat();
  keepAwake();
  redraw();
}

/** @param {string} reason */
function leaveCamera(reason) {
  isStarted = false;
  trouble = reason;
}

async function keepAwake() {
  try {
    await navigator.wakeLock.request("screen");
  } catch {
    say("This browser cannot keep the screen awake. Turn off its automatic lock.");
  }
}

/** @param {string} text */
function say(text) {
  remark = { text, time: now() };
}

/** Return what is wrong with the link, or "". */
function linkTrouble() {
  if (link.hasEnded) return ENDED;
  if (link.hasExpired) return EXPIRED;
  if (!link.isDown) return "";
  if (link.hasUnsentCommand("stop")) return DOWN_AFTER_STOP;
  return state().mode === "recording" && isStarted ? DOWN_IN_TAKE : DOWN;
}

/** Return what the user most needs to know, or "". */
function notice() {
  if (linkTrouble()) return linkTrouble();
  if (now() - remark.time < REMARK_SECONDS) return remark.text;
  if (link.reply?.is_busy)
    return state().mode === "recording" ? "Blender is busy. The take goes on." : "Blender is busy.";
  if (sensors.isLost) return "Finding the room. Point the phone at something with detail.";
  return state().advice ?? "";
}

function redraw() {
  const shown = state();
  if (shown.problem && shown.problem !== lastProblem) say(shown.problem);
  lastProblem = shown.problem ?? "";
  sensors.keepsScreenAngle = Boolean(shown.in_blender) && shown.mode === "recording" && poseTime > 0;

  if (link.hasEnded) isStarted = false;
  element("welcome").hidden = isStarted;
  element("start").hidden = link.hasEnded;
  element("advice").hidden = link.hasEnded;
  element("camera").hidden = !isStarted;
  element("camera").classList.toggle("link-down", link.isDown);
  setText("trouble", isStarted ? "" : linkTrouble() || trouble);
  setText("notice", isStarted ? notice() : "");
  setText("tracking", sensors.givesPosition ? "Turn and walk" : "Turn and sticks");
  setText("scale-value", `${rig.scale}×`);
  showState(shown, link.silence);
  showLevel(rig.pose, shown);
  zoom.show(shown.focal_length_mm);
  focus.show(shown.focus_distance_m);
}

/**
 * Send a command that needs Blender, or say why not. None is kept for later, when it would come as a surprise.
 * @param {Command} command
 */
function ask(command) {
  if (!state().in_blender) say("That needs Blender. Here the take holds the phone's pose as it is.");
  else if (isRolling(state())) say("Stop the take first.");
  else if (!link.isDown) link.sendCommand(command);
}

function tapShutter() {
  if (link.hasUnsentCommand("stop")) return;
  if (isRolling(state())) link.sendCommand("stop");
  else ask("record");
}

element("start").addEventListener("click", start);
onTap("shutter", tapShutter);
onTap("play", () => ask(state().mode === "playing" ? "pause" : "play"));
onTap("keep", () => ask("keep"));
onTap("discard", () => ask("discard"));
onTap("horizon", () => ask(state().is_level ? "free_horizon" : "lock_horizon"));
onTap("zero", () => rig.goTo(state().home ?? ORIGIN));
onTap("scale", () => (rig.scale = SCALES[(SCALES.indexOf(rig.scale) + 1) % SCALES.length]));
onPress(element("hold"), (event) => {
  rig.hold(event !== null);
  element("hold").setAttribute("aria-pressed", String(event !== null));
});
makeStick("move", { movesSideways: true }, (right, up) => (rig.sticks = [right, up, rig.sticks[2]]));
makeStick("crane", { movesSideways: false }, (_, up) => (rig.sticks[2] = up));
element("focus").addEventListener("input", () => {
  if (state().shows_focus === false) say("To see the focus, turn on the camera's Depth of Field in Blender.");
});

document.addEventListener("visibilitychange", () => {
  if (document.hidden || !isStarted) return;
  // The browser has let go of the screen, and the sensors may have a new heading.
  keepAwake();
  rig.rejoin();
});
setInterval(repeatIfStill, 1000 / POSES_A_SECOND);
setInterval(redraw, 1000 / REDRAWS_A_SECOND);
runViewfinder(
  /** @type {HTMLCanvasElement} */ (element("viewfinder")),
  () => isStarted && !document.hidden && !link.hasExpired && !state().no_picture,
);
