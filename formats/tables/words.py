"""What the words of headers, titles and labels mean. A new layout is a few more words here.

Words are written without case or accents. A phrase is written as one word, as `dayahead` is.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from formats.codes import squashed

# From one or more meanings to their words.
_WORDS = {
    # Time
    "time": """time times timestamp timestamps datetime dateandtime mtu markettimeunit isp ptu pte
        period periods periode perioda periodo interval intervall intervalo
        imbalancesettlementperiod zeit uhrzeit zeitpunkt zeitraum ajatempel aeg aika horodate czas
        dtime oreb okres cas casovy tijd datumtijd tid tidspunkt idopont idoszak laiks laikas ts
        slot tijdstip vreme vrijeme aikaleima instant moment""",
    "time stamp": "zeitstempel",
    "time hour": """hour hours hr stunde stunden heure heures hora horas ora godzina godz hodina uur
        ura sat tunti timme""",
    "time quarter": """quarter quarterhour qh viertelstunde quartdheure cuarto quarto kwartier
        kwadrans ctvrthodina negyedora""",
    "time hour end": "he",
    "position": "position",
    "date": """date datum dato data fecha kuupaev doba udtczas businessdate liefertag dzien""",
    "date day": "day tag jour dia giorno den dag nap",
    "year": "year jahr annee ano anno rok jaar",
    "month": "month monat mois mes mese miesiac mesic maand",
    "start": """start starts starting opens begin beginning beginn anfang debut inicio inizio
        poczatek zacatek kezdete algus alku""",
    "end": """end ends ending closes ende fin fine einde eind koniec konec vege lopp loppu until
        slut""",
    "from": "from von van od desde dalle",
    "to": "to bis nach tot hasta alle",
    "timezone": "timezone tz zeitzone offset utcoffset",
    "otherclock": """standardtime wintertime winterzeit normalzeit normaltid summertime sommerzeit
        msk est edt pst pdt ist trt""",
    "resolution": "resolution auflosung rezolutie resolucion duration dauer granularity",
    # Places
    "area": "area controlarea lfcarea regelzone mapcode geoname gebiet",
    "country": "country land pays pais paese region",
    "zone": """zone zona bzn biddingzone biddingarea pricezone pricearea deliveryarea marketarea
        gebotszone marktgebiet""",
    "out": "out",
    "in": "in",
    "border": "border grenze frontiere frontera",
    "code": "code eic",
    "name": "name display nombre nom",
    # What qualifies a row
    "type": "type typ tipo contract category kategorie datenkategorie product indicator variable",
    "market": "market markt marche mercado mercato trh piata pietei auction auktion",
    "direction": "direction richtung sens sentido",
    "sequence": "sequence",
    "unit": "unit units einheit unite unidad",
    "currency": "currency wahrung devise moneda valuta waluta",
    "aside": """status quality comment comments kommentar remark remarks bemerkung note notes source
        id geoid instance unnamed version revision update updated modified created creation
        published publication publikacji emision exported issued generated printed erstellt stand
        downloaded tradedate tradingdate auctiondate difference situation datentyp""",
    # Quantities
    "value": "value values quantity wert valeur valor valore hodnota wartosc",
    "price": """price prices preis preise prix precio preco prezzo prezzi cena ceny pret prijs pris
        hind hinta kaina ar mcp pip""",
    "dayahead": """dayahead da dam spot elspot nps diario mgp rdn pzu dt dennitrh dennihotrhu
        grosshandel""",
    "dayahead coupled": "sdac mc coupled coupling",
    "intraday": "intraday intradiario intradiar ida idm vnitrodenni continuous",
    "imbalance": """imbalance imbalances ausgleichsenergie onbalans ecart ecarts desvio desvios
        sbilanciamento odchylky niezbilansowania dezechilibru ubalance single""",
    "imbalance price": "rebap aep cen",
    "short": "short shortage deficit unterdeckt tekort afnemen",
    "long": "long surplus uberdeckt ueberdeckt overschot invoeden",
    "positive": "positive positiv positif positifs pos",
    "negative": "negative negativ negatif negatifs neg",
    "balancing": "balancing regulating regulation regelenergie activation dispatch",
    "reserve": "reserve afrr mfrr fcr secondary secundary tertiary sekundar tertiar",
    "up": "up upward incremental subir hausse",
    "down": "down downward decremental bajar baisse",
    "component": """scarcity incentive neutrality component alpha fee fees tariff surcharge markup
        spread pvpc retail congestion""",
    "tax": """vat tax taxes mwst ust tva ttc iva btw belasting belastingen moms dph alv brutto gross
        kaibemaksuga""",
    "without": "excl excluding exclusive ex without ohne exkl zzgl hors sin bez",
    "with": "incl including included inkl with mit",
    "cents": "ct cent cents snt ore thousand thousands tsd keur teur",
    "forecast": """forecast forecasted predicted prediction estimate estimated schatzer prognose
        prognoza prevision previsione""",
    "index": """index base baseload peak peakload offpeak sys systemprice pun reference referenz
        anrainer neighbours min minimum max maximum high low""",
    "average": "average avg mean mittel mittelwert moyenne medio mediu",
    "volume": "volume volum volumen menge mnozstvi wolumen",
    "trade": "buy sell purchase sale compra venta kauf verkauf",
    "flow": "flow flows fluss lastfluss flux flujo",
    "power": "power leistung puissance potencia",
    "energy": "energy energie energia",
    "exchange": "exchange exchanges austausch verbundaustausch ech echange echanges intercambio",
    "net": "net netto saldo",
    "total": "total gesamt summe sum",
    "physical": "physical physikalisch physikalischer physique physiques fisico actual measured",
    "physical metered": "meter meters metered metering zahlwert zahlwerte",
    "schedule": """schedule schedules scheduled scheduledphysical planned commercial comm
        kommerzieller fahrplan programme programa nomination nominated""",
    "export": "export exports exportacion exportation ausfuhr eksport lieferung abgabe",
    "import": "import imports importacion importation einfuhr bezug",
    "capacity": "capacity kapazitat ntc atc limit",
    "other": """load consumption generation production verbrauch erzeugung netzlast loss losses
        transit wind solar cumulative zahlerstand""",
    "frequency": "frequency freq frequenz netzfrequenz frequence frecuencia frequenza",
    "deviation": "deviation abweichung deltaf δf df",
    "setpoint": "setpoint sollfrequenz sollwert",
    # Words that change nothing
    "": """of the for per and at de del della des du di la le el en im und na pe a ahead delivery
        settlement trading traded tranzactionare inchidere clearing marginal marginalni system
        sistema electricity strom borsen local loc lokal number no nr measurement hourly cross
        crossborder reglement reglements epex nordpool omie ote opcom hupx exaa gme okte dk 15min
        30min 60min valid effective handlowa jednostka czasu do ortszeit dd mm yy yyyy hh ss iso
        unix epoch ms s sec seconds t inclusive""",
}
_MEANINGS = {word: each.split() for each, words in _WORDS.items() for word in words.split()}
# Zones and units that get glued to other words. `zones.py` and `units.py` read them.
_GLUED = frozenset(("utc", "gmt", "cet", "cest", "eet", "eur", "dkk", "sek", "nok", "pln", "czk",
                    "mwh", "kwh", "mw", "kw", "hz", "dk", "to", "up"))  # fmt: skip
_LONGEST_PHRASE = 4
_LONGEST_COMPOUND = 40
_TOKEN = re.compile(r"[^\W_]+")
# `PriceEUR` and `UTCTime` have two words, but `kWh`, `mHz` and `EURMWh` have one.
_CAMEL = re.compile(
    r"(?<=[a-z])(?<!\b[km])(?<!_[km])(?=[A-Z])|(?<=[A-Z]{2})(?!Wh|Hz)(?=[A-Z][a-z])"
)


class Words(NamedTuple):
    meanings: frozenset[str]
    unknown: tuple[str, ...]


def apart(text: str) -> str:
    """Put spaces between joined words, as in `TimeUTC`, `timeutc` and `Spotmarktpreis`."""
    return _TOKEN.sub(lambda token: " ".join(_parts(token[0])), _CAMEL.sub(" ", text))


@lru_cache(maxsize=4096)
def _parts(token: str) -> tuple[str, ...]:
    """Split a compound into the fewest known words. Return it whole if that cannot be done."""
    word = squashed(token)
    if word in _MEANINGS or len(word) > _LONGEST_COMPOUND or not word.isalpha():
        return (token,)
    splits: dict[int, tuple[str, ...]] = {0: ()}
    for stop in range(2, len(word) + 1):
        ways = [
            (*before, part)
            for start, before in splits.items()
            if (part := word[start:stop]) in _GLUED or (len(part) > 2 and part in _MEANINGS)
        ]
        if ways:
            splits[stop] = min(ways, key=len)
    parts = splits.get(len(word), ())
    return parts if len(parts) > 1 else (token,)


@lru_cache(maxsize=1024)
def read_words(text: str) -> Words:
    """Look up a text's words, the longest phrase first."""
    tokens = _TOKEN.findall(apart(text))
    plain = [squashed(token) for token in tokens]
    meanings: set[str] = set()
    unknown, at = [], 0
    while at < len(tokens):
        stops = range(min(at + _LONGEST_PHRASE, len(tokens)), at, -1)
        stop = next((stop for stop in stops if "".join(plain[at:stop]) in _MEANINGS), 0)
        if stop:
            meanings.update(_MEANINGS["".join(plain[at:stop])])
        else:
            unknown.append(tokens[at])
        at = stop or at + 1
    if "without" in meanings and "with" not in meanings:
        meanings -= {"tax", "component"}
    return Words(frozenset(meanings - {"with"}), tuple(unknown))


def words_meaning(text: str, meanings: frozenset[str]) -> str:
    """Return the words of a text that have one of these meanings, to quote them in a message."""
    tokens = _TOKEN.findall(apart(text))
    found = [token for token in tokens if read_words(token).meanings & meanings]
    return " ".join(dict.fromkeys(found)) or text
