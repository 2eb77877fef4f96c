"""The plug-ins of `mirviewer analyze`."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mirviewer.annotations.exchange import FORMATS, write_layers
from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.options import check_export, setting_changes
from mirviewer.cli.output import print_json, print_table, report
from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import Progress
from mirviewer.common.times import format_time
from mirviewer.common.words import counted
from mirviewer.library.importing.scan import absolute
from mirviewer.plugins.catalogue import installed_plugins, plugin_request
from mirviewer.plugins.model import Plugin, PluginRequest, PluginResult
from mirviewer.plugins.running import run_request
from mirviewer.publishing.feature_table import FEATURE_FORMATS, write_feature

_ITEMS_SHOWN = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("Vamp plug-ins")
    group.add_argument("--plugins", action="store_true", help="print the names of those installed and of their outputs")
    group.add_argument(
        "--plugin",
        metavar="NAME",
        help="run vamp:LIBRARY:PLUGIN[:OUTPUT], by default for its first output; without FILE, list its parameters",
    )
    group.add_argument(
        "--plugin-out",
        type=absolute,
        metavar="OUT",
        help="write its layer in any annotation format, or its picture as .csv or .npz",
    )


def print_installed(options: argparse.Namespace) -> None:
    installed = installed_plugins()
    for problem in installed.problems:
        report(problem)
    if not installed.plugins:
        report(installed.advice)
    if options.json:
        print_json(list(map(_described, installed.plugins)))
        return
    for plugin in installed.plugins:
        print(plugin.name, *(f"{plugin.name}:{each.identifier}" for each in plugin.outputs), sep="\n")


def asked_for(options: argparse.Namespace) -> PluginRequest | None:
    if options.plugin is None:
        if options.plugin_out:
            raise wrong_call("--plugin-out goes with --plugin")
        return None
    try:
        request = plugin_request(options.plugin, setting_changes(options))
    except ValueError as error:
        raise wrong_call(f"--plugin: {error}") from None
    of_layers = dict.fromkeys(ending.lower() for each in FORMATS.values() for ending in each.endings)
    check_export(
        "--plugin-out", options.plugin_out, *FEATURE_FORMATS if request.output.kind == "picture" else of_layers
    )
    return request


def check_call(options: argparse.Namespace, file_count: int) -> None:
    if options.plugin_out and file_count > 1:
        raise wrong_call("--plugin-out takes the result for one recording")


def print_description(plugin: Plugin, options: argparse.Namespace) -> None:
    if options.json:
        print_json(_described(plugin))
        return
    print(f"{plugin.title}, version {plugin.version}, by {plugin.maker}\n{plugin.description}\n")
    print_table(("output", "gives", ""), [(each.identifier, each.kind, each.title) for each in plugin.outputs])
    print()
    parameters = (*plugin.parameters, *plugin.frame_parameters)
    rows = [(each.identifier, f"{each.default:g}", each.allowed, each.title) for each in parameters]
    print_table(("--set", "default", "values", ""), rows)


def answer(request: PluginRequest, options: argparse.Namespace, path: Path, progress: Progress) -> dict[str, Any]:
    result = run_request(path, request, progress)
    for remark in result.remarks:
        report(f"{printable(path)}: {remark}")
    if options.plugin_out:
        _write(options.plugin_out, result, progress)
    fields: dict[str, Any] = {"duration": result.duration, "layers": [], "pictures": []}
    named = {"name": result.name, "unit": result.unit}
    if layer := result.layer:
        items = [{"start": e.start, "end": e.end, "label": e.label, "value": e.value} for e in layer.items]
        fields["layers"].append(named | {"shape": layer.shape, "items": items})
    if picture := result.picture:
        fields["pictures"].append(named | {"rate": picture.rate, "rows": picture.labels, "columns": len(picture.times)})
    return fields


def as_lines(answer: dict[str, Any]) -> dict[str, str]:
    if "layers" not in answer:
        return {}
    lines = []
    for layer in answer["layers"]:
        items = layer["items"]
        lines.append(f"{layer['name']}: {counted(len(items), layer['shape'].removesuffix('s'))}")
        lines += [_as_line(item, layer["unit"]) for item in items[:_ITEMS_SHOWN]]
        lines += ["… (--json lists them)"] * (len(items) > _ITEMS_SHOWN)
    for picture in answer["pictures"]:
        size = f"{counted(len(picture['rows']), 'row')} and {counted(picture['columns'], 'column')}"
        lines.append(f"{picture['name']}: a picture of {size} (--plugin-out writes it)")
    return {"plug-in": "\n".join(lines) or "nothing"}


def _as_line(item: dict[str, Any], unit: str) -> str:
    times = "–".join(dict.fromkeys(format_time(item[edge], 2) for edge in ("start", "end")))
    value = "" if item["value"] is None else f"{item['value']:g} {unit}".rstrip()
    return "  ".join(filter(None, (times, value, item["label"])))


def _described(plugin: Plugin) -> dict[str, Any]:
    fields = asdict(plugin)
    for output in fields["outputs"]:
        del output["rows"]  # they depend on the parameters
    return fields


def _write(path: Path, result: PluginResult, progress: Progress) -> None:
    if result.layer:
        write_layers(path, [result.layer], duration=result.duration, sample_rate=result.sample_rate, notify=report)
    elif result.picture:
        write_feature(path, result.picture, progress)
    else:
        raise FileError(path, "the plug-in gave no picture to write")
