import functools
import operator
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lslsuite.hardware.checksums import CHECKSUMS
from lslsuite.hardware.stamping import Stamper
from outlets.serial_board.frames import FrameParser
from outlets.serial_board.lines import LineParser
from outlets.serial_board.profile import Profile, built_in_boards, load_profile
from support.boards import BOARDS, p2_frame
from support.chunking import CHUNK_SIZES, chunks

each_size = pytest.mark.parametrize("size", CHUNK_SIZES)


def custom(format, **keys):
    return Profile(
        **{"baud": 9600, "rate": 10, "channels": 2, "bits": 10, "reference_volts": 5, "gain": 1} | keys, format=format
    )


def parse(profile, data, size, silence_first=False):
    parser = (LineParser if profile.format == "text" else FrameParser)(profile)
    parts = [parser.pause()] if silence_first else []
    parts += [parser.process(piece) for (piece,) in chunks(size, data)]
    parts.append(parser.pause())
    return (
        np.concatenate([p.counts for p in parts]).tolist(),
        np.concatenate([p.counters for p in parts]).tolist(),
        parser,
    )


def damaged(frame, random):
    """The frame with one of the faults of a serial link."""
    at, data = int(random.integers(len(frame))), bytearray(frame)
    match random.integers(6):
        case 0:
            data[at] ^= 1 << random.integers(8)
        case 1:
            del data[at]
        case 2:
            data.insert(int(random.integers(2, len(frame) - 1)), int(random.integers(256)))
        case 3:
            del data[at:]
        case 4:
            data[at:] = bytes(byte ^ int(random.integers(1, 256)) for byte in data[at:])
        case 5:
            data[:] = b""
    return bytes(data)


def test_the_checksums_give_their_published_check_values():
    values = {name: check.of(b"123456789") for name, check in CHECKSUMS.items()}
    assert values == {"none": 0, "sum8": 0xDD, "xor8": 0x31, "crc16": 0x29B1, "crc32": 0xCBF43926}


@pytest.mark.parametrize("board", ["alpha", "multichannel", "uno"])
@pytest.mark.parametrize("seed", range(4))
def test_no_wrong_sample_passes_a_checksum_and_each_lost_frame_is_a_gap(board, seed):
    frame, channels, rate, *_ = BOARDS[board]
    profile, random, first = load_profile(Path(board)), np.random.default_rng(seed), 64_000
    counts = random.integers(*profile.limits, (3000, channels), endpoint=True)
    if profile.bits == 24:
        counts[::3, 2] = 0x00A55A  # The sync, among the data.
    frames = [frame(first + number, row) for number, row in enumerate(counts)]
    sent = [
        damaged(whole, random) if 1 < i < 2999 and random.random() < 0.1 else whole for i, whole in enumerate(frames)
    ]
    sent[0] = sent[0][int(random.integers(1, 7)) :]
    sent = [random.bytes(9) * (random.random() < 0.02) + piece for piece in sent]
    data, ends = b"".join(sent), np.cumsum([len(piece) for piece in sent])
    intact = [number for number, whole in enumerate(frames) if whole in sent[number]]

    parser, stamper, results, at = FrameParser(profile), Stamper(rate, profile.wrap), [], 0
    while at < len(data):
        samples = parser.process(data[at : (at := at + int(random.integers(1, 3 * len(frames[0]))))])
        results.append(stamper.process(samples.counts, samples.counters, np.searchsorted(ends, at, "right") / rate))
    last = parser.pause()
    results.append(stamper.process(last.counts, last.counters, 3000 / rate))
    values, stamps = (np.concatenate(parts) for parts in zip(*results, strict=True))

    assert 2600 < len(intact) < 2800
    np.testing.assert_array_equal(values, counts[intact])
    assert stamper.lost == 2999 - len(intact)
    np.testing.assert_array_equal(np.round(np.diff(stamps) * rate), np.diff(intact))


@each_size
def test_p2_has_no_checksum_yet_survives_slips_and_damaged_counters(size):
    counts = np.random.default_rng(0).integers(0, 1024, (600, 6)).tolist()
    frames = [p2_frame(number, row) for number, row in enumerate(counts)]
    frames[0] = frames[0][5:]
    frames[100] = frames[100][:-2] + frames[100][-1:]  # Its last word would still be in range.
    frames[200] = p2_frame(77, counts[200])
    frames[300] = frames[300][:4] + b"\x04" + frames[300][5:]
    frames[400] += b"\x00\xa5\x5a\xff"
    frames[500] = frames[502] = b""
    values, counters, parser = parse(load_profile(Path("openeeg-p2")), b"".join(frames), size)
    good = [number for number in range(600) if number not in (0, 100, 200, 300, 500, 502)]
    assert (values, counters) == ([counts[n] for n in good], [n % 256 for n in good])
    assert parser.bad == 4


