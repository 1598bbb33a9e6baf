"""What every operator owes its users, and that the manual lists all that is public."""

import importlib
import pkgutil
import re
from types import SimpleNamespace

import bpy
import pytest

import versor
from support.processes import ROOT
from versor.ui._tool import Tool

MANUAL = "\n".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))


def operators():
    return {name: getattr(bpy.ops.versor, name).get_rna_type() for name in dir(bpy.ops.versor)}


def test_every_operator_and_argument_has_a_tooltip():
    arguments = [
        (name, each)
        for name, kind in operators().items()
        for each in kind.properties[1:]
        if not each.is_hidden
    ]
    assert not [name for name, kind in operators().items() if not kind.description]
    assert not [(name, each.identifier) for name, each in arguments if not each.description]


def test_every_operator_and_argument_is_in_the_manual():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", MANUAL.replace("```", "")))))
    names = {
        name
        for operator, kind in operators().items()
        for name in (operator, *(each.identifier for each in kind.properties[1:] if not each.is_hidden))
    }
    assert not names - words


def test_every_operator_that_changes_the_file_can_be_undone():
    clipboard = {"copy_rotation", "copy_transition"}
    disk = {"export_track", "magnetic_simulate", "save_track_preset", "remove_track_preset"}
    session = {"dismiss_takes", "open_take_folder", "update_live"}
    without = {name for name in operators() if "UNDO" not in getattr(bpy.ops.versor, name).bl_options}
    assert without == clipboard | disk | session


@pytest.mark.parametrize("use_empty", [True, False])
def test_every_greyed_out_operator_says_why(use_empty):
    bpy.ops.wm.read_homefile(use_factory_startup=True, use_empty=use_empty)
    greyed = [name for name in operators() if not getattr(bpy.ops.versor, name).poll()]
    assert greyed
    for name in greyed:
        # Without a reason, Blender says "poll() failed, context is incorrect".
        with pytest.raises(RuntimeError, match=r"poll\(\) (?!failed)\S"):
            getattr(bpy.ops.versor, name)()


def test_every_operator_that_can_be_greyed_out_takes_its_reason_from_the_shared_poll():
    classes = [getattr(bpy.types, f"VERSOR_OT_{name}") for name in operators()]
    assert {each.poll.__func__ for each in classes if hasattr(each, "poll")} == {Tool.poll.__func__}


class MenuRecorder:
    """Takes the place of a layout, which Blender gives only to a window that it draws."""

    def __init__(self):
        self.operators = set()

    def operator(self, name, *_, **__):
        self.operators.add(name.removeprefix("versor."))
        return SimpleNamespace()

    operator_menu_enum = operator

    def menu(self, name, **_):
        getattr(bpy.types, name).draw(SimpleNamespace(layout=self), bpy.context)

    def separator(self):
        pass


def test_search_finds_every_operator_through_a_menu():
    recorder = MenuRecorder()
    for name in dir(bpy.types):
        for draw in getattr(getattr(getattr(bpy.types, name), "draw", None), "_draw_funcs", ()):
            if draw.__module__.startswith("versor."):
                draw(SimpleNamespace(layout=recorder), bpy.context)
    assert recorder.operators == set(operators())


@pytest.mark.parametrize(
    "module",
    [each.name for each in pkgutil.walk_packages(versor.__path__, "versor.") if "._" not in each.name],
)
def test_public_names_are_listed(module):
    listing = (ROOT / "docs/scripting.md").read_text()
    row = "".join(line for line in listing.splitlines() if line.startswith(f"| `{module}`"))
    names = getattr(importlib.import_module(module), "__all__", ())
    assert not set(names) - set(re.findall(r"\w+", row))


def test_the_manuals_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        targets = re.findall(r"\]\(([^)#]+)", page.read_text())
        assert not [
            target for target in targets if "://" not in target and not (page.parent / target).exists()
        ]


@pytest.mark.parametrize(
    "page", sorted(p.name for p in (ROOT / "docs").glob("*.md") if "```python" in p.read_text())
)
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    examples, names = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL), {}
    for example in examples:
        exec(example, names)
    assert examples
