"""Two phones for the tests: real Chromium that emulates one, and a bare HTTPS client. Neither needs bpy."""

import base64
import http.client
import json
import math
import ssl
import time
import uuid
import warnings
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright
from scipy.spatial.transform import Rotation

from support.systems import program

CHROMIUM_FLAGS = ["--disable-background-networking", "--no-proxy-server", "--disable-gpu"]
SCREEN = (412, 839)
SCREEN_TYPES = {
    0: "portraitPrimary",
    90: "landscapePrimary",
    180: "portraitSecondary",
    270: "landscapeSecondary",
}
UPRIGHT = (0, 90, 0)
LEVEL = Rotation.from_euler("x", 90, degrees=True)


def camera(pan=0, tilt=0, roll=0):
    """Return a Blender camera's rotation: from level along +Y, to the left, up and clockwise."""
    return Rotation.from_euler("ZXY", (pan, tilt, roll), degrees=True) * LEVEL


def device_angles(rotation, screen_angle=0):
    """Return the W3C's alpha, beta and gamma of a phone whose picture is that camera's."""
    device = rotation * Rotation.from_euler("z", screen_angle, degrees=True)
    with warnings.catch_warnings():
        # An upright phone is in this order's gimbal lock.
        warnings.simplefilter("ignore", UserWarning)
        alpha, beta, gamma = device.as_euler("ZXY", degrees=True)
    if not -90 <= gamma < 90:
        alpha, beta, gamma = alpha + 180, 180 - beta, gamma + 180
    return alpha % 360, (beta + 180) % 360 - 180, (gamma + 180) % 360 - 180


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


class Phone:
    """The page in Chromium. `script` runs before it, and with `angles` of None there are no sensors."""

    def __init__(self, browser, link, *, angles=UPRIGHT, script="", screen=SCREEN):
        self.context = browser.new_context(ignore_https_errors=True, has_touch=True, no_viewport=True)
        self.page = self.context.new_page()
        self.page.set_default_timeout(20_000)
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.devtools = self.context.new_cdp_session(self.page)
        self.screen = screen
        self.turn_screen(0)
        if angles:
            self.set_angles(*angles)
        if script:
            self.page.add_init_script(script)
        self.page.goto(link)

    def turn_screen(self, angle):
        self.screen_angle = angle
        width, height = self.screen[::-1] if angle % 180 else self.screen
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": True}
        orientation = {"type": SCREEN_TYPES[angle], "angle": angle}
        self.devtools.send("Emulation.setDeviceMetricsOverride", metrics | {"screenOrientation": orientation})

    def set_angles(self, alpha, beta, gamma):
        angles = {"alpha": alpha, "beta": beta, "gamma": gamma}
        self.devtools.send("DeviceOrientation.setDeviceOrientationOverride", angles)

    def aim(self, rotation):
        self.set_angles(*device_angles(rotation, self.screen_angle))

    def until_sent(self, condition):
        """Wait until the page posts a pose for which `condition(position, rotation)` holds."""

        def holds(request):
            entries = request.post_data_json["entries"] if request.method == "POST" else []
            poses = [(entry["position"], entry["quaternion"]) for entry in entries if "position" in entry]
            return any(condition(place, Rotation.from_quat((x, y, z, w))) for place, (w, x, y, z) in poses)

        self.page.wait_for_event("request", holds)

    def until_aimed(self, aim):
        self.until_sent(lambda _, rotation: (rotation * aim.inv()).magnitude() < math.radians(0.15))

    def start(self):
        self.tap("start")
        self.page.wait_for_selector("#camera")
        return self

    def tap(self, name):
        self.page.tap(f"#{name}")

    def touch(self, **fingers):
        """Put fingers on controls, right and up of their middles from -1 to 1, or lift all."""
        self.devtools.send("Input.dispatchTouchEvent", self._touches(fingers))

    def _touches(self, fingers):
        points = []
        for number, (name, (right, up)) in enumerate(fingers.items()):
            box = self.page.locator(f"#{name}").bounding_box()
            x = box["x"] + box["width"] * (1 + right) / 2
            y = box["y"] + box["height"] * (1 - up) / 2
            points.append({"x": x, "y": y, "id": number})
        return {"type": "touchStart" if points else "touchEnd", "touchPoints": points}

    def text(self, name):
        return self.page.text_content(f"#{name}")

    def mode(self):
        return self.page.get_attribute("#camera", "data-mode")

    def screenshot(self, path):
        # Playwright's own would undo the emulated screen.
        picture = self.devtools.send("Page.captureScreenshot")
        path.write_bytes(base64.b64decode(picture["data"]))

    def close(self):
        self.context.close()
        assert not self.errors


class Client:
    """Speaks to the server as the page does, written from the format of its posts."""

    def __init__(self, link):
        parts = urlsplit(link)
        self.address = (parts.hostname, parts.port)
        self.prefix = parts.path
        self.page = uuid.uuid4().hex
        self.count = 0
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.check_hostname = False
        tls.verify_mode = ssl.CERT_NONE
        self.connection = http.client.HTTPSConnection(*self.address, context=tls, timeout=10)

    def request(self, method, path, body=None, headers=None):
        """Return the response, with its `body` read. A path without a leading slash lies under the key."""
        full_path = path if path.startswith("/") else self.prefix + path
        self.connection.request(method, full_path, body, headers or {})
        response = self.connection.getresponse()
        response.body = response.read()
        return response

    def post(self, *entries, first=None):
        """Post entries, numbered on from the last ones unless `first` is given, and return the response."""
        first = self.count if first is None else first
        batch = {"page": self.page, "sent": time.time(), "first": first, "entries": entries}
        response = self.request("POST", "poses", json.dumps(batch))
        if response.status == 200:
            response.reply = json.loads(response.body)
            self.count = response.reply["next"]
        return response

    def state(self):
        return self.post().reply["state"]

    def command(self, name):
        self.post({"time": time.time(), "command": name})

    def close(self):
        self.connection.close()


def pose(number=0, position=(0, 0, 0), rotation=LEVEL, **more):
    x, y, z, w = rotation.as_quat()
    fields = {"number": number, "time": time.time(), "position": position, "quaternion": (w, x, y, z)}
    return {"version": 1, **fields, **more}
