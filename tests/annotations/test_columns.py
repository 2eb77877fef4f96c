"""Tables as other programs lay them out. `|` stands for a line's end and `>` for a tab."""

import pytest

from mirviewer import FileError
from mirviewer.annotations.tables.columns import parse_column


def brief(item):
    end, value = f"-{item.end:g}" * (item.end > item.start), "" if item.value is None else f" ={item.value:g}"
    return (
        f"{item.start:g}{end} {item.label}".strip()
        + value
        + (" {:g}..{:g} Hz".format(*item.frequencies) if item.frequencies else "")
    )


@pytest.fixture
def outcome(read):
    def outcome(ending, text, **options):
        heard = []
        layers = read(f"x.{ending}", text.replace("|", "\n").replace(">", "\t"), notify=heard.append, **options)
        lists = {layer.name: "; ".join(map(brief, layer.items)) for layer in layers}
        return lists["x"] if list(lists) == ["x"] else lists, " ".join(heard)

    return outcome


CLEAR = [
    ("csv", "Takt;Sekunden|1;0,7|2;2,9", "0.7 1; 2.9 2"),
    ("csv", "Mesure;Début (s);Durée|1;0,7;2|2;2,9;1", "0.7-2.7 1; 2.9-3.9 2"),
    ("csv", "measure,beat,onset_sec|7,3,0.7|8,1,1.4", "0.7 7.3; 1.4 8.1"),
    ("csv", "startTime,endTime,Form|0.7,3,A", "0.7-3 A"),
    ("csv", "time,f0|0.01,220.5|0.02,219", "0.01 =220.5; 0.02 =219"),
    ("csv", "time,pitch|0.5,C4|1,D4", "0.5 C4; 1 D4"),
    ("csv", "time,label|-,-|0.7,a", "0.7 a"),
    ("txt", '""|0.5 a', "0.5 a"),
    ("txt", "# by ear, time in seconds|0.5>a", "0.5 a"),
    ("csv", "# ,Name ,Start |,a,0.5", "0.5 a"),
    ("csv", "time,label|ms,|700,a|1500,b", "0.7 a; 1.5 b"),
    ("csv", "time,label|0 days 00:01:02.500000,a", "62.5 a"),
    ("csv", "Zeit (mm:ss);Abschnitt|01:02;a", "62 a"),
    ("txt", "tmin>tier>text>tmax|1>form>A>4|1>words>la>2", {"form": "1-4 A", "words": "1-2 la"}),
    ("lab", "TIME>END>LABEL|1>2>a||TIME>DURATION>LABEL|3>2>b", "1-2 a; 3-5 b"),
    ("csv", "performer,bar,time|A,1,0.5|A,2,2.5|B,1,0.7|B,2,3", {"A": "0.5 1; 2.5 2", "B": "0.7 1; 3 2"}),
    # Taps, Isophonics, ASAP, SALAMI and Harmonix
    ("txt", "0.3>1|0.8>2|1.3>3|1.9>4", "0.3 1; 0.8 2; 1.3 3; 1.9 4"),
    ("txt", "0.3>1.1|0.8>1.2|1.3>1.3|1.9>2.1", "0.3 1.1; 0.8 1.2; 1.3 1.3; 1.9 2.1"),
    ("txt", "# taps|0.3>1:1|0.8>1:2|1.3>1:3", "0.3 1:1; 0.8 1:2; 1.3 1:3"),
    ("txt", "2.53>1|3.17>5|3.54>9", "2.53 1; 3.17 5; 3.54 9"),
    ("txt", "0.3  3|0.8  4|1.3  1", "0.3 3; 0.8 4; 1.3 1"),
    ("txt", "0.3>1>1|0.8>2>1|1.3>1>2", "0.3 1.1; 0.8 1.2; 1.3 2.1"),
    ("txt", "0.3 4 2|0.8 5 1|1.3 5 2", "0.3 4.2; 0.8 5.1; 1.3 5.2"),
    ("txt", "0.3>0.3>db,3/4,0|0.8>0.8>b", "0.3 db,3/4,0; 0.8 b"),
    ("txt", "0.0>Silence|0.4>A, a, Intro|9.25>End", "0 Silence; 0.4 A, a, Intro; 9.25 End"),
    ("lab", "0.000>1.010>Silence|1.010>70.673>Key>E", "0-1.01 Silence; 1.01-70.673 Key E"),
    ("txt", "0.500000>9.000000>|1.000000>8.000000>|2.000000>7.000000>", "0.5-9; 1-8; 2-7"),
    ("txt", "Main theme 0:30|Second theme 1:12", "30 Main theme; 72 Second theme"),
    ("csv", "Intro,0.5,4|Verse,4,9.5", "0.5-4 Intro; 4-9.5 Verse"),
    # Sonic Visualiser and Sonic Annotator
    ("csv", "0.500000000,88.125|1.250000000,90.5", "0.5 =88.125; 1.25 =90.5"),
    ("txt", "0.500000000>88.125>a|1.250000000>90.5>b", "0.5 a =88.125; 1.25 b =90.5"),
    ("txt", "0.500000000>1>9.500000000>A|12.000000000>2>4.000000000>B", "0.5-10 A =1; 12-16 B =2"),
    ("lab", "0.500000000>60>9.500000000>A|12.000000000>62>4.000000000>B", "0.5-10 A =60; 12-16 B =62"),
    ("csv", "1.000000000,3.000000000,200,400.5,horn", "1-3 horn 200..400.5 Hz"),
    ("csv", '"a/one.wav",0.5,"1"|,1.5,"2"|"b/two.wav",0.7,"1"', {"one": "0.5 1; 1.5 2", "two": "0.7 1"}),
    ("csv", '"one.mp3",0.000000000,"N"|,1.500000000,"Am"', {"one": "0 N; 1.5 Am"}),
    # ELAN's own table
    (
        "txt",
        "form>>00:00:01.000>1.0>00:00:04.500>4.5>00:00:03.500>3.5>A|form>>00:00:04.500>4.5>00:00:06.000>6.0>00:00:01.500>1.5>B",
        {"form": "1-4.5 A; 4.5-6 B"},
    ),
]


