"""Well-known areas, TSOs and bidding zones, with EIC codes from ENTSO-E's public lists.

They let a file be read with no registry at hand, fill in what an `areas.csv` leaves out, and are
the starting point of a new registry.
"""

from collections.abc import Collection
from typing import NamedTuple

from formats.records import AreaRecord, LinkRecord, Record

# area, block, zone, area EIC, TSO, TSO EIC, TSO name
_AREAS = """
AL      AL_XK     AL       10YAL-KESH-----5 OST            10XAL-KESH-----J OST
AT      AT        AT       10YAT-APG------L APG            10XAT-APG------Z Austrian Power Grid AG
BA      SI_HR_BA  BA       10YBA-JPCC-----D NOSBIH         10XBA-JPCCZEKC-K Nezavisni Operator Sistema u Bosni i Hercegovini
BE      BE        BE       10YBE----------2 ELIA           10X1001A1001A094 Elia
BG      BG        BG       10YCA-BULGARIA-R ESO            10XBG-ESO------A Elektroenergien Sistemen Operator EAD
CH      CH        CH       10YCH-SWISSGRIDZ SWISSGRID      10XCH-SWISSGRIDC Swissgrid AG
CZ      CZ        CZ       10YCZ-CEPS-----N CEPS           10XCZ-CEPS-GRIDE ČEPS, a.s.
DE-50HZ DE_DK1_LU DE-LU    10YDE-VE-------2 50HERTZ        10XDE-VE-TRANSMK 50Hertz Transmission
DE-AMP  DE_DK1_LU DE-LU    10Y1001C--00002H AMPRION        10XDE-RWENET---W Amprion GmbH
DE-TTG  DE_DK1_LU DE-LU    10YDE-EON------1 TENNET_DE      10XDE-EON-NETZ-C TenneT TSO GmbH
DE-TBW  DE_DK1_LU DE-LU    10YDE-ENBW-----N TRANSNETBW     10XDE-ENBW--TNGX TransnetBW GmbH
DK1     DE_DK1_LU DK1      10YDK-1--------W ENERGINET      10X1001A1001A248 Energinet
ES      ES        ES       10YES-REE------0 REE            10XES-REE------E Red Eléctrica de España S.A.U.
FR      FR        FR       10YFR-RTE------C RTE            10XFR-RTE------Q Réseau de Transport d'Électricité
GR      GR        GR       10YGR-HTSO-----Y IPTO           10XGR-HTSO-----B ΑΔΜΗΕ Α.Ε.
HR      SI_HR_BA  HR       10YHR-HEP------M HOPS           10XHR-HEP-OPS--A Croatian Transmission System Operator Ltd.
HU      HU        HU       10YHU-MAVIR----U MAVIR          10X1001A1001A329 MAVIR Zrt.
IT      IT        IT-North 10YIT-GRTN-----B TERNA          10X1001A1001A345 Terna
ME      RS_MK_ME  ME       10YCS-CG-TSO---S CGES           10XCS-CG-TSO---5 Crnogorski elektroprenosni sistem AD
MK      RS_MK_ME  MK       10YMK-MEPSO----8 MEPSO          10XMK-MEPSO----M MEPSO
NL      NL        NL       10YNL----------L TENNET_NL      10X1001A1001A361 TenneT TSO B.V.
PL      PL        PL       10YPL-AREA-----S PSE            10XPL-TSO------P Polskie Sieci Elektroenergetyczne S.A.
PT      PT        PT       10YPT-REN------W REN            10XPT-REN------9 Rede Eléctrica Nacional, S.A
RO      RO        RO       10YRO-TEL------P TRANSELECTRICA 10XRO-TEL------2 CNTEE Transelectrica SA
RS      RS_MK_ME  RS       10YCS-SERBIATSOV EMS            10XCS-SERBIATSO8 JP Elektromreža Srbije
SI      SI_HR_BA  SI       10YSI-ELES-----O ELES           10XSI-ELES-----1 ELES, d.o.o.
SK      SK        SK       10YSK-SEPS-----K SEPS           10XSK-SEPS-GRIDB Slovenská elektrizačná prenosová sústava, a.s.
TR      TR        TR       10YTR-TEIAS----W TEIAS          10XTR-TEIAS----9 Türkiye Elektrik İletim A.Ş.
XK      AL_XK     XK       10Y1001C--00100H KOSTT          10XRKS-KOSTT-007 KOSTT JSC
"""  # noqa: E501


def _area(line: str) -> AreaRecord:
    area, block, zone, area_eic, tso, tso_eic, tso_name = line.split(maxsplit=6)
    return AreaRecord(
        area, block, area, zone, None, None, area[:2], area_eic, tso, tso_name, tso_eic
    )


