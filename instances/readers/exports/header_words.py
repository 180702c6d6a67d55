"""What a header suggests of its column. The headers that are read without a word are in each reader's `Layout`."""

from __future__ import annotations

import re

from ...sheets.grid import Cell
from ...sheets.layout import header_word

NAME_WORDS = ("class", "class_name", "grade", "name", "model", "product", "item", "sku")
"""They head columns that say what a row is of."""
WIDER_NAME_WORDS = (*NAME_WORDS, "material", "part", "article", "artikel", "condition")
UNIT_WORDS = ("unit", "uom", "unit_of_measure")
PRICE_UNIT_WORDS = ("per", "pro", "par", "pe", "price_unit", "price_per", "pricing_unit", "price_qty", "preiseinheit")
"""They head a column that says how many units a price is for."""
DISCOUNT_WORDS = ("discount", "disc", "rabatt", "remise", "descuento", "sconto", "korting")
TIME_WORDS = ("year", "quarter", "month", "week")

_QUANTITY = (
    "count|quantity|qty|units|pieces|pcs|menge|anzahl|stk|stück|stückzahl|quantité|quantite|qté|qte|cantidad|unidades"
    "|quantità|quantita|qtà|quantidade|qtd|aantal|antal|antall|määrä|ilość|množství|количество|数量|수량"
)
_FILLERS = "in|of|un|entry|base|variant|item|product"
"""These words change nothing about a quantity, as those in "Qty in Un. of Entry" do not."""
_STATES_OF_UNITS = (
    "received|delivered|shipped|ordered|demand|done|completed|produced|made|finished|yield|scrap|scrapped|rejected"
    "|accepted|available|reserved|balance|stock|on hand|unrestricted|geliefert|bestellt|gefertigt|ausschuss|verfügbar"
    "|open|outstanding|remaining|offen"
)
_ANY_QUANTITY = re.compile(rf"\b(?:{_QUANTITY}|{_STATES_OF_UNITS})\b|qty|menge|bestand|数量")
_NO_QUANTITY = re.compile(r"\b(?:value|price|cost|rate|id|no|number|code|date)\b|wert|preis")

_PRICE = "price|preis|prix|precio|prezzo|prijs"
_ANY_PRICE = re.compile(f"{_PRICE}|sold for|retail")
_SELLING_PRICE = re.compile(f"(selling|sales?|sold|unit|item|final|net|list|listen|verkaufs|einzel)?({_PRICE})|soldfor")

_KINDS_OF_ROW = (
    "typ|tipo|(?:bw|beleg|posten|bestands)art",
    r"stat(?:us|e|o|ut)\b|estado|état|disposition",
    r"op[eé]ra(?:tion|ción|zione)\b|step|stage|vorgang|arbeitsgang",
    "movement|mouvement|movimi?ento|mvt|bewegung|bwa",
    "storno|cancel|void|revers|delet|lösch",
)
_KIND_OF_ROW = re.compile("|".join(_KINDS_OF_ROW))


def says_quantity(header: Cell) -> bool:
    """Of any kind, like "Reserved" or "Opening Qty"."""
    words = _words(header.text)
    return bool(_ANY_QUANTITY.search(words)) and not _NO_QUANTITY.search(words)


def says_only_quantity(text: str) -> bool:
    """Any other word may make it another thing, as in "Min Qty" or "Cycle count"."""
    telling = [word for word in _words(text).split() if not re.fullmatch(_FILLERS, word)]
    return bool(telling) and all(re.fullmatch(_QUANTITY, word) for word in telling)


def says_total(header: Cell) -> bool:
    return "total" in _words(header.text).split()


def says_price(header: Cell) -> bool:
    """Of any kind, like "Purchase price"; but a total is none."""
    return bool(_ANY_PRICE.search(_words(header.text))) and not says_total(header)


def says_selling_price(header: Cell) -> bool:
    """That is what one unit sells for."""
    return bool(_SELLING_PRICE.fullmatch(header_word(header.text).replace("_", "")))


def says_kind(header: Cell) -> bool:
    """As a status or a type of movement does, which tells the rows that count from those that do not."""
    return bool(_KIND_OF_ROW.search(_words(header.text)))


def _words(text: str) -> str:
    """Unlike `header_word`, it keeps what stands in brackets, as in "Still to come (qty)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:100])
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
