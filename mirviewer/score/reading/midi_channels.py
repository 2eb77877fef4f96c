"""What General MIDI, Roland's GS and Yamaha's XG let a file do to its pitches: transpose them, or make them drums."""

import re
from dataclasses import dataclass, field

_BANK, _DATA, _OTHER_PARAMETERS, _PARAMETER = 0, 6, (98, 99), (101, 100)  # controllers
_BEND_RANGE, _COARSE_TUNING = [0, 0], [0, 2]  # registered parameters
_DRUM_CHANNEL, _CENTRE = 9, 64
_GM2_DRUMS, _GM2_MELODY, _XG_DRUMS = 120, 121, (126, 127)  # banks
_GS_CHANNELS = (9, *range(9), *range(10, 16))  # by the number of the part

_RESET = re.compile(rb"(?s)\x7e.\x09[\x01\x03]|\x41.\x42\x12(?:\x40|\x00)\x00\x7f|(\x43.\x4c\x00\x00\x7e)")
_MASTER_SHIFT = re.compile(rb"(?s)(?:\x7f.\x04\x04.|\x41.\x42\x12\x40\x00\x05|\x43.\x4c\x00\x00\x06)(.)")
_GS_PART = re.compile(rb"(?s)\x41.\x42\x12\x40([\x10-\x1f])([\x15\x16])(.)")
_XG_PART = re.compile(rb"(?s)\x43.\x4c\x08([\x00-\x0f])([\x07\x08])(.)")


@dataclass
class Channel:
    is_drums: bool
    tuning: int = 0  # in semitones, like the next two
    shift: int = 0
    bend_range: int = 2
    parameter: list[int] = field(default_factory=lambda: [127, 127])


class Port:
    """Sixteen channels."""

    def __init__(self) -> None:
        self._reset(is_xg=False)

    def semitones(self, number: int) -> int:
        return self._shift + self.channels[number].tuning + self.channels[number].shift

    def control(self, number: int, controller: int, value: int) -> None:
        channel = self.channels[number]
        if controller == _BANK and (value == _GM2_DRUMS or (self._is_xg and value in _XG_DRUMS)):
            channel.is_drums = True
        elif controller == _BANK and (value == _GM2_MELODY or (self._is_xg and number != _DRUM_CHANNEL)):
            channel.is_drums = False
        elif controller in _PARAMETER:
            channel.parameter[_PARAMETER.index(controller)] = value
        elif controller in _OTHER_PARAMETERS:
            channel.parameter = [127, 127]
        elif controller == _DATA and channel.parameter == _COARSE_TUNING:
            channel.tuning = value - _CENTRE
        elif controller == _DATA and channel.parameter == _BEND_RANGE:
            channel.bend_range = value

    def exclusive(self, message: bytes) -> None:
        if found := _RESET.match(message):
            self._reset(is_xg=bool(found[1]))
        elif found := _MASTER_SHIFT.match(message):
            self._shift = ord(found[1]) - _CENTRE
        elif found := _GS_PART.match(message) or _XG_PART.match(message):
            part, setting, value = map(ord, found.groups())
            channel = self.channels[_GS_CHANNELS[part - 0x10] if found.re is _GS_PART else part]
            if setting in (0x15, 0x07):
                channel.is_drums = bool(value)
            else:
                channel.shift = value - _CENTRE

    def _reset(self, *, is_xg: bool) -> None:
        self.channels = [Channel(number == _DRUM_CHANNEL) for number in range(16)]
        self._shift, self._is_xg = 0, is_xg
