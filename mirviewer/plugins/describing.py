"""Reading what a plug-in says of itself. These functions run in the child process."""

from typing import Any

import vampyhost

from mirviewer.annotations.writing import one_line
from mirviewer.common.child_process import ChildError
from mirviewer.plugins.libraries import search_folders
from mirviewer.plugins.model import PREFIX, Output, OutputKind, Parameter, Plugin

_USUAL_SAMPLE_RATE = 44100


def load(name: str, sample_rate: int, adapters: int) -> Any:
    search_folders()
    try:
        return vampyhost.load_plugin(name.removeprefix(PREFIX), sample_rate, adapters)
    except TypeError:  # the host's way of saying so
        raise ChildError(f"cannot be loaded for a sample rate of {sample_rate} Hz") from None


def describe(name: str) -> Plugin:
    loaded = load(name, _USUAL_SAMPLE_RATE, vampyhost.ADAPT_NONE)
    info, parameters, outputs = loaded.info, loaded.parameters, loaded.get_outputs()
    loaded.unload()
    if not outputs:
        raise ChildError("has no output")
    return Plugin(
        name,
        *_words(info),
        one_line(info["maker"]),
        info["pluginVersion"],
        tuple(map(_parameter, parameters)),
        tuple(map(output_of, outputs)),
    )


def output_of(descriptor: dict[str, Any]) -> Output:
    bins = descriptor["binCount"] if descriptor["hasFixedBinCount"] else 0
    is_steady = descriptor["sampleType"] != vampyhost.VARIABLE_SAMPLE_RATE
    kind: OutputKind = "regions" if descriptor["hasDuration"] else "points"
    if kind == "points" and is_steady and bins:
        kind = "curve" if bins == 1 else "picture"
    names = dict(enumerate(map(one_line, descriptor.get("binNames", ()))))
    rows = tuple(names.get(row) or str(row + 1) for row in range(bins)) if kind == "picture" else ()
    return Output(descriptor["identifier"], *_words(descriptor), one_line(descriptor["unit"]), kind, rows)


def _shortened(number: float) -> float:
    """Plug-ins count in single precision, so their 0.01 arrives as 0.009999999776."""
    return float(f"{number:.7g}")


def _parameter(descriptor: dict[str, Any]) -> Parameter:
    low, high, default = (_shortened(descriptor[key]) for key in ("minValue", "maxValue", "defaultValue"))
    step = _shortened(descriptor["quantizeStep"]) if descriptor["isQuantized"] else 0
    choices = tuple(map(one_line, descriptor.get("valueNames", ()))) if step else ()
    unit = one_line(descriptor["unit"])
    return Parameter(
        descriptor["identifier"],
        *_words(descriptor),
        unit,
        min(low, default),
        max(high, default),
        default,
        step,
        choices,
    )


def _words(descriptor: dict[str, Any]) -> tuple[str, str]:
    """The title and the description."""
    return one_line(descriptor["name"]) or descriptor["identifier"], " ".join(descriptor["description"].split())