@pytest.mark.parametrize(("ending", "text", "expected"), CLEAR)
def test_clear_tables_need_no_guess(outcome, ending, text, expected):
    result, heard = outcome(ending, text)
    assert result == expected
    assert "were read as" not in heard


SAID = [
    ("csv", ",time,label|0,0.5,a|1,1.5,b", "0.5 a; 1.5 b", "left out column 1"),
    ("csv", '"","t","form"|"1",0.5,"a"|"2",1.5,"b"', "0.5 a; 1.5 b", "left out column 1"),
    ("txt", '"time" "label"|"1" 0.5 "a b"|"2" 1.5 "c"', "0.5 a b; 1.5 c", "left out column 1"),
    ("txt", '"Einsatz" "Form"|"1" 0.55 "a b"|"2" 1.57 "c"', "0.55 a b; 1.57 c", "'Einsatz' rises"),
    ("tsv", "time>label|1>0.5>a|2>1.5>b", "0.5 a; 1.5 b", "left out column 1"),
    ("csv", ",0,1|0,0.55,a|1,1.57,b", "0.55 a; 1.57 b", "rises"),
    ("csv", "time,bar,label,who|0.5,1,a,me", "0.5 a", "left out columns 'bar', 'who'"),
    ("csv", "#,Name,Start,End,Length|M1,a,0:01.500,,|R1,b,0:02.000,0:05.000,0:03.000", "1.5 a; 2-5 b", "left out"),
    ("csv", "Name>Start>Duration>Time Format>Type>Description|a>1:02.500>0:00.000>decimal>Cue>", "62.5 a", "'Type'"),
    ("csv", "Name>Start>Duration>Time Format|a>24000>48000>48000 Hz", "0.5-1.5 a", "'Time Format'"),
    ("csv", "Name>Start>Duration>Time Format|a>00:00:01:05>00:00:00:00>25 fps", "1.2 a", "'Time Format'"),
    (
        "txt",
        "Selection>View>Channel>Begin Time (s)>End Time (s)>Low Freq (Hz)>High Freq (Hz)>Species"
        "|1>Waveform 1>1>1.5>2>100>900>wren|1>Spectrogram 1>1>1.5>2>100>900>wren",
        "1.5-2 wren 100..900 Hz",
        "'View', 'Channel'",
    ),
    ("csv", "Nr;Einsatz|1;0,71|2;2,93", "0.71 1; 2.93 2", "'Einsatz' rises"),
    ("csv", "a,b,c|0.55,2.13,A|2.13,4.7,B", "0.55-2.13 A; 2.13-4.7 B", "time, end, label"),
    ("csv", "quarter,Einsatz|0.25,0.71|1.75,2.93", "0.71 =0.25; 2.93 =1.75", "'Einsatz' rises"),
    ("csv", "1,0.71|2,2.93|3,5.1", "0.71 1; 2.93 2; 5.1 3", "column 1 seems to count"),
    ("txt", "1.1>0.71|1.2>1.43|1.3>2.1", "0.71 1.1; 1.43 1.2; 2.1 1.3", "column 1 seems to count"),
    ("csv", "0.500000000,0.250000000,440.5|1.000000000,0.300000000,330", "0.5-0.75 =440.5; 1-1.3 =330", "duration"),
    (
        "csv",
        '0.000000000,10.000000000,1,"A"|10.000000000,15.000000000,2,"B"|25.000000000,30.000000000,1,"A"',
        "0-10 A =1; 10-25 B =2; 25-55 A =1",
        "duration",
    ),
    (
        "csv",
        '0.000000000,10.000000000,"A"|10.000000000,15.000000000,"B"',
        "0-10 A; 10-15 B",
        "may hold ends, durations",
    ),
    (
        "csv",
        "0.5,1.1,0.9,0|0.6,0.7,0.2,0.5",
        {"Column 2": "0.5 =1.1; 0.6 =0.7", "Column 3": "0.5 =0.9; 0.6 =0.2", "Column 4": "0.5 =0; 0.6 =0.5"},
        "value, value",
    ),
    ("txt", "0.52>91.25>a|1.1>108.5>b|1.73>84.125>c", "0.52-91.25 a; 1.1-108.5 b; 1.73-84.125 c", "fit time, value"),
    ("txt", "0.52 91.25|1.1 108.5|1.73 84.125", "0.52 =91.25; 1.1 =108.5; 1.73 =84.125", "or values"),
    ("csv", "0.5,0.25,a|1.1,0.35,b|1.7,0.2,c", "0.5-0.75 a; 1.1-1.45 b; 1.7-1.9 c", "time, duration, label"),
    ("txt", "35>80>1|80>150>2", "35-80 1; 80-150 2", "whole numbers"),
    ("csv", "time,label|1500,a|9000,b", "1500 a; 9000 b", "whole numbers"),
    ("csv", "position,label|1,a|4.5,b", "1 a; 4.5 b", "may count bars"),
    # A column for each performer
    ("csv", ",beats,oboe|0,0.31,0.32|1,0.87,0.91", {"beats": "0.31; 0.87", "oboe": "0.32; 0.91"}, "left out column 1"),
    (
        "csv",
        "Takt;1957;1981|1;0,31;0,52|2;1,87;|3;3,1;4,4",
        {"1957": "0.31 1; 1.87 2; 3.1 3", "1981": "0.52 1; 4.4 3"},
        "each",
    ),
    (
        "csv",
        ",,p1,p2|1,2,0.61,0.72|2,0,1.43,1.15|2,1,1.75,1.53",
        {"p1": "0.61 1.3; 1.43 2.1; 1.75 2.2", "p2": "0.72 1.3; 1.15 2.1; 1.53 2.2"},
        "count from 0",
    ),
    (
        "csv",
        ",measure_number,beat_number,p1,p2|0,1,2,0.61,0.72|1,2,0,1.43,1.15",
        {"p1": "0.61 1.3; 1.43 2.1", "p2": "0.72 1.3; 1.15 2.1"},
        "each gives a layer",
    ),
]


