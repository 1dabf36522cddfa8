import pytest

from freesheet.files.read.encoding import decode
from freesheet.files.read.findings import Findings
from freesheet.files.sources import Upload
from tests.unit.files.read.samples import CLEAN, STATIONS, faults_of, read, stations_of, told, values


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_reads_without_a_word(encoding, line_end):
    reading = read(CLEAN.replace("\n", line_end).encode(encoding))
    assert (stations_of(reading), reading.warnings) == (STATIONS, [])


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Länge;Straße;„Gruß“ – 5 €;GRÖßE"),
        ("cp1252", "Châtelet;Barbès;Peñíscola;Århus;São Bento"),
        ("cp1252", "Ö"),
        ("cp1250", "Náměstí Míru;Můstek;Vltavská"),
        ("cp1250", "Łódź;Świętokrzyska"),
        ("cp1251", "Арбатская;Парк культуры"),
        ("cp1253", "Σύνταγμα;Ομόνοια;Μοναστηράκι;Πειραιάς"),
        ("cp1254", "Şişli;Kadıköy;Bağcılar"),  # noqa: RUF001
        ("cp850", "Länge;Währinger Straße;Hütteldorf"),
        ("mac-roman", "Länge;Währinger Straße;Hütteldorf"),
        ("cp932", "駅名;とうきょう駅の前;しんじゅく駅の東口;しぶや駅の西口"),
    ],
)
def test_a_code_page_is_recognised_and_named(encoding, text):
    findings = Findings()
    assert decode(Upload("a.csv", text.encode(encoding)), findings) == text
    assert f"read as {encoding}" in findings.notices[0].message


def test_a_stray_byte_does_not_garble_the_rest():
    reading = read(CLEAN.encode().replace("Ö".encode(), b"\xd6"))
    assert stations_of(reading) == STATIONS
    assert "mixes UTF-8" in told(reading)


def test_the_settings_can_name_the_encoding():
    content = "id;name;lat;lon;demand\n1;Petőfi;47.5;19.0;5".encode("cp1250")
    assert values("name", content, stations={"encoding": "windows-1250"}) == ["Petőfi"]
    assert "not valid utf-8" in faults_of(read, content, stations={"encoding": "utf8"})[0].message
    assert faults_of(read, content, stations={"encoding": "rot13"})[0].field == "stations.encoding"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (bytes(range(256)), "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "XLS workbook"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument", "OpenDocument"),
        (b"PK\x03\x04 and no more", "damaged"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_what_is_no_table_is_called_what_it_is(content, cause):
    [fault] = faults_of(read, content)
    assert cause in fault.message
