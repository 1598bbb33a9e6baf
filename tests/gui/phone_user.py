"""The phone's user in `scenario_job_phone`. Runs in the tests' Python, with the link and a folder."""

import sys
import time
from pathlib import Path

import cv2
import numpy as np

from support.phone import Phone, camera, chromium

link, folder = sys.argv[1], Path(sys.argv[2])

# The column of the picture's red pixels as a share of its width, or null if it has none.
FIND_RED = """() => {
  const view = document.getElementById("viewfinder");
  const copy = new OffscreenCanvas(view.width, view.height).getContext("2d");
  copy.drawImage(view, 0, 0);
  const { data } = copy.getImageData(0, 0, view.width, view.height);
  let [x, y, count] = [0, 0, 0];
  for (let at = 0; at < data.length; at += 4) {
    if (data[at] > 100 && data[at] > 1.6 * data[at + 1] && data[at + 2] < 0.8 * data[at + 1]) {
      x += ((at / 4) % view.width) + 0.5;
      y += Math.floor(at / 4 / view.width) + 0.5;
      count += 1;
    }
  }
  return count ? [x / count / view.width, y / count / view.height] : null;
}"""


def until(condition, what):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


def sees_ball(pan, tilt):
    """The ball lies straight ahead of the start. The lens is 50 mm, on a sensor of 36 mm at 16:9."""
    x, y, z = camera(pan, tilt).inv().apply((0, 1, 0))
    expected = (0.5 - 50 / 36 * x / z, 0.5 + 50 / 36 * 16 / 9 * y / z)
    found = phone.page.evaluate(FIND_RED)
    return found and np.allclose(found, expected, atol=0.015)


scanned, _, _ = cv2.QRCodeDetector().detectAndDecode(cv2.imread(str(folder / "phone_code.png")))
assert scanned == link, scanned

with chromium() as browser:
    phone = Phone(browser, scanned)
    phone.screenshot(folder / "phone_welcome.png")
    phone.start()
    phone.aim(camera(10, 5))
    until(lambda: sees_ball(10, 5), "the ball, low on the right")
    phone.screenshot(folder / "phone_upright.png")
    until(lambda: phone.text("notice").startswith("Tilt down"), "the way to the cube")

    phone.turn_screen(90)
    phone.aim(camera(-8, -4))
    until(lambda: sees_ball(-8, -4), "the ball, high on the left")
    phone.tap("shutter")
    until(lambda: phone.mode() == "countdown", "the countdown")
    phone.screenshot(folder / "phone_countdown.png")
    until(lambda: phone.mode() == "recording", "the take")
    time.sleep(3)
    phone.screenshot(folder / "phone_recording.png")
    phone.aim(camera(6, -4))
    until(lambda: sees_ball(6, -4), "the pan")
    phone.tap("shutter")
    phone.page.wait_for_selector("#keep")

    phone.tap("play")
    until(lambda: sees_ball(-8, -4), "the take's first pose")
    phone.screenshot(folder / "phone_review.png")
    until(lambda: phone.mode() == "live" and sees_ball(6, -4), "the live pose again")
    phone.tap("keep")
    phone.page.wait_for_selector("#keep", state="hidden")
    phone.close()
