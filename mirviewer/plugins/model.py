"""What a plug-in says of itself, and what a run of it gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import MirviewerError
from mirviewer.features.feature import Feature

PREFIX = "vamp:"
OutputKind: TypeAlias = Literal["points", "regions", "curve", "picture"]


class PluginError(MirviewerError):
    """No plug-in can be run, or one cannot be loaded."""


@dataclass(frozen=True)
class Parameter:
    identifier: str
    title: str
    description: str
    unit: str
    low: float
    high: float
    default: float
    step: float = 0  # 0 if any value between the limits will do
    choices: tuple[str, ...] = ()  # names for `low` and the steps above it

    def value_of(self, given: float | str) -> float:
        """From a number, or the name of a choice. Raises ValueError."""
        names = [choice.casefold() for choice in self.choices]
        try:
            value = float(given)
        except ValueError:
            value = None
        if isinstance(given, str) and given.casefold() in names and not (value is not None and self._allows(value)):
            return self.low + names.index(given.casefold()) * self.step
        if value is None or not self._allows(value):
            raise ValueError(f"{self.identifier} must be {self.allowed}, not '{given}'")
        return value

    @property
    def allowed(self) -> str:
        if self.choices:
            named = (f"{self.low + place * self.step:g} ({name})" for place, name in enumerate(self.choices))
            return f"one of {', '.join(named)}"
        span = f"from {self.low:.7g} to {self.high:.7g} {self.unit}".rstrip()
        return f"{span} in steps of {self.step:g}" if self.step else span

    def _allows(self, value: float) -> bool:
        if not self.low <= value <= self.high:
            return False
        steps = (value - self.low) / self.step if self.step else 0
        return value == self.default or abs(steps - round(steps)) < 0.01


# The host's own, which every plug-in has.
BLOCK_SIZE = Parameter(
    "block_size", "Block size", "How much it sees at once; 0 leaves that to the plug-in", "samples", 0, 1 << 20, 0, 1
)
STEP_SIZE = Parameter(
    "step_size", "Step size", "From one block to the next; 0 leaves that to the plug-in", "samples", 0, 1 << 20, 0, 1
)


@dataclass(frozen=True)
class Output:
    identifier: str
    title: str
    description: str
    unit: str
    kind: OutputKind
    rows: tuple[str, ...] = ()  # of a picture, the lowest first


@dataclass(frozen=True)
class Plugin:
    name: str  # vamp:LIBRARY:PLUGIN
    title: str
    description: str
    maker: str
    version: int
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]  # at least one

    def output(self, identifier: str = "") -> Output:
        """The first, unless one is named. Raises ValueError."""
        for each in self.outputs:
            if identifier in ("", each.identifier):
                return each
        known = ", ".join(each.identifier for each in self.outputs)
        raise ValueError(f"{self.name} has no output '{identifier}'; it has: {known}")

    def checked(self, settings: Mapping[str, float | str]) -> dict[str, float]:
        """Raises ValueError for a wrong name or value."""
        known = {each.identifier: each for each in (*self.parameters, *self.frame_parameters)}
        if unknown := [name for name in settings if name not in known]:
            raise ValueError(f"{self.name} has no parameter '{unknown[0]}'; it has: {', '.join(known)}")
        return {name: known[name].value_of(value) for name, value in settings.items()}

    @property
    def frame_parameters(self) -> tuple[Parameter, ...]:
        """Block and step size, unless parameters of its own have these names."""
        own = {each.identifier for each in self.parameters}
        return tuple(each for each in (BLOCK_SIZE, STEP_SIZE) if each.identifier not in own)


@dataclass(frozen=True)
class PluginRequest:
    plugin: Plugin
    output: Output
    settings: Mapping[str, float]  # checked; what is left out keeps the plug-in's default for the recording

    @property
    def title(self) -> str:
        """Of the layer or the picture."""
        plugin, output = self.plugin.title, self.output.title
        return plugin if output.casefold() in plugin.casefold() else f"{output} ({plugin})"


@dataclass(frozen=True, eq=False)
class PluginResult:
    """Either a layer or a picture, or neither where a picture would have no column."""

    name: str
    unit: str  # of the values
    duration: float  # of the recording, like the sample rate
    sample_rate: int
    layer: Layer | None = None
    picture: Feature | None = None
    remarks: tuple[str, ...] = ()  # what was thinned out, and damage to the recording
