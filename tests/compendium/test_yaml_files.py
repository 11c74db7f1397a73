"""YAML as people save it."""

import json

import pytest

from analysis.errors import InputError
from analysis.files.yaml_files import MAX_BYTES, read_mapping


@pytest.fixture
def read(tmp_path):
    def read_bytes(raw):
        (tmp_path / "in.yml").write_bytes(raw)
        return read_mapping(tmp_path / "in.yml")

    return read_bytes


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_way_of_saving_reads_alike(read, encoding, newline):
    text = "name: 25 °C\ntotals:\n  - 10\n".replace("\n", newline)
    assert read(text.encode(encoding)) == {"name": "25 °C", "totals": [10]}


def test_scalars_mean_what_they_look_like(read):
    found = read(b"a: [1e-3, -2, .5, true, null, 010, 1:30, no, 2024-01-02, '7']")
    assert found == {"a": [0.001, -2, 0.5, True, None, "010", "1:30", "no", "2024-01-02", "7"]}


@pytest.mark.parametrize(
    "text",
    [
        "a: 168\t# hours\nb: [1, 2]",
        "a:\t168\t\n\t\n\t# a remark\nb:\t[1,\t2]\t",
        "a: 168\r\nb:\t# two\r\n  -\t1\r\n  - 2",
        "a: 168\nb: [\n\t1,\n\t2\n]",
        json.dumps({"a": 168, "b": [1, 2]}, indent="\t", separators=(",", ":\t")),
    ],
)
def test_a_tab_is_a_space_outside_indentation(read, text):
    assert read(text.encode()) == {"a": 168, "b": [1, 2]}


def test_text_keeps_its_tabs(read):
    found = read(b"a: 'x\ty'\nb: x\ty\t# z\nc: |\n  x\t# y\n  \tz\n")
    assert found == {"a": "x\ty", "b": "x\ty", "c": "x\t# y\n\tz\n"}


def test_a_merged_key_may_be_overridden(read):
    assert read(b"a: &a {x: 1, y: 2}\nb: {<<: *a, x: 3}")["b"] == {"x": 3, "y": 2}


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))
REFUSED = {
    "line 3.*'a' was already given on line 1": b"a: 1\nb: 2\na: 3",
    "holds a list": b"- 1",
    "holds a single value": b"units=3",
    "holds nothing": b"# only a comment",
    "where a name belongs": b"1: 2",
    "Use spaces, not tabs": b"a:\n\t- 1",
    "line 2 is not UTF-8": "a: 1\nb: °C".encode("cp1252"),
    "no-break spaces": "a:\xa01\nb: 2".encode(),
    "Remove the lines of ```": b"```yaml\na: 1\n```",
    "single document": b"a: 1\n---\na: 2",
    "Keep to plain text": b"a: \x01",
    "constructor for the tag": b"a: !!python/name:os.getcwd",
    "nested more than": b"a: " + b"[" * 5000,
    "more than 100,000 values": ALIASES.encode(),
    "inside itself": b"a: &a [*a]",
    "over the limit": b"#" * (MAX_BYTES + 1),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])
