"""Made-up pictures of sunlit blocks, painted with OpenCV in milliseconds where a render would take seconds.

Each face gets a texture once, with its light and shadows in it. A picture is then those textures in
perspective.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core import quaternion
from ....core._arrays import Floats
from ....footage.opencv import load_opencv
from ....scene.meshes.shapes import Color
from .stage import Point

# Rows from the top, of blue, green and red.
Picture = NDArray[np.uint8]
_Texels = NDArray[np.float32]

SENSOR_MM = 36
SKYLIGHT: Color = (0.3, 0.35, 0.45)
_SUNLIGHT: Color = (0.85, 0.78, 0.66)
_ZENITH, _HORIZON = (0.16, 0.38, 0.85), (0.66, 0.78, 0.92)

_TEXELS_PER_METRE = 64
_FEWEST_TEXELS = 4
_GAMMA = 2.2
# Each pixel is the mean of this many, across and down. The ground is seen at a slant, and needs more.
_OVERSAMPLING = (2, 3)
_NEAREST_METRES = 0.2
_SUBPIXEL_BITS = 4
_JPEG_QUALITY = 90

_JOINT_SHADE = 0.45
_STAIN_METRES = (0.05, 0.15, 0.9)
# A block keeps some of the sky's light from what is within this distance.
_NOOK_METRES = 0.2
_NOOK_SHADE = 0.75
_TOUCH_METRES = 1e-3


class Surface(NamedTuple):
    """Stones of colors between two linear ones, of a width and a height in metres. Without those, plain."""

    color: Color
    other_color: Color | None = None
    stone: tuple[float, float] | None = None
    stains: float = 0.08


class Block(NamedTuple):
    """A box along the world's axes, between its lowest and its highest corner."""

    low: Point
    high: Point
    surface: Surface


class _Face(NamedTuple):
    """A rectangle from `corner` along two edges (2, 3). Its texture's columns count along the first."""

    corner: Floats
    edges: Floats
    normal: Floats

    @property
    def lengths(self) -> Floats:
        lengths: Floats = np.abs(self.edges).sum(axis=1)
        return lengths

    @property
    def texels(self) -> tuple[int, int]:
        width, height = np.maximum(np.round(self.lengths * _TEXELS_PER_METRE), _FEWEST_TEXELS)
        return int(width), int(height)


