"""The sidebar as a whole: one subject at a time, and a tooltip on every choice."""

import bpy
import pytest

from versor.ui.sidebar import SUBJECT_ITEMS

SUBJECTS = [subject for subject, *_ in SUBJECT_ITEMS]


def top_panels():
    panels = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("VERSOR_PT_")]
    return [each for each in panels if each.bl_region_type == "UI" and not getattr(each, "bl_parent_id", "")]


def shown_panels():
    return {each.__name__ for each in top_panels() if not hasattr(each, "poll") or each.poll(bpy.context)}


def test_each_subject_shows_one_panel_of_its_own_under_the_buttons():
    shown = []
    for subject in SUBJECTS:
        bpy.ops.versor.open_subject(subject=subject)
        (panel,) = shown_panels() - {"VERSOR_PT_subjects"}
        shown.append(panel)
    assert sorted([*shown, "VERSOR_PT_subjects"]) == sorted(each.__name__ for each in top_panels())


def test_a_file_does_not_store_the_subject_and_opens_on_start(tmp_path):
    bpy.ops.versor.open_subject(subject="LAB")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lab.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "lab.blend"), load_ui=True)
    assert shown_panels() == {"VERSOR_PT_subjects", "VERSOR_PT_start"}


def test_a_tool_that_refuses_leaves_the_open_subject():
    bpy.ops.versor.open_subject(subject="LAB")
    with pytest.raises(RuntimeError, match=r"absent\.tum"):
        bpy.ops.versor.import_track(filepath="absent.tum")
    assert "VERSOR_PT_lab" in shown_panels()


def is_group(struct):
    return struct.base is not None and struct.base.identifier != "ID"


def choices_in(struct, path):
    """Each choice of each menu of an operator or a group of settings, with where it is."""
    for each in struct.properties:
        if not each.is_runtime:
            continue
        if each.type == "ENUM" and each.name != each.identifier:  # one without a label is never shown
            yield from ((f"{path}.{each.identifier}", item) for item in each.enum_items)
        elif each.type in ("POINTER", "COLLECTION") and is_group(each.fixed_type):
            yield from choices_in(each.fixed_type, f"{path}.{each.identifier}")


def test_every_choice_has_a_tooltip():
    structs = {name: getattr(bpy.ops.versor, name).get_rna_type() for name in dir(bpy.ops.versor)}
    for holder in ("Scene", "Object", "PoseBone", "Camera", "WindowManager"):
        for each in getattr(bpy.types, holder).bl_rna.properties:
            if each.identifier.startswith("versor_") and each.type == "POINTER":
                structs[each.identifier] = each.fixed_type
    choices = [choice for name, struct in structs.items() for choice in choices_in(struct, name)]
    assert len(choices) > 500
    assert sorted({path for path, item in choices if not item.description}) == []
