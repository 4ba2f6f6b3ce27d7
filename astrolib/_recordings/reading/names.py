"""What a column's name says about the column's role and its unit of time.

The public patterns apply to the result of ``words``, so they see "SpikeTime_ms" as "spike time ms".
"""

import re
import unicodedata
from collections.abc import Iterable

# How many of each unit make a second.
PER_SECOND = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millisecond", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "μs", "usec", "μsec", "microsecond", "microseconds"], 1e6),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 1 / 60),
}

# Measurements. These patterns match a word anywhere in the name.

# A moment: "t", "spike times", "onset".
TIME = re.compile(r"\b(t|ts|tspike|(spike|stim)?times?|timestamps?|onsets?|zeit|temps|tiempo|tempo)\b")
# A length of time, which has a unit of time but is not a moment: "rise time", "latency ms".
DURATION = re.compile(
    r"\b(rise|decay|to peak|tau|width|duration|dwell|latency|delay|intervals?|isi|ipi|iei|exposure|step)\b"
)
# The size of a response: "amplitude", "epsc", "ipsp", "peak current".
AMPLITUDE = re.compile(r"\b(amp|ampl|amps|amplitudes?|[eif]*ps[cp]s?|response|peak|current)\b")
# A calcium signal: "ca", "f", "δf f", "fluorescence", or ImageJ's "mean".
CALCIUM = re.compile(r"\b(calcium|ca|[dδ]?ff?|fluo\w*|gcamp|signal|intensity|mean|ratio)\b")
# The scatter or the background of a measurement, which is never the measurement itself: "amp sd", "baseline".
SPREAD = re.compile(r"\b(sd|se|sem|std|stdev|dev|err|error|var|variance|cv|background|baseline)\b")

# What is noted beside the measurements.

# The experimenter's remarks: "quality", "accepted", "notes".
ASIDE = re.compile(
    r"\b(quality|qc|flags?|status|valid|(accept|reject|includ|exclud)e?d?|notes?|comments?|temp(erature)?)\b"
)
# A setting or a state of the rig: "ihold", "stim amplitude", "led intensity", "f 0".
SETTING = re.compile(r"\b([iv]?hold(ing)?|ttl|leak|noise|laser|led|stim|stimul\w+|command|inject\w+|[uμm]a)\b|^f 0$")
# Anything that the experimenter or ImageJ notes beside a measurement, and that is no rival to the measurement:
# "area", "int den", "rs mohm", and every remark, setting and duration.
RECORD = re.compile(
    r"^(area|min|max|mode|median|(raw )?int den|[xyz]m?|b[xy]|height|perim|major|minor|angle|circ|ar|round|solidity"
    r"|skew|kurt|feret|length|ch$|column 1$|r[sam]|rin|[cv]m|failures?)\b|\b(\w?ohms?|\wω|pf|pc|charge|ppr)\b"
    rf"|{ASIDE.pattern}|{SETTING.pattern}|{DURATION.pattern}"
)
# A judgement of a sweep. Unlike the other patterns, this one is for a cell and not for a name.
VERDICT = re.compile(r"y|n|yes|no|true|false|ok|good|bad|pass|fail|noisy")

# Labels and counters. These patterns match the whole name, which may end in a word such as "id" or "number".

_ID = r"( (id|no|nr|num|number|name|label|index|idx|hz))?"
_SWEEP = "sweep|trial|episode|repeat|repetition|rep|run|trace"
_SOURCE = (
    "unit|(spike )?clusters?|neurone?|senders?|gid|cell|zelle|pair|synapse|channel|ch|electrode|tetrode|roi|region"
    "|animal|drug|treatment"
)
_RATE = "(stim |stimulus |stimulation )?(freq|frequency|rate)"
_PROTOCOL = f"protocol|train|condition|group|label|{_RATE}"

# Any label that tells trains apart: a sweep, a source or a protocol.
LABEL = re.compile(rf"^({_SWEEP}|{_SOURCE}|{_PROTOCOL}){_ID}$")
# One repetition of an experiment: "sweep", "trial no".
SWEEP = re.compile(rf"^({_SWEEP}|train){_ID}$")
# What was recorded from, so that two labels mean two neurons or synapses: "cell", "cluster id", "drug".
SOURCE = re.compile(rf"^({_SOURCE}){_ID}$")
# How the synapse was stimulated: "protocol", "condition", "frequency hz".
PROTOCOL = re.compile(rf"^({_PROTOCOL}){_ID}$")
# The rate of stimulation: "rate", "stim frequency hz".
RATE = re.compile(rf"^{_RATE}{_ID}$")
# A name that may label the neurons, or may only count the spikes: "id", "template".
VAGUE = re.compile(rf"^(id|name|(spike )?templates?){_ID}$")
# The preparation or a concentration, under which numbers are labels and not measurements: "slice", "dhpg μm".
PREPARATION = re.compile(
    rf"^(condition|group|slice|genotype|solution|file|filename|mouse|rat|experiment|dose|id|ca|mg){_ID}$| [mμun]m$"
)
# A pulse's place in its train: "pulse", "stim no".
PULSE = re.compile(rf"^(pulse|stim|stimulus|spike|ap){_ID}$")
# The time between pulses: "isi ms", "inter pulse interval".
INTERVAL = re.compile(r"^(isi|ipi|(inter ?)?(pulse |stim |stimulus )?interval)( \w+)?$")
# Row numbers, as pandas and ImageJ write them: "index", "unnamed 0", or a first column with no name.
INDEX = re.compile(r"^(column 1|index|idx|row|unnamed 0)$")
# A count of frames or samples, which can stand in for time: "frame", "sample no".
FRAME = re.compile(rf"^(frame|slice|sample)s?{_ID}$")
# Any count of rows, pulses or frames: "n", "pulse number".
COUNTER = re.compile(rf"^(index|idx|row|n|no|nr|id|unnamed 0|pulse|stim|stimulus|frame|slice|sample){_ID}$")