class Painter:
    """Paints blocks in the order given, so each must come after those that it hides.

    Raises VersorError without OpenCV.
    """

    def __init__(self, blocks: Sequence[Block], toward_sun: Point) -> None:
        self._cv2 = load_opencv()
        self._blocks = blocks
        self._toward_sun = np.array(toward_sun) / np.linalg.norm(toward_sun)
        self._faces = [(face, block.surface) for block in blocks for face in _faces_of(block)]
        # Made when a face is first seen, since half of them never are.
        self._textures: dict[int, Picture] = {}

    def jpeg(self, position: Floats, turn: Floats, focal_mm: float, size: tuple[int, int]) -> bytes:
        """Return what a Blender camera of that pose and lens sees, as a JPEG of that width and height."""
        cv2 = self._cv2
        width, height = np.multiply(size, _OVERSAMPLING)
        across, down = np.multiply(focal_mm / SENSOR_MM * size[0], _OVERSAMPLING)
        lens = np.array([(across, 0, (1 - width) / 2), (0, -down, (1 - height) / 2), (0, 0, -1)])
        # From a direction in the world to a pixel, times its depth.
        projection = lens @ quaternion.to_matrix(turn).T

        canvas = self._sky(projection, width, height)
        for index, (face, _) in enumerate(self._faces):
            if face.normal @ (position - face.corner) > 0:
                self._paint(canvas, index, projection @ np.vstack([face.edges, face.corner - position]).T)
        picture = cv2.resize(canvas, size, interpolation=cv2.INTER_AREA)
        return bytes(cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1])

    def _sky(self, projection: Floats, width: int, height: int) -> Picture:
        rows = np.linspace(0, height, 32)
        rays = np.linalg.solve(projection, [np.full_like(rows, width / 2), rows, np.ones_like(rows)])
        share = np.clip(2 * rays[2] / np.linalg.norm(rays, axis=0), 0, 1)[:, None, None]
        column = _encoded((share * _ZENITH + (1 - share) * _HORIZON).astype(np.float32))
        sky: Picture = self._cv2.resize(column, (width, height))
        return sky

    def _paint(self, canvas: Picture, index: int, homography: Floats) -> None:
        """Paint a face. The homography takes shares of its two edges to pixels."""
        cv2 = self._cv2
        outline = _in_front(np.array([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]) @ homography.T)
        if not len(outline):
            return
        pixels = outline[:, :2] / outline[:, 2:]
        left, top = np.maximum(np.floor(pixels.min(axis=0)), 0).astype(int)
        right, bottom = np.minimum(np.ceil(pixels.max(axis=0)) + 1, canvas.shape[1::-1]).astype(int)
        if right <= left or bottom <= top:
            return
        region = canvas[top:bottom, left:right]
        mask = np.zeros(region.shape[:2], np.uint8)
        corners = np.round((pixels - (left, top)) * 2**_SUBPIXEL_BITS).astype(np.int32)
        cv2.fillConvexPoly(mask, corners, 1, shift=_SUBPIXEL_BITS)

        texture = self._texture(index)
        rows, columns = texture.shape[:2]
        from_texels = np.array([(1 / columns, 0, 0.5 / columns), (0, 1 / rows, 0.5 / rows), (0, 0, 1)])
        to_region = np.array([(1, 0, -left), (0, 1, -top), (0, 0, 1)]) @ homography @ from_texels
        seen = cv2.warpPerspective(texture, to_region, mask.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        cv2.copyTo(seen, mask, region)

    def _texture(self, index: int) -> Picture:
        if index not in self._textures:
            face, surface = self._faces[index]
            self._textures[index] = _encoded(self._colors(face, surface, seed=index) * self._light(face))
        return self._textures[index]

    def _colors(self, face: _Face, surface: Surface, seed: int) -> _Texels:
        # Unlike numpy's newer generators, this one gives the same numbers in every version.
        random = np.random.RandomState(seed)
        shade = np.ones(face.texels[::-1], np.float32)
        for metres in _STAIN_METRES:
            columns, rows = (face.lengths / metres).astype(int) + 2
            noise = random.normal(0, surface.stains, (rows, columns)).astype(np.float32)
            shade += self._cv2.resize(noise, face.texels, interpolation=self._cv2.INTER_CUBIC)
        return _stones(face, surface, random) * shade[..., None]

    def _light(self, face: _Face) -> _Texels:
        blur = self._cv2.GaussianBlur
        nooks = blur(self._covered(face, face.normal, _NOOK_METRES), (0, 0), _NOOK_METRES * _TEXELS_PER_METRE)
        light: _Texels = (1 - _NOOK_SHADE * nooks)[..., None] * np.array(SKYLIGHT, np.float32)
        facing = float(face.normal @ self._toward_sun)
        if facing > 0:
            shadows = blur(self._covered(face, self._toward_sun, np.inf), (0, 0), 1)
            light += (facing * (1 - shadows))[..., None] * np.array(_SUNLIGHT, np.float32)
        return light

    def _covered(self, face: _Face, direction: Floats, reach: float) -> _Texels:
        """Return 1 for the texels that see a block in that direction, within `reach` of the face's plane."""
        covered = np.zeros(face.texels[::-1], np.uint8)
        for block in self._blocks:
            corners = (
                np.array(list(itertools.product(*zip(block.low, block.high, strict=True)))) - face.corner
            )
            heights = corners @ face.normal
            if heights.max() < _TOUCH_METRES or heights.min() > reach:
                continue
            # What lies behind the face casts no shadow on it.
            corners -= np.outer(np.minimum(heights, 0), face.normal)
            cast = corners - np.outer(np.maximum(heights, 0) / (direction @ face.normal), direction)
            texels = cast @ face.edges.T / face.lengths**2 * face.texels
            self._cv2.fillConvexPoly(covered, self._cv2.convexHull(np.round(texels).astype(np.int32)), 1)
        return covered.astype(np.float32)


def _faces_of(block: Block) -> Iterator[_Face]:
    low, high = np.array(block.low, float), np.array(block.high, float)
    edges = np.diag(high - low)
    for axis, normal in enumerate(np.eye(3)):
        others = np.delete(edges, axis, axis=0)
        yield _Face(low, others, -normal)
        yield _Face(low + edges[axis], others, normal)


def _stones(face: _Face, surface: Surface, random: np.random.RandomState) -> _Texels:
    """Return the colors of courses of stones, each course half a stone along from the one before."""
    color = np.array(surface.color, np.float32)
    if surface.stone is None:
        return color
    width, height = np.round(np.multiply(surface.stone, _TEXELS_PER_METRE)).astype(int)
    course, down = np.divmod(np.arange(face.texels[1])[:, None], height)
    stone, along = np.divmod(np.arange(face.texels[0]) + course % 2 * (width // 2), width)
    shares = random.uniform(size=(course.max() + 1, stone.max() + 1, 1)).astype(np.float32)
    palette = color + shares * (np.array(surface.other_color, np.float32) - color)
    colors: _Texels = palette[course, stone]
    colors[(down == 0) | (along == 0)] *= _JOINT_SHADE
    return colors


def _in_front(polygon: Floats) -> Floats:
    """Return the part of a polygon (n, 3) that is in front of the camera. The last column is the depth."""
    kept = []
    for start, end in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        if start[2] >= _NEAREST_METRES:
            kept.append(start)
        if (start[2] >= _NEAREST_METRES) != (end[2] >= _NEAREST_METRES):
            kept.append(start + (end - start) * (_NEAREST_METRES - start[2]) / (end[2] - start[2]))
    return np.array(kept)


def _encoded(linear: _Texels) -> Picture:
    return (255 * np.clip(linear[..., ::-1], 0, 1) ** (1 / _GAMMA) + 0.5).astype(np.uint8)
