"""Invented station names. They are German, so that the example has umlauts to carry through every file."""

from collections.abc import Iterator
from itertools import count, product
from random import Random

_HUBS = "Hauptbahnhof,Rathaus,Universität,Messe,Oper,Stadion,Klinikum,Großmarkt"
_STEMS = """
    Adler Ahorn Amsel Anger Apfel Bach Bären Berg Biber Birken Blumen Brauer Brücken Brunnen Buchen Burg
    Dom Drossel Eichen Erlen Eschen Eulen Fähr Falken Färber Fasanen Feld Fichten Finken Fischer Flieder
    Föhren Forst Fuchs Garten Gerber Glocken Hafen Hasel Heide Hirschen Hopfen Hügel Jäger Kanal Kapellen
    Kastanien Kirschen Kloster Korn Kranich Kronen Lärchen Lerchen Linden Löwen Markt Mohn Moos Möwen
    Mühlen Nelken Nuss Pappel Quellen Raben Reben Reiher Rosen Salz Sand Schloss Schmiede Schul Schwalben
    Seiler Sonnen Stein Stern Storchen Tannen Teich Töpfer Tulpen Turm Ufer Ulmen Veilchen Wald Wasser
    Weber Weiden Wiesen Winzer Ziegel Zoll
"""
_ENDINGS = "straße gasse platz weg allee ring hof park tor brücke steig zeile kai siedlung"


def station_names(stations: int, random: Random) -> Iterator[str]:
    """No name twice; the busiest station's comes first."""
    yield from _HUBS.split(",")[: 1 + stations // 25]
    streets = ["".join(parts) for parts in product(_STEMS.split(), _ENDINGS.split())]
    streets = [street for street in streets if street != "Brückenbrücke"]
    random.shuffle(streets)
    for part in ("", " Nord", " Süd", " Ost", " West"):
        yield from (street + part for street in streets)
    for number in count(2):
        yield from (f"{street} {number}" for street in streets)