@each_size
@pytest.mark.parametrize(
    ("keys", "frame"),
    [
        ({"bits": 16, "signed": True, "byte_order": "little"}, lambda a, b: b"\xaa" + struct.pack("<2h", a, b)),
        ({"bits": 12, "signed": True}, lambda a, b: b"\xaa" + struct.pack(">2h", a, b)),
        ({"bits": 12, "signed": True}, lambda a, b: b"\xaa" + struct.pack(">2H", a & 0xFFF, b & 0xFFF)),
        ({"bits": 32, "signed": True, "end": "C0"}, lambda a, b: b"\xaa" + struct.pack(">2i", a, b) + b"\xc0"),
        (
            {"bits": 24, "signed": True, "skip_before": 3, "checksum": "sum8", "checksum_from": 1},
            lambda a, b: (
                b"\xaa"
                + (w := b"\xc0\0\0" + b"".join(v.to_bytes(3, signed=True) for v in (a, b)))
                + bytes([sum(w) % 256])
            ),
        ),
        (
            {"bits": 16, "signed": True, "checksum": "xor8"},
            lambda a, b: (w := b"\xaa" + struct.pack(">2h", a, b)) + bytes([functools.reduce(operator.xor, w)]),
        ),
    ],
)
def test_widths_orders_signs_and_checksums(keys, frame, size):
    rows = [[-2048, 2047], [-1, 0], [0xAA, 1], [-86, 0x1AA], [5, 6]]
    assert parse(custom("binary", sync="AA", **keys), b"".join(frame(*row) for row in rows), size)[0] == rows


def test_without_a_counter_a_damaged_frame_still_leaves_its_gap():
    frames = [b"\xaa\x55" + struct.pack(">2H", n, n) for n in range(6)]
    frames[2] = frames[2][:2] + b"\xff" + frames[2][3:]
    values, counters, _ = parse(custom("binary", sync="AA 55"), b"".join(frames), 1)
    assert np.diff(counters).tolist() == np.diff([row[0] for row in values]).tolist() == [1, 2, 1, 1]


@each_size
@pytest.mark.parametrize("ending", [b"\r\n", b"\n", b"\r"])
def test_lines(size, ending):
    lines = [b"23", b"10", b"", b"Ready to go", b" 11 ", b"1\xff", b"13", b"1415", b"-1", b"1 2", b"0", b"nan", b"255"]
    values, counters, parser = parse(load_profile(Path("arduino-text")), ending.join(lines) + ending + b"7", size)
    assert values == [[10], [11], [13], [0], [255]]
    assert np.diff(counters).tolist() == [1, 2, 4, 2]
    assert parser.bad == 6


def test_the_first_line_counts_if_it_follows_a_silence():
    assert parse(load_profile(Path("arduino-text")), b"123\n45\n", 1, silence_first=True)[0] == [[123], [45]]


@each_size
def test_lines_with_a_counter_and_several_channels(size):
    data = b"\n98,1,2\n99; 3; 4;\n0\t5.5\t6\n100,1,1\n1,,2\n3 7 8\n4,9,10\n"
    values, counters, _ = parse(custom("text", counter_wrap=100), data, size)
    assert (values, counters) == ([[1, 2], [3, 4], [5.5, 6], [7, 8], [9, 10]], [98, 99, 0, 3, 4])


pieces = st.sampled_from([b"\xa5", b"\xa5\x5a", b"\xa5\x5a\x02", b"\0" * 7, b"\n", b"12", p2_frame(1, [2] * 6)])


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.lists(pieces | st.binary(max_size=5), max_size=40), st.sampled_from(list(built_in_boards())))
def test_any_bytes_give_the_same_samples_however_they_are_split(pieces, board):
    profile, data = load_profile(Path(board)), b"".join(pieces)
    assert parse(profile, data, 1)[:2] == parse(profile, data, 5)[:2] == parse(profile, data, 10_000)[:2]


@pytest.mark.parametrize("board", ["arduino-text", "multichannel"])
def test_endless_noise_takes_no_memory(board):
    *_, parser = parse(load_profile(Path(board)), b"\xa5\x5a7" * 10_000, 1000)
    assert len(parser._rest) < 200
