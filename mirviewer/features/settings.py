"""Settings that describe themselves, so that forms and the command line need no knowledge of each feature."""

import dataclasses
from dataclasses import dataclass
from typing import Any, TypeVar

Value = TypeVar("Value", int, float, str)


@dataclass(frozen=True)
class SettingDescription:
    label: str
    hint: str
    limits: tuple[float, float] | None = None
    choices: dict[Any, str] | None = None  # value → label
    unit: str = ""


def setting(
    default: Value,
    label: str,
    hint: str,
    *,
    limits: tuple[float, float] | None = None,
    choices: dict[Value, str] | None = None,
    unit: str = "",
) -> Value:
    description = SettingDescription(label, hint, limits, choices, unit)
    return dataclasses.field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class Settings:
    """Base of all settings. Each field is made by `setting`; a value outside its range raises ValueError."""

    def __post_init__(self) -> None:
        for name, description in self.descriptions().items():
            value = getattr(self, name)
            if description.choices and value not in description.choices:
                raise ValueError(f"{name} must be one of {', '.join(map(str, description.choices))}")
            if description.limits and not description.limits[0] <= value <= description.limits[1]:
                raise ValueError(f"{name} must be between {description.limits[0]:g} and {description.limits[1]:g}")

    @classmethod
    def descriptions(cls) -> dict[str, SettingDescription]:
        return {field.name: field.metadata["description"] for field in dataclasses.fields(cls)}

    def relevant_descriptions(self) -> dict[str, SettingDescription]:
        """Without the settings and choices that have no effect, given the others."""
        return self.descriptions()


SettingsType = TypeVar("SettingsType", bound=Settings)


def with_changes(settings: SettingsType, changes: dict[str, Any]) -> SettingsType:
    """A copy with new values, which may be given as text. Raises ValueError for a wrong name or value."""
    typed = {}
    for name, value in changes.items():
        if name not in settings.descriptions():
            raise ValueError(f"there is no setting '{name}'; there are: {', '.join(settings.descriptions()) or 'none'}")
        kind = type(getattr(settings, name))
        try:
            # Scripts and spreadsheets write 41 as 41.0.
            typed[name] = int(str(value).removesuffix(".0")) if kind is int else kind(str(value))
        except ValueError:
            raise ValueError(f"{name} must be a {'whole ' if kind is int else ''}number, not '{value}'") from None
    return dataclasses.replace(settings, **typed)
