"""What a column's name says: its role, and its unit of time. Patterns apply to the result of ``words``."""

import re
import unicodedata

PER_SECOND = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millisecond", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "μs", "usec", "μsec", "microsecond", "microseconds"], 1e6),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 1 / 60),
}

TIME = re.compile(r"\b(t|ts|tspike|(spike|stim)?times?|timestamps?|onsets?|zeit|temps|tiempo|tempo)\b")
DURATION = re.compile(
    r"\b(rise|decay|to peak|tau|width|duration|dwell|latency|delay|intervals?|isi|ipi|iei|exposure|step)\b"
)
AMPLITUDE = re.compile(r"\b(amp|ampl|amps|amplitudes?|[eif]*ps[cp]s?|response|peak|current)\b")
CALCIUM = re.compile(r"\b(calcium|ca|[dδ]?ff?|fluo\w*|gcamp|signal|intensity|mean|ratio)\b")
SPREAD = re.compile(r"\b(sd|se|sem|std|stdev|dev|err|error|var|variance|cv|background|baseline)\b")

ASIDE = re.compile(
    r"\b(quality|qc|flags?|status|valid|(accept|reject|includ|exclud)e?d?|notes?|comments?|temp(erature)?)\b"
)
SETTING = re.compile(r"\b([iv]?hold(ing)?|ttl|leak|noise|laser|led|stim|stimul\w+|command|inject\w+|[uμm]a)\b|^f 0$")
# What is noted beside a measurement, by the experimenter or by ImageJ, and is no rival to it.
RECORD = re.compile(
    r"^(area|min|max|mode|median|(raw )?int den|[xyz]m?|b[xy]|height|perim|major|minor|angle|circ|ar|round|solidity"
    r"|skew|kurt|feret|length|ch$|column 1$|r[sam]|rin|[cv]m|failures?)\b|\b(\w?ohms?|\wω|pf|pc|charge|ppr)\b"
    rf"|{ASIDE.pattern}|{SETTING.pattern}|{DURATION.pattern}"
)
VERDICT = re.compile(r"y|n|yes|no|true|false|ok|good|bad|pass|fail|noisy")

_ID = r"( (id|no|nr|num|number|name|label|index|idx|hz))?"
_SWEEP = "sweep|trial|episode|repeat|repetition|rep|run|trace"
_SOURCE = (
    "unit|(spike )?clusters?|neurone?|senders?|gid|cell|zelle|pair|synapse|channel|ch|electrode|tetrode|roi|region"
    "|animal|drug|treatment"
)
_RATE = "(stim |stimulus |stimulation )?(freq|frequency|rate)"
_PROTOCOL = f"protocol|train|condition|group|label|{_RATE}"
LABEL = re.compile(rf"^({_SWEEP}|{_SOURCE}|{_PROTOCOL}){_ID}$")
SWEEP = re.compile(rf"^({_SWEEP}|train){_ID}$")
SOURCE = re.compile(rf"^({_SOURCE}){_ID}$")
PROTOCOL = re.compile(rf"^({_PROTOCOL}){_ID}$")
RATE = re.compile(rf"^{_RATE}{_ID}$")
VAGUE = re.compile(rf"^(id|name|(spike )?templates?){_ID}$")
# Numbers under these names, or under a concentration, are labels and not measurements.
PREPARATION = re.compile(
    rf"^(condition|group|slice|genotype|solution|file|filename|mouse|rat|experiment|dose|id|ca|mg){_ID}$| [mμun]m$"
)
NUMBERED_SWEEP = re.compile(rf"\b({_SWEEP}) \d+\b")
NUMBERED_TRAIN = re.compile(rf"\b({_SWEEP}|{_SOURCE}) \d+\b")
NUMBERED_PULSE = re.compile(rf"\b(pulse|stim|stimulus|spike|ap)\b|^[pa] \d|^\d+ (st|nd|rd|th)\b|{AMPLITUDE.pattern}")
PULSE = re.compile(rf"^(pulse|stim|stimulus|spike|ap){_ID}$")
INTERVAL = re.compile(r"^(isi|ipi|(inter ?)?(pulse |stim |stimulus )?interval)( \w+)?$")
INDEX = re.compile(r"^(column 1|index|idx|row|unnamed 0)$")
FRAME = re.compile(rf"^(frame|slice|sample)s?{_ID}$")
COUNTER = re.compile(rf"^(index|idx|row|n|no|nr|id|unnamed 0|pulse|stim|stimulus|frame|slice|sample){_ID}$")

# A name wins outright only if it says the role and nothing else: "EPSC amplitude (pA)", but not "holding current".
_ONLY = r"^(?=.*\b({0})\b)(({0}|{1}|\d+|of|in|raw|norm\w*|rel\w*|abs\w*|column)( |$))+$"
PLAIN_TIME = re.compile(_ONLY.format(TIME.pattern, "|".join([*PER_SECOND, "spike|stim|stimulus|pulse|event|peak|ap"])))
PLAIN = {
    AMPLITUDE: re.compile(
        _ONLY.format(
            "amp|ampl|amps|amplitudes?|[eif]*ps[cp]s?|mean", f"evoked|response|peak|current|[pn]?a|.?v|{_SWEEP}"
        )
    ),
    CALCIUM: re.compile(_ONLY.format(r"calcium|ca|[dδ]?ff?|fluo\w*|gcamp|ratio", "signal|intensity|roi|delta|au|.m?")),
}


def fold(text: str) -> str:
    """One spelling for texts that differ in case, spacing or Unicode form, such as the two signs for micro."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def words(name: str) -> str:
    """``SpikeTime_ms`` as ``spike time ms``."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))))


def unit_of(name: str) -> str | None:
    """The unit of time in ``time (ms)``, ``t [µs]``, ``time_s``, ``t / s`` or ``t.ms``; not in ``first 10 s``."""
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)).replace("spike(s)", "spikes")
    bracketed = re.findall(r"[(\[{] ?(?:in )?(\w+)\.? ?[)\]}]", text)
    last = re.findall(r"(?:^(?!min$)|[^\d\s] ?[ /,-] ?|_|(?:^t|[^\W\d_]{2})\.+)([^\W\d_]+)\.?$", text)
    return next((word for word in bracketed + last if word in PER_SECOND), None)


def could_be_time(name: str) -> bool:
    return bool(TIME.search(words(name)) or unit_of(name)) and not DURATION.search(words(name))
