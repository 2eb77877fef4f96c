"""One bar of each part in some styles of popular music and dance, a character to a step.

For drums and chords, x is a stroke and o a soft one. The bass plays the chord's 1, 3, 5 or 8, or w to walk on.
A dash holds the note.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
    weight: float
    bpm: tuple[float, float]
    beats: int
    kick: str  # alternatives, parted by spaces
    snare: str
    cymbal: str
    bass: str
    chords: str
    percussion: str = ""
    grooves: tuple[str, ...] = ()  # the drummers' styles that can stand in for these drums
    swing: float = 0.0  # the chance of swung quavers


_BACKBEAT = "..x...x. ..x...x. ....x..o.o..x... ..xo..x. ....x.......x..o"
_EVEN = "xoxoxoxo xoxoxoxo xxxxxxxx xxxx xoooxoooxoooxooo"
_POP_BASS = "11111111 1--11--- 1------- 1--1--1- 1--15--5 1---5--- 1-.1.1-w 1--1..1-..1.5-w- 1-----11 1-1-1-1- 1---1--w"
_POP_CHORDS = "x------- x---x--- xxxx x--x--x- x-xo-oxo xoxoxoxo x--x---- x--x--x---x-x--- .x.x x-ooxooo x-----x-"
_POP_KICK = "x...x... x...xx.. x..xx... x..x.x.. x....x.. x......xx.x..... x..x..x...x..... xx..xx.. x.....x.x......."
_CLAVES = "x..x..x...x.x... x..x..x. x.oox.oo ..x...xx x.xxx.xx oooxoooxoooxooxx"

STYLES = {
    "rock": Style(
        5,
        (85, 175),
        4,
        _POP_KICK,
        _BACKBEAT,
        _EVEN,
        _POP_BASS,
        _POP_CHORDS,
        "",
        ("rock", "pop", "punk", "country"),
        0.1,
    ),
    "ballad": Style(
        2.5, (60, 100), 4, _POP_KICK, _BACKBEAT, _EVEN, _POP_BASS, _POP_CHORDS, "", ("rock", "soul", "pop")
    ),
    "funk": Style(
        2,
        (80, 120),
        4,
        _POP_KICK,
        _BACKBEAT,
        _EVEN,
        "1-.1..8..1.5.ww. 1--...1.1-....w. 1..1..1...1..5w. 1-----.1..1-....",
        "..x..x....x..x.. x------- x..x..x......... .x.x.x.x x-.ox.o..ox.o.xo",
        _CLAVES,
        ("funk", "hiphop", "soul", "neworleans", "afrobeat", "reggae"),
    ),
    "dance": Style(
        2,
        (112, 145),
        4,
        "xxxx",
        ".x.x .x.x ....",
        ".x.x.x.x ooxoooxoooxoooxo xoxoxoxo",
        ".1.1.1.1 18181818 1--1--1- 1.11.111.11.1.11 11111111",
        _POP_CHORDS + " .x.x.x.x",
        _CLAVES,
        ("dance",),
    ),
    "swing": Style(
        2.5,
        (105, 215),
        4,
        "o.o. oooo x.x. x...x..o",
        ".x.x .o.o ..x...xo",
        "x.xox.xo xxxx xoxoxoxo",
        "135w 1w5w 1-5- 1.5. 1358 1-5w",
        ".x.x xxxx x--x.... x------- .x.x.x.x ...x...x oxox",
        "",
        ("jazz", "blues"),
        0.9,
    ),
    "polka": Style(
        0.7, (90, 135), 2, "xx x.", ".x.x .x", ".x.x xoxo x.oox.oo", "1.5. 1-5- 1...", ".x.x ..xx..x. .xxx x-"
    ),
    "cha-cha": Style(
        1.2,
        (112, 132),
        4,
        "x.x. x..xx... x...x.x.",
        "..x...xx ......xx ..x.....",
        "xxxx x.oox.oo xoxoxoxo",
        "1--5--1- 1--35-5- 1---5-51 1--5-51-",
        "x.x.xxx. .x.x.x.x x-.x.xx. x------- ..x...xx",
        "xxxx x.x.x.xx " + _CLAVES,
    ),
    "rumba": Style(
        1.5,
        (92, 135),
        4,
        "x..xx... x...x.x. x..x..x.",
        "...x..x. x..x..x...x..x.. .....o.o",
        "xoxoxoxo x.oox.x.x.x.x.x.",
        "1--5--1- 1---3-5- 1--35-5- 1--15--5 1--5--w-",
        "x--x--x- .xx.x.x. x------- x-.x-.x- .x-x.x.x",
        _CLAVES,
        ("latin",),
    ),
    "samba": Style(
        1.2,
        (92, 112),
        4,
        "o..ox..oo..ox..o x..xx..xx..xx..x xxxx",
        "x..x..x...x..x.. x.x..x.x.x.xx.x. ...x..x....x..x.",
        "xooxxooxxooxxoox xoooxoooxoooxooo",
        "1--15--51--15--5 1-5-1-5- 1515 1--5--1-1--5--w-",
        "x.x..x.x.x.x..x. x--x--x-x--x--x- x------- .x.x.x.x",
        _CLAVES,
        ("latin", "afrocuban"),
    ),
    "tango": Style(
        1,
        (112, 135),
        4,
        "xxxx x.x. x..xx.x.",
        "x.x.x.xx o.o.o.ox x.x.x.x.x.x.xxxx",
        "....",
        "1.1.1.1w 1.5.1.5. 1--51.5. 1...5..w",
        "x.x.x.xx x.x.x.x. x.o.x.ox x--xx.x. x.x.xx-.",
    ),
    "slow waltz": Style(
        1.5,
        (76, 120),
        3,
        "x.. x....o",
        ".xx .oo ..x",
        "xxx xoxoxo x.xox. .xx",
        "1-- 1.. 1-5 1----w",
        ".xx x-- .x- xxx .ox-x-",
        swing=0.3,
    ),
    "waltz": Style(1.5, (135, 200), 3, "x..", ".xx .oo ..x", "xxx x.xox. .xx", "1-- 1.. 1-.", ".xx ..x.x. x-- xxx x-x"),
    "twelve-eight": Style(
        0.7,
        (50, 100),
        4,
        "x....xx..... x.x.",
        ".x.x",
        "xooxooxooxoo x.ox.ox.ox.o",
        "1----15----w 1--3--5--3-- 1-1-",
        "xooxooxooxoo x--- .x.x x-ox-ox-ox-o",
    ),
    "six-eight": Style(
        0.6, (48, 125), 2, "x. x....o", ".x", "xooxoo x.ox.o", "1- 15 1----w", ".xx.xx x- x-ox-o xooxoo"
    ),
}
