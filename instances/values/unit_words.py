"""The words that a unit can be made of. A word that is not here gives a warning, so a gap is never silent.

Words are in lower case, and one that ends in * stands for all that start so.
"""

from __future__ import annotations


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CURRENCY_CODES = words(
    """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF
    CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK
    HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL
    MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON
    RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX
    USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWG
    """
)
"""ISO 4217."""

CODES_THAT_ARE_WORDS = words("ALL BAM BOB COP CUP GEL MAD MOP PEN RUB SOS TOP TRY")
"""These count as currencies only in capitals."""

CURRENCY_NAMES = {
    "$ dollar dollars peso pesos": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP BRL",
    "€ euro euros евро 欧元": "EUR",
    "£ sterling": "GBP EGP",
    "¥": "JPY CNY",
    "円 yen": "JPY",
    "元 yuan rmb 人民币": "CNY TWD",
    "₹ rs rupee rupees": "INR PKR LKR NPR",
    "₩ won 원": "KRW",
    "₽ руб* rouble* ruble*": "RUB BYN",
    "₴ грн": "UAH",
    "₺ tl lira": "TRY",
    "₪": "ILS",
    "₫": "VND",
    "₱": "PHP",
    "฿ baht": "THB",
    "₦": "NGN",
    "kr kronor kroner": "SEK NOK DKK ISK",
    "zł zl": "PLN",
    "kč": "CZK",
    "lei": "RON MDL",
    "fr franken franc francs": "CHF XAF XOF",
    "reais": "BRL",
    "美元": "USD",
}
"""Signs and names, with the currencies that each may stand for."""

MULTIPLIERS = words(
    """
    k m mn mio mln mill mrd mld bn tsd tys tis thousand* million* billion* milliard* hundred* dozen* doz
    tausend* hundert* dutzend mille millier* mil mila migliaia milion* milhar* milhõ* millones duizend* miljoen*
    tusen* tusind* tuhat* tuhan* tysi* ezer millió lakh* lac lacs crore* ribu juta nghìn triệu тыс* тис млн млрд
    千 万 萬 百 億 亿 천 만 백 억 ‰ ‱ permille promille permil ppm bp bps
    cent cents centime* centavo* céntimo* centesim* pence penny pennies ¢ öre øre rappen paise paisa kope* коп*
    grosz* groszy gbx zac
    """
)
"""Multiples, fractions and subunits: whatever they stand beside, the number is not what it seems."""

MONEY_MULTIPLIERS = words("t b mm cr bin miles kilo mega th ths thou c p ct cts gr")
"""These multiply or divide a currency, but mean other things elsewhere."""

SUBUNIT_LETTERS = words("c p ct cts gr")
"""Of those, the ones that can stand for money alone, as in "price (ct)"."""

PERCENT = words("% percent percentage pct prozent pourcent pourcentage procent porcentaje percento процент*")

MEASURES = {
    "time": {
        "second": "s sec secs sek second seconds sekunde* seconde* segundo* сек секунд* 秒",
        "minute": "min mins minute* minuto* minuti minut мин минут* 分钟 分",
        "hour": "h hr hrs hour hours manhour* std stunde* heure* hora horas ora ore uur timme timmar tim godz* hod "
        "saat ч час часа часов часы 小时 時間 時 시간",
        "shift": "shift shifts schicht* turno turnos смен*",
        "day": "d day days tag tage tagen j jour jours día días dia dias giorno giorni dag dagen dagar dzień dni gün "
        "дн день дня дней дни сут* 天 日 일",
        "week": "wk wks week weeks woche* semaine* semana* settiman* weken vecka tydzień нед* 周 週",
        "month": "mo mth month months monat* mois mes meses mês mese mesi maand* мес* 月",
        "quarter": "qtr quarter quarters quartal*",
        "year": "y yr yrs year years annum jahr* année* año años ano anos anno anni jaar год года лет 年",
        "period": "period periods periode* période*",
    },
    "item": {
        "piece": "pc pcs piece* unit units ea each item items no nos qty stk stck stück st pièce* pce unité* unidad* "
        "ud uds pz pezz* stuk* szt ks kpl db adet шт штук* ед 個 个 件 台 개",
        "pallet": "pallet* palette* palet* паллет*",
        "box": "box boxes carton* karton* case cases crate* pack packs",
        "pair": "pair pairs paar",
        "lot": "lot lots batch batches",
        "truck": "truck* container*",
    },
    "mass": {"g": "g gram*", "kg": "kg kgs kilo kilos kilogram* кг", "tonne": "t tonne* ton tons", "lb": "lb lbs"},
    "energy": {"Wh": "wh", "kWh": "kwh", "MWh": "mwh"},
    "volume": {"ml": "ml", "litre": "l litre* liter*", "m³": "m3 cbm"},
    "area": {"m²": "m2 sqm", "ft²": "ft2 sqft"},
    "length": {"mm": "mm", "cm": "cm", "km": "km", "metre": "metre* meter*"},
}
"""For each kind of thing that is measured, its units and their spellings."""

PER = words("/ per pro par por je al à на в за 每 毎")
FREQUENCIES = {
    "hour": "hourly stündlich uph pph",
    "day": "daily täglich",
    "week": "weekly wöchentlich",
    "month": "monthly monatlich",
    "year": "yearly annual annually jährlich pa",
}
"""Words that say "per" and a unit of time at once."""

IN = words("in en em w v i в x × 单位 単位 단위")
"""What comes before a unit, as in "price in EUR"."""

FILLERS = IN | words("a an the of de us man person working work fraction ratio proportion decimal number integer text")
"""Words of a unit that change nothing."""
