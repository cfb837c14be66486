"""Invented street names."""

import random

_STEMS = """
Acacia, Adobe, Alameda, Alder, Almond, Alta Vista, Amapola, Apricot, Arbor, Aster, Avila, Azalea, Bay Laurel,
Bella Vista, Bluebird, Bonita, Brookside, Buckeye, Cabrillo, Calera, Camellia, Carmel, Castillo, Catalina, Cedar,
Cerrito, Chaparral, Cherry, Chestnut, Clover, Colina, Cooper, Corona, Cottonwood, Coyote, Cypress, Dahlia, Del Monte,
Del Rio, Dolores, Dove, Egret, El Dorado, Elm, Encanto, Escondido, Estrella, Fair Oaks, Fern, Fig, Finch, Fremont,
Gardenia, Granada, Hacienda, Harvest, Hawthorn, Hazel, Heather, Heron, Hidalgo, Holly, Iris, Jacaranda, Jasmine,
Juniper, Kestrel, La Mesa, La Paloma, Laguna, Larkspur, Lassen, Lavender, Lilac, Linden, Los Olivos, Lupine, Magnolia,
Mariposa, Meadow, Mendoza, Merced, Mesquite, Mirasol, Modoc, Monterey, Mulberry, Myrtle, Naranja, Nogales, Oleander,
Olive, Oriole, Pacheco, Palo Verde, Pear, Pepper, Persimmon, Pinon, Plum, Plumas, Poplar, Poppy, Portola, Prado, Quail,
Quince, Ramona, Redbud, Redwood, Rincon, Rosal, Sage, San Benito, San Ramon, Santa Rita, Sequoia, Serrano, Shasta,
Sierra, Solana, Sorrel, Spruce, Sycamore, Tamarack, Tanager, Tehama, Toyon, Trinity, Tule, Valencia, Ventana, Verbena,
Vintner, Violet, Walnut, Warbler, Wisteria, Wren, Yarrow, Yucca, Zinnia"""


class Names:
    """Hands out each name once, using every stem before any comes round again with another ending."""

    def __init__(self, rng: random.Random) -> None:
        self._stems = [stem.strip() for stem in _STEMS.split(",")]
        rng.shuffle(self._stems)
        self._given: set[str] = set()

    def take(self, ending: str) -> str:
        stem = next(stem for stem in self._stems if f"{stem} {ending}" not in self._given)
        self._stems.remove(stem)
        self._stems.append(stem)
        self._given.add(f"{stem} {ending}")
        return f"{stem} {ending}"


def numbered_street(number: int) -> str:
    ending = "th" if 4 <= number <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending} St"
