import random
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pumpcore import protocol
from pumpcore.protocol import MAX_LINE, BadLine, Decoder, Message, encode

FILL = encode("fill", 5001, {"tank": 2, "seconds": 300})


def framed(body):
    return b"%s *%08x\n" % (body, zlib.crc32(body))


def outcomes(data):
    return [
        line.kind if isinstance(line, Message) else line.problem for line in Decoder().feed(data)
    ]


def test_lines_are_as_documented():
    assert framed(b'$PH1 host 5001 fill {"tank":2,"seconds":300}') == FILL
    assert encode("status", (1 << 30) + 4, None, boot=7) == framed(b"$PH1 7 4 status {}")


@given(st.text(max_size=25), st.lists(st.integers(1, 40), min_size=1))
def test_any_text_survives_however_the_stream_is_cut(name, cuts):
    data = encode("tank", 9, {"name": name}, boot=3).replace(b"\n", b"   \r\n")
    decoder, found = Decoder(), []
    for cut in [*cuts, len(data)]:
        found += decoder.feed(data[:cut])
        data = data[cut:]
    assert [vars(line) for line in found] == [
        {"boot": 3, "sequence": 9, "kind": "tank", "fields": {"name": name}}
    ]


def test_a_name_that_holds_a_whole_line_stays_a_name():
    inner = framed(b"$PH1 host 1 off {}").decode()
    (line,) = Decoder().feed(encode("tank", 0, {"name": inner}, boot=1))
    assert (line.kind, line.fields) == ("tank", {"name": inner})


def test_no_flipped_bit_or_cut_gives_a_message():
    spoilt = [FILL[:end] + b"\n" for end in range(len(FILL) - 1)]
    for at in range(len(FILL) - 1):
        spoilt += [FILL[:at] + bytes([FILL[at] ^ 1 << bit]) + FILL[at + 1 :] for bit in range(8)]
    assert all(isinstance(line, BadLine) for line in Decoder().feed(b"".join(spoilt)))


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"\r\n\n  \n", []),
        (b"MicroPython v1.24.1\r\n", [protocol.TEXT]),
        (FILL[9:], [protocol.DAMAGED]),
        (FILL[:20] + FILL, [protocol.DAMAGED, "fill"]),
        (FILL[:20] * 8 + FILL, [protocol.DAMAGED, "fill"]),
        (b">>> " + FILL, [protocol.TEXT, "fill"]),
        (b"x" * 100_000 + FILL, [protocol.TOO_LONG, "fill"]),
        (framed(b'$PH1 host 1 off {"x":"%s"}' % (b"x" * MAX_LINE)), [protocol.TOO_LONG]),
        (framed(b"$PH2 anything at all"), [protocol.OTHER_VERSION]),
        (framed(b"$PH1 host 1 off []"), [protocol.DAMAGED]),
        (framed(b"$PH1 host one off {}"), [protocol.DAMAGED]),
        (framed(b"$PH1 host 1 off"), [protocol.DAMAGED]),
        (framed(b"$PH1 host 1 \xff {}"), [protocol.DAMAGED]),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_each_kind_of_bad_line_is_named(data, expected):
    assert outcomes(data) == expected


def test_a_line_that_would_be_too_long_is_not_made():
    with pytest.raises(ValueError, match="too long"):
        encode("tank", 0, {"name": "x" * MAX_LINE})


def test_every_good_line_is_found_amid_noise():
    rng, decoder, found = random.Random(4), Decoder(), []
    for number in range(2000):
        noise = rng.randbytes(rng.choice((0, 5, 80, 700)))
        found += decoder.feed(noise + encode("ack", number))
    assert [line.sequence for line in found if isinstance(line, Message)] == list(range(2000))
