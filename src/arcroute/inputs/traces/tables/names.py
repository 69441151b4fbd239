"""The usual names of a trace's columns, the likeliest first."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from arcroute.inputs.text.columns import words
from arcroute.inputs.text.table import Columns, Table

_WORK = (
    "working|work|atwork|spreader|spreading|spread|salting|salter|salt|gritting|gritter|grit"
    "|sanding|sander|spinner|brine|spraying|sprayer|streuer|streuen|streuung|salage|saleuse"
    "|epandage|epandeur|strooien|strooier|esparcidor|spargisale|plough|plow|ploughing|plowing"
    "|snowplough|snowplow|blade|pflug|schneepflug|lame|ploeg|plog|sweeping|sweeper|sweep|broom"
    "|brooms|brush|brushes|besen|kehren|balayage|vegen|barrido|mowing|mower|collecting|serving|pto"
)
_VEHICLES = (
    "vehicle veh truck lorry fahrzeug vehicule vehiculo veicolo veiculo voertuig fordon "
    "kjøretøy køretøj ajoneuvo pojazd camion asset unit device tracker equipment machine "
    "fleet car van bus taxi object gerat registration reg regplate plate licenseplate "
    "licenceplate numberplate vrn vrm kennzeichen immatriculation matricula targa kenteken "
    "callsign vin imei driver rider runner athlete fahrer chauffeur conducteur conductor"
)
_USUAL = {
    "y": "latitude|lat|breitengrad|breite|geografischebreite|latitud|latitudine|breedtegraad"
    "|breddegrad|breddgrad|leveysaste|szerokosc|szerokoscgeograficzna|latitudens|latitudee7|late7"
    "|y|ycoord|ycoordinate|coordy|pointy|northing|northings|hochwert|nordwert",
    "x": "longitude|lon|lng|long|langengrad|laengengrad|lange|laenge|geografischelange|longitud"
    "|longitudine|lengtegraad|lengdegrad|længdegrad|langdgrad|pituusaste|długosc"
    "|długoscgeograficzna|longitudeew|longitudee7|lone7|lnge7|x|xcoord|xcoordinate|coordx|pointx"
    "|easting|eastings|rechtswert|ostwert",
    "pair": "latlon|latlng|latlong|latitudelongitude|lonlat|lnglat|longlat|longitudelatitude|wkt"
    "|geometry|geom|thegeom|wktgeom|wkbgeometry|coordinates|coordinate|coords|koordinaten"
    "|coordonnees|coordenadas|coordinaten|position|posicion|posizione|positie|location|point|gps",
    "side": "ns|ew",
    "time": "fixtime|datetime|dateandtime|timestamp|timestamps|timedate|devicetime|dttracker"
    "|eventtime|recordedat|zeitstempel|zeitpunkt|datumzeit|datumuhrzeit|horodatage|dateheure"
    "|dateetheure|fechahora|fechayhora|dataora|dataeora|datahora|dataehora|datumtijd|tijdstip"
    "|tidpunkt|tidspunkt|aikaleima|time|timeofday|uhrzeit|zeit|heure|hora|ora|orario|tijd|tid|aika"
    "|czas|godzina|date|datum|fecha|data|dato|paivamaara|epoch|epochtime|unixtime|unix|utc|when",
    "zone": "timezone|tz|zeitzone|fuseauhoraire",
    "vehicle": "|".join(
        f"{word}(?:name|id|no|nr|number|num|label|code|reg|registration)?"
        for word in _VEHICLES.split()
    ),
    "part": "trackfid|trackid|track|traceid|trace|tripid|trip|trajectoryid|trajid|activityid"
    "|rideid|runid|sessionid|routeid|route",
    "label": "name|id|uniqueid|user|userid|label|alias|tid|serial|number|nummer|nom|nombre|naam",
    "working": "|".join(
        f"(?:is|front|main)?{word}(?:on|onoff|down|updown|active|engaged|state|status|position"
        "|flag|yn|an|ein|aktiv|actif|aan)?"
        for word in _WORK.split("|")
    )
    + "|(?:spread|spreading|spreader|salt|grit|application|material)rate|streumenge|streudichte"
    "|dosage|dosering",
}
_HINTS = {
    "y": r"(?!.*\b(start|end|from|to|min|max|home|error)\b).*\b(lat|latitude)\b.*",
    "x": r"(?!.*\b(start|end|from|to|min|max|home|error)\b).*\b(lon|lng|longitude)\b.*",
    "time": r"(?!.*\b(zone|idle|idling|stop|stopped|driving|elapsed|moving|total)\b)"
    r".*\b(time|date|timestamp|datetime|datum|zeit|created|recorded|logged|ts|dt|t)\b.*",
    "vehicle": r"(.* )?(vehicle|device|asset|truck|unit) (name|id|number)",
    "working": rf"(.* )?({_WORK}|event|activity|status|aux|auxiliary|input|din)( .*)?",
}
_NOISE = re.compile(
    "gps|gnss|deg|degrees?|decimal|dd|wgs|84|utc|gmt|local|iso|8601|ms|s|sec|seconds|millis"
    "|milliseconds|m|g|2|kg|km|gsm"
)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


def folded(text: str) -> str:
    """In small letters, without accents."""
    return _bare(text).casefold()


def _bare(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@functools.lru_cache(4096)
def _words(name: str) -> list[str]:
    found = words(_BRACKETS.sub(" ", _bare(name[:100])))
    return [word for word in found if not _NOISE.fullmatch(word)] or found[:1]


@functools.cache
def _pattern(role: str) -> re.Pattern[str]:
    """With a group for each name, whose number is its rank."""
    return re.compile("|".join(f"({name})" for name in re.split(r"\|(?![^(]*\))", _USUAL[role])))


def usual(header: Sequence[str], role: str) -> list[int]:
    ranks = []
    for column, name in enumerate(header):
        whole = "".join(words(_bare(name[:100])))
        if found := _pattern(role).fullmatch(whole) or _pattern(role).fullmatch(
            "".join(_words(name))
        ):
            ranks.append((found.lastindex, "utc" not in whole, "name" not in whole, column))
    return [column for *_, column in sorted(ranks)]


def hinted(header: Sequence[str], role: str) -> list[int]:
    """The columns whose names contain a known word for the role."""
    hint = re.compile(_HINTS[role])
    return [column for column, name in enumerate(header) if hint.fullmatch(" ".join(_words(name)))]


def cells(table: Table, column: int) -> list[str]:
    """A long table has room for only one column at a time."""
    found = table.columns[column]
    is_spelled = table.delimiter and set(map(type, found)) == {str} and "<Null>" not in found
    found = list(found) if is_spelled else table.cells(column, needed=False)
    if isinstance(table.columns, Columns):
        table.columns.forget()
    return found
