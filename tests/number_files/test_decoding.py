import codecs
import io

import pytest

from mpsl import InputError
from mpsl.number_files.decoding import decode_text, read_bytes

TEXT = "k,Schrödinger\n1,–2.5\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UNICODE)
def test_unicode_is_recognised_with_and_without_a_mark(encoding, mark):
    assert decode_text((mark + TEXT).encode(encoding), "f") == TEXT


def test_other_bytes_are_windows_1252():
    assert decode_text(TEXT.encode("cp1252"), "f") == TEXT
    assert decode_text("# данные\n1.5".encode("cp866"), "f").endswith("\n1.5")


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n", "\u2028", "\x85"])
def test_every_line_end_becomes_one_newline(end):
    assert decode_text((TEXT.replace("\n", end) + "\x1a").encode(), "f") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04", "xlsx"),
        (b"1.5\n\0\0\0\0\n2.5\n3.5\n", "NUL"),
        (codecs.BOM_UTF16_LE + b"1", "cut short"),
    ],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        decode_text(data, "f")


def test_reading_stops_at_the_limit(tmp_path, monkeypatch):
    path = tmp_path / "f"
    path.write_bytes(b"1" * 1001)
    assert read_bytes(path, 1001) == b"1" * 1001
    with pytest.raises(InputError, match="limit is 1 kB"):
        read_bytes(path, 1000)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"2.5")))
    assert read_bytes("-", 10) == b"2.5"


@pytest.mark.parametrize(("name", "cause"), [("absent", "no file"), ("", "directory"), ("a\0", "file name")])
def test_a_path_that_is_no_file_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_bytes(tmp_path / name, 10)
