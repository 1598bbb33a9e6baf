"""What every operator owes its users: a tooltip, undo, a reason when greyed out, and a menu entry."""

from types import SimpleNamespace

import bpy
import pytest

from versor.ui.operator import Tool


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


def test_every_operator_that_changes_the_file_can_be_undone():
    clipboard = {"copy_check_report", "copy_rotation", "copy_transition"}
    disk = {"export_st_maps", "export_track", "magnetic_simulate", "save_track_preset", "remove_track_preset"}
    disk |= {"send_to", "send_take"}
    session = {"copy_phone_link", "dismiss_takes", "open_subject", "open_take_folder", "update_live"}
    session |= {"check_computer"}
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