# Columns that lie side by side.

# One of several sweeps: "sweep 2", "control trial 10".
NUMBERED_SWEEP = re.compile(rf"\b({_SWEEP}) \d+\b")
# One of several sweeps or sources: "sweep 2", "unit 7".
NUMBERED_TRAIN = re.compile(rf"\b({_SWEEP}|{_SOURCE}) \d+\b")
# One of several pulses: "pulse 2", "p 2", "2 nd", "epsc 2". The pattern alone does not always require the number.
NUMBERED_PULSE = re.compile(rf"\b(pulse|stim|stimulus|spike|ap)\b|^[pa] \d|^\d+ (st|nd|rd|th)\b|{AMPLITUDE.pattern}")


def _plain(role: str, extras: str) -> re.Pattern[str]:
    """A pattern for a name that has a word of ``role``, and otherwise only ``extras``, numbers and filler words."""
    has_role = rf"(?=.*\b({role})\b)"
    allowed_word = rf"({role}|{extras}|\d+|of|in|raw|norm\w*|rel\w*|abs\w*|column)"
    return re.compile(rf"^{has_role}({allowed_word}( |$))+$")


# A name wins outright only if it says the role and nothing else. "EPSC amplitude (pA)" and "spike time (ms)" are
# plain names, but "holding current" and "reaction time" are not.
PLAIN_TIME = _plain(TIME.pattern, extras="|".join([*PER_SECOND, "spike|stim|stimulus|pulse|event|peak|ap"]))
PLAIN = {
    AMPLITUDE: _plain(
        "amp|ampl|amps|amplitudes?|[eif]*ps[cp]s?|mean", extras=f"evoked|response|peak|current|[pn]?a|.?v|{_SWEEP}"
    ),
    CALCIUM: _plain(r"calcium|ca|[dδ]?ff?|fluo\w*|gcamp|ratio", extras="signal|intensity|roi|delta|au|.m?"),
}

# The place between two words in "spikeTime". Two small letters must come first, so that "pA" stays one word.
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
# A run of letters, or a run of digits.
_WORD = re.compile(r"[^\W\d_]+|\d+")
# A word in brackets of any kind: "(ms)", "[in sec.]".
_BRACKETED_WORD = re.compile(r"[(\[{] ?(?:in )?(\w+)\.? ?[)\]}]")
# The last word of a name, where that word is set off as a unit would be.
_TRAILING_WORD = re.compile(
    r"""
    (?:
        ^(?!min$)                   # the whole name, as in "ms", except that a lone "min" is a minimum
      | [^\d\s][ ]?[ /,-][ ]?       # after a separator, as in "t / s", but not after a number, as in "10 s"
      | _                           # "time_s"
      | (?:^t|[^\W\d_]{2})\.+       # "t.ms", or R's "time..ms."
    )
    ([^\W\d_]+)\.?$
    """,
    re.VERBOSE,
)


def fold(text: str) -> str:
    """One spelling for texts that differ in case, spacing or Unicode form, such as the two signs for micro."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(folded.split())


def words(name: str) -> str:
    """The name as lower-case words and numbers with spaces between them: "SpikeTime_ms" gives "spike time ms"."""
    text = fold(_CAMEL_CASE_JOINT.sub(" ", name))
    return " ".join(_WORD.findall(text))


def matches(name: str, *patterns: re.Pattern[str]) -> bool:
    """Whether any of the patterns is found in the words of a column's name."""
    text = words(name)
    return any(pattern.search(text) for pattern in patterns)


def matching(columns: Iterable[str], *patterns: re.Pattern[str]) -> list[str]:
    """The names of those columns that match any of the patterns."""
    return [name for name in columns if matches(name, *patterns)]


def unit_of(name: str) -> str | None:
    """The unit of time in a name such as "time (ms)", "t [µs]", "time_s", "t / s" or "t.ms", or else None.

    A title such as "first 10 s" states no unit.
    """
    text = fold(_CAMEL_CASE_JOINT.sub(" ", name))
    text = text.replace("spike(s)", "spikes")  # This "(s)" is a plural, and does not mean seconds.
    for word in _BRACKETED_WORD.findall(text) + _TRAILING_WORD.findall(text):
        if word in PER_SECOND:
            return word
    return None


def could_be_time(name: str) -> bool:
    """Whether the name has a word for time or a unit of time, and does not describe a duration."""
    text = words(name)
    return bool(TIME.search(text) or unit_of(name)) and not DURATION.search(text)
