"""What was guessed about a track's file, as rows of choices that each take one click."""

import json
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple, cast

import bpy
from bpy.types import Object

from ...core.conventions import Convention
from ...core.errors import VersorError
from ...formats import Reading
from ...formats._base.options import CHOICES
from ...formats._guesses import alternatives, describe_guess, describe_guesses, value_used
from .record import VersorTrack, track_record
from .settings import TrackSettings

VERSION = 1
# Short enough for three buttons in a row, where the menu's own label is not.
_SHORT_LABELS = {"M": "m", "CM": "cm", "MM": "mm", "FT": "ft", "S": "s", "MS": "ms", "US": "µs", "NS": "ns"}


class Choice(NamedTuple):
    label: str
    settings: Mapping[str, str]
    is_in_use: bool = False


class Question(NamedTuple):
    """One row of choices.

    setting: the name of the setting that they decide, or "" for the cures of a fault.
    """

    setting: str
    text: str
    choices: list[Choice]


def questions_of(reading: Reading, settings: TrackSettings) -> list[Question]:
    """Return the cures for what is implausible, and then each guess with its alternatives.

    A setting that the user has chosen keeps its row, so that the next one can be tried.
    """
    questions = []
    for reason, suggestions in groupby(reading.suggestions, key=lambda suggestion: suggestion.reason):
        cures = [Choice(_cure_label(cure.settings), cure.settings) for cure in suggestions]
        questions.append(Question("", reason, cures))
    chosen = [name for name in CHOICES if getattr(settings, name) != "AUTO"]
    for name in (*CHOICES, "columns", "rate", "mount", "body", "hemisphere", "format"):
        if name not in reading.unsure and name not in chosen:
            continue
        used = value_used(reading, name)
        choices = [
            Choice(_value_label(name, value), changes, value == used)
            for value, changes in alternatives(reading, name)
        ]
        verb = "Guessed" if name in reading.unsure else "You chose"
        questions.append(Question(name, f"{verb} {describe_guess(reading, name)}", choices))
    return questions


def _property(name: str) -> bpy.types.EnumProperty:
    return cast(bpy.types.EnumProperty, VersorTrack.bl_rna.properties[name])


def _value_label(name: str, value: str) -> str:
    if name == "world_axes" and value in ("BLENDER", "ROS", "ENU", "OPENGL", "OPENCV"):
        return Convention(value).describe_world().title()
    if name == "euler_order":
        return value
    return _SHORT_LABELS.get(value) or _property(name).enum_items[value].name


def _cure_label(settings: Mapping[str, str]) -> str:
    parts = []
    for name, value in settings.items():
        parts.append(f"{_property(name).name.removesuffix(' Axes')}: {_value_label(name, value)}")
    return ", ".join(parts)


def guess_warnings(reading: Reading) -> list[str]:
    """Return what an import has to say of its guesses."""
    if not reading.unsure:
        return []
    return [f"{describe_guesses(reading)}. If the result looks wrong, see Track > Guesses"]


def store_questions(obj: Object, reading: Reading) -> None:
    """Keep the questions on the object, so that drawing them needs no reading."""
    record = track_record(obj)
    record.guesses = json.dumps({"version": VERSION, "questions": questions_of(reading, record)})


def stored_questions(obj: Object) -> list[Question]:
    """Return what `store_questions` kept. There are none in a file from an older or a newer Versor."""
    try:
        stored = json.loads(track_record(obj).guesses)
        if stored["version"] > VERSION:
            return []
        return [
            Question(setting, text, [Choice(*choice) for choice in choices])
            for setting, text, choices in stored["questions"]
        ]
    except (ValueError, KeyError, TypeError):
        return []


def to_text(settings: Mapping[str, str]) -> str:
    return " ".join(f"{name}={value}" for name, value in settings.items())


def from_text(text: str) -> dict[str, str]:
    """Return the settings in a text such as "world_axes=NED unit=CM". Raises VersorError for unknown ones."""
    settings = {}
    for assignment in text.split():
        name, _, value = assignment.partition("=")
        if name not in CHOICES:
            raise VersorError(f"Unknown setting {name!r}; use one of {' '.join(CHOICES)}")
        if value.upper() not in ("AUTO", *CHOICES[name]):
            raise VersorError(f"Unknown {name} {value!r}; use one of {' '.join(CHOICES[name])}")
        settings[name] = value.upper()
    return settings