@pytest.mark.parametrize(("ending", "text", "expected", "remark"), SAID)
def test_what_is_assumed_or_left_out_is_said(outcome, ending, text, expected, remark):
    result, heard = outcome(ending, text)
    assert result == expected
    assert remark in heard


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bar,fraction,label|3,0,a|9,0.5,b", "no column"),
        ("from bar,to bar,label|1,9,a|9,17,b", "no column"),
        ("onset (beats),label|0.5,a|1.25,b", "no column"),
        ("measure,label|1.5,a|2.333,b", "no column"),
        ("Stelle,Form|1.1,a|1.2,b|2.1,c", "no column"),
        (",,p1,p2|1,0,0.41,0.32|1,1,0.23,0.55|2,0,0.35,0.21", "no column"),
        ("1,1,a|1,2,b|2,1,c", "no column"),
        ("0.7,0.3|0.2,0.5|0.9,0.1|0.4,0.2|0.6,0.8|0.1,0.3", "no column"),
        ("1,Allegro|2,Largo|3,Presto", "no column"),
        ("a.wav,NaN|,1.5|,2.5", "line 1: 'NaN' is not a time"),
        ("about 0.42;1|0.93;2|1.44;3", "line 1: 'about 0.42' is not a time"),
        ("Name,Start|a,00:00:05:15", "frames"),
        ("#,Name,Start|M1,a,5.1.00", "line 2: '5.1.00' is not a time"),
    ],
)
def test_nothing_is_taken_for_time_without_evidence(outcome, text, cause):
    with pytest.raises(FileError, match=cause):
        outcome("csv", text)


def test_the_recording_s_length_is_evidence(outcome):
    assert outcome("txt", "35>80>a|80>150>b", duration=200)[1] == ""
    assert (
        "past the recording's end, so they may not be in seconds" in outcome("txt", "35>80>a|80>150>b", duration=20)[1]
    )


def test_markers_without_a_length_are_points(read):
    assert read("a.csv", "Name,Start,End,Length\na,1.5,,\n")[0].shape == "points"


@pytest.mark.parametrize(
    ("unit", "cell"),
    [("ms", "90000"), ("cs", "9000"), ("min", "1,5"), ("m.ss", "1.3"), ("samples", "720000"), ("25fps", "0:01:30:00")],
)
def test_units(outcome, unit, cell):
    columns = [parse_column("label"), parse_column(f"time:{unit}")]
    assert outcome("csv", f"a;b|x;{cell}", sample_rate=8000, choose_columns=lambda *_: columns) == ("90 x", "")
