import pytest

from epirun.errors import InputError
from epirun.text import decode, decode_with_notice

TEXT = "τ: 0.5\nname: Zoë 李\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_is_read_with_or_without_a_mark(encoding, mark, line_end, caplog):
    assert decode((mark + TEXT.replace("\n", line_end)).encode(encoding), "f") == TEXT
    assert not caplog.records


def test_marks_of_joined_files_and_a_final_control_z_are_dropped():
    assert decode("\ufeffa\n\ufeffb\n\x1a".encode(), "f") == "a\nb\n"


def test_windows_1252_is_read_with_a_warning(caplog):
    assert decode("a\r\n“São João” €5\r\n".encode("cp1252"), "f.yaml") == "a\n“São João” €5\n"
    assert 'f.yaml: not UTF-8, so read as Windows-1252 ("“São" on line 2)' in caplog.text


@pytest.mark.parametrize(
    "line",
    [
        "Привет".encode("cp1251"),
        "Σωκράτης".encode("cp1253"),
        "山田太郎".encode("shift_jis"),
        "Wałęsa".encode("cp1250"),
        "café".encode("cp850"),
        "Müller".encode("mac_roman"),
        "Zoë ".encode() + "Zoë".encode("cp1252"),
    ],
)
def test_another_code_page_or_a_mixture_is_refused_with_its_line(line):
    with pytest.raises(InputError, match=r"f:2: the encoding is neither.*save it as UTF-8"):
        decode(b"a\n" + line, "f")


def test_a_stated_encoding_is_used_unless_a_mark_says_otherwise():
    assert decode_with_notice("Иван".encode("cp1251"), "f", "cp1251") == ("Иван", None)
    assert decode_with_notice("Иван".encode("utf-8-sig"), "f", "cp1251") == ("Иван", None)


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not a text file"),
        (b"name: a\0\nseed: 1\ntau: 2\n", "not a text file"),
        ("a\nb".encode("utf-16")[:-1], "f:2: this is not valid UTF-16-LE"),
    ],
)
def test_binary_or_cut_data_is_refused(data, told):
    with pytest.raises(InputError, match=told):
        decode(data, "f")
