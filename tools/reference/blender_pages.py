"""A page for each subject, with its operators and properties as Blender has registered them."""

from collections.abc import Iterator, Sequence

import bpy
from bpy.types import Operator, Property, Struct
from property_text import default_of, meaning_of, type_of
from signatures import signature_block

from versor.features.panels import PANELS
from versor.features.registration import SHARED
from versor.ui.feature import Feature
from versor.ui.rigs import rig_groups


def blender_pages() -> dict[str, list[str]]:
    """Return the blocks of Markdown of each page, by the page's name."""
    pages = {panel.name: list(_page(panel.label, panel.features)) for panel in PANELS}
    pages["rigs"] = list(_page("Any rig", [SHARED]))
    return pages


def _page(title: str, features: Sequence[Feature]) -> Iterator[str]:
    yield f"# {title}: operators and properties"
    yield "[Scripting](../scripting.md) says how to call these, and which units they take."
    yield "## Operators"
    operators = [cls for feature in features for cls in feature.classes if issubclass(cls, Operator)]
    for name in sorted(cls.bl_idname.removeprefix("versor.") for cls in operators):
        yield from _operator(name)

    groups = [block for feature in features for block in _groups(feature)]
    if groups:
        yield "## Properties"
        yield from groups


def _operator(name: str) -> Iterator[str]:
    operator = getattr(bpy.ops.versor, name).get_rna_type()
    arguments = _public_properties(operator)
    yield f"### `{name}`"
    yield signature_block(
        f"bpy.ops.versor.{name}", [f"{arg.identifier}={default_of(arg)}" for arg in arguments]
    )
    yield f"**{operator.name}.** {operator.description}."
    if arguments:
        yield _table("Argument", operator)


def _groups(feature: Feature) -> Iterator[str]:
    """The tables of the feature's groups. One that several of Blender's types hold appears once."""
    paths_of_groups: dict[str, list[str]] = {}
    structs: dict[str, Struct] = {}
    attached = [(attachment.holder, attachment.name) for attachment in feature.properties]
    attached += [(bpy.types.Object, name) for name in rig_groups(feature.classes)]
    for holder, name in attached:
        if holder is not bpy.types.WindowManager:  # which holds only the panels' own state
            paths_of_groups.setdefault(name, []).append(f"`{holder.__name__}.{name}`")
            structs[name] = holder.bl_rna.properties[name].fixed_type

    for name, paths in paths_of_groups.items():
        if _public_properties(structs[name]):
            yield f"### {', '.join(paths)}"
            yield _table("Property", structs[name])


def _table(heading: str, struct: Struct) -> str:
    return "\n".join([f"| {heading} | Type | Default | Meaning |", "|---|---|---|---|", *_rows(struct)])


def _rows(struct: Struct, prefix: str = "") -> Iterator[str]:
    for prop in _public_properties(struct):
        path = prefix + prop.identifier
        group = _group_in(prop)
        if group is None:
            yield f"| `{path}` | {type_of(prop)} | `{default_of(prop)}` | {meaning_of(prop)} |"
        elif prop.type == "COLLECTION":
            yield f"| `{path}` | list | | {meaning_of(prop)} |"
            yield from _rows(group, f"{path}[i].")
        else:
            yield from _rows(group, f"{path}.")


def _group_in(prop: Property) -> Struct | None:
    """The group of further properties that this one holds, or holds a list of."""
    struct = getattr(prop, "fixed_type", None)
    if struct is not None and struct.base is not None and struct.base.identifier == "PropertyGroup":
        return struct
    return None


def _public_properties(struct: Struct) -> list[Property]:
    """Those with a label and a tooltip, and the groups of such. The others are Versor's bookkeeping."""
    public = []
    for prop in struct.properties:
        if not prop.is_runtime or prop.identifier.startswith("internal_"):
            continue
        group = _group_in(prop)
        is_labelled = prop.name != prop.identifier and bool(prop.description)
        if is_labelled or (group is not None and _public_properties(group)):
            public.append(prop)
    return public