AREAS = {record.area: record for record in map(_area, _AREAS.strip().splitlines())}

ZONE_EICS = {
    "AL": "10YAL-KESH-----5",
    "AT": "10YAT-APG------L",
    "BA": "10YBA-JPCC-----D",
    "BE": "10YBE----------2",
    "BG": "10YCA-BULGARIA-R",
    "CH": "10YCH-SWISSGRIDZ",
    "CZ": "10YCZ-CEPS-----N",
    "DE-LU": "10Y1001A1001A82H",
    "DK1": "10YDK-1--------W",
    "ES": "10YES-REE------0",
    "FR": "10YFR-RTE------C",
    "GR": "10YGR-HTSO-----Y",
    "HR": "10YHR-HEP------M",
    "HU": "10YHU-MAVIR----U",
    "IT-Calabria": "10Y1001C--00096J",
    "IT-Centre-North": "10Y1001A1001A70O",
    "IT-Centre-South": "10Y1001A1001A71M",
    "IT-North": "10Y1001A1001A73I",
    "IT-Sicily": "10Y1001A1001A75E",
    "IT-South": "10Y1001A1001A788",
    "MD": "10Y1001A1001A990",
    "ME": "10YCS-CG-TSO---S",
    "MK": "10YMK-MEPSO----8",
    "NL": "10YNL----------L",
    "PL": "10YPL-AREA-----S",
    "PT": "10YPT-REN------W",
    "RO": "10YRO-TEL------P",
    "RS": "10YCS-SERBIATSOV",
    "SI": "10YSI-ELES-----O",
    "SK": "10YSK-SEPS-----K",
    "TR": "10YTR-TEIAS----W",
    "UA-IPS": "10Y1001C--000182",
    "XK": "10Y1001C--00100H",
}

# Each area with those of its neighbours that come later in the alphabet.
_NEIGHBOURS = """
AL      GR ME XK
AT      CH CZ DE-AMP DE-TBW DE-TTG HU IT SI
BA      HR ME RS
BE      DE-AMP FR NL
BG      GR MK RO RS TR
CH      DE-AMP DE-TBW FR IT
CZ      DE-50HZ DE-TTG PL SK
DE-50HZ DE-TTG PL
DE-AMP  DE-TBW DE-TTG FR NL
DE-TBW  DE-TTG FR
DE-TTG  DK1 NL
DK1     NL
ES      FR PT
FR      IT
GR      MK TR
HR      HU RS SI
HU      RO RS SI SK
IT      SI
ME      RS XK
MK      RS XK
PL      SK
RO      RS
RS      XK
"""
BORDERS = [
    (area, neighbour)
    for area, *neighbours in map(str.split, _NEIGHBOURS.strip().splitlines())
    for neighbour in neighbours
]
HVDC_BORDERS = [("BE", "DE-AMP"), ("DK1", "NL")]  # ALEGrO and COBRAcable


def starting_point(areas: Collection[str]) -> dict[str, list[Record]]:
    """List these areas and the borders between them, by the kind of their file."""

    def links(borders: list[tuple[str, str]]) -> list[Record]:
        return [LinkRecord(*ends) for ends in borders if set(ends) <= set(areas)]

    return {
        "areas": [record for code, record in AREAS.items() if code in areas],
        "borders": links(BORDERS),
        "hvdc": links(HVDC_BORDERS),
    }


class RegionZone(NamedTuple):
    zone: str
    eic: str
    country: str
    tso: str
    tso_eic: str
    tso_name: str


_BALTIC_REGION = """
EE  10Y1001A1001A39I EE ELERING 10X1001A1001A39W Elering AS
LV  10YLV-1001A00074 LV AST     10X1001A1001B54W AS Augstsprieguma tīkls
LT  10YLT-1001A0008Q LT LITGRID 10X1001A1001A55Y Litgrid AB
FI  10YFI-1--------U FI FINGRID 10X1001A1001A264 Fingrid Oyj
SE4 10Y1001A1001A47J SE SVK     10X1001A1001A418 Svenska kraftnät
PL  10YPL-AREA-----S PL PSE     10XPL-TSO------P Polskie Sieci Elektroenergetyczne S.A.
"""
BALTIC_REGION = [RegionZone(*line.split(maxsplit=5)) for line in _BALTIC_REGION.strip().split("\n")]
BALTIC_BORDERS = (("EE", "LV"), ("LV", "LT"), ("EE", "FI"), ("LT", "SE4"), ("LT", "PL"))
