"""The words of a price list's headers in other languages."""

_WORDS = {
    "price": "preis prix precio preço prezzo prijs fiyat listenpreis",
    "diameter": "durchmesser diamètre diametre diámetro diâmetro diametro çap",
    "outside diameter": "außendurchmesser aussendurchmesser buitendiameter",
    "inside diameter": "innendurchmesser binnendiameter",
    "outside": "extérieur exterieur exterior externo esterno",
    "inside": "intérieur interieur interior interno",
    "wall": "wanddicke wandstärke wanddikte épaisseur epaisseur espesor espessura spessore sp",
    "class": "klasse drukklasse druckstufe classe clase",
    "pressure": "pression presión pressão pressione",
    "sdr": "rde",
    "per": "pro par por al",
    "m": "ml mètre metro",
    "inch": "pulg pulgadas",
    "pipe": "tubo barra barre",
    "ex vat": "ht",
    "incl vat": "ttc",
    "bar": "atm",
}
_ENGLISH = {word: english for english, others in _WORDS.items() for word in others.split()}


def in_english(spelling: str) -> str:
    return " ".join(_ENGLISH.get(word, word) for word in spelling.split())
