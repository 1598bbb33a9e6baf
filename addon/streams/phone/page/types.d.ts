// The types that the page's modules share. `../messages.py` is the other side of State and Command.

type Vector = [x: number, y: number, z: number];
type Quaternion = [w: number, x: number, y: number, z: number];

/** A camera in Blender's axes: Z is up, and the camera looks along its own -Z. */
interface Pose {
  position: Vector;
  quaternion: Quaternion;
}

/** What the sensors say, in Blender's axes, at a time in seconds. Only WebXR gives a position. */
interface Reading {
  time: number;
  quaternion: Quaternion;
  position?: Vector;
}

interface Lens {
  focal_length_mm?: number;
  focus_distance_m?: number;
}

interface Home {
  position: Vector;
  heading: number;
}

type Command = "record" | "stop" | "play" | "pause" | "keep" | "discard" | "lock_horizon" | "free_horizon";

interface State extends Lens {
  in_blender?: boolean;
  mode?: "live" | "countdown" | "recording" | "playing";
  seconds?: number;
  camera?: string;
  take?: string;
  is_undecided?: boolean;
  is_level?: boolean;
  home?: Home;
  shows_focus?: boolean;
  aspect?: number;
  no_picture?: string;
  problem?: string;
  advice?: string;
}

interface Reply {
  /** The number of the first entry that has not been received. */
  next: number;
  state: State;
  /** The last pose from any page, as JSON, or "". */
  last_pose: string;
  is_busy: boolean;
  is_closing: boolean;
}

interface Window {
  /** Safari's, on iOS. */
  DeviceOrientationEvent?: { requestPermission?: () => Promise<string> };
}
