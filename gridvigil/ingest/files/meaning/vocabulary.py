"""Other names for event fields: in five languages, in TOA4 exports and in IEC 61850-7-4."""

from itertools import product
from typing import NamedTuple

from gridvigil.ingest.files.cells.units import units_of
from gridvigil.streams.assets.registry import DESCRIPTORS


class Synonyms(NamedTuple):
    field: str
    names: str
    # The unit of a heading that states none. None: such a heading is not read.
    assume: str | None = None
    # Of several columns for one field, the lowest rank that has a value in a row is used.
    rank: int = 0
    # A word too common to show what the table is about. It counts only beside other fields of its kind.
    weak: bool = False
    remark: str = ""
    # An abbreviation means this field only where most of its values lie in this range.
    between: tuple[float, float] | None = None


FAULT_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm", "co2_ppm")
GASES = (*FAULT_GASES, "o2_ppm", "n2_ppm")
POWER_FACTOR = (
    "power factor, pf, fp, factor de potencia, fator de potencia, facteur de puissance, "
    "liquid power factor, lpf"
)
_FURFURAL = "fal furfural furaldehyde furfuraldehyde furaldehido furfuraldehido furaldeido furfuraldeido"
# These say nothing of whether it is a load or a rating.
POWER = "power, potencia, puissance, leistung, mva"
LOADS = frozenset({"demand_mw", "demand_mva"})
_RISES = ("rise", "temperature rise", "temp rise", "delta t", "rated rise")
_HOT_SPOTS = ("hot spot", "hottest spot", "winding hot spot", "rated hot spot")


def _each(*parts: tuple[str, ...]) -> str:
    return ", ".join(" ".join(filter(None, name)) for name in product(*parts))


FIELDS = (
    Synonyms("h2_ppm", "h2, hydrogen, hidrogeno, hidrogenio, hydrogene, wasserstoff", "ppm"),
    Synonyms("ch4_ppm", "ch4, methane, metano, methan", "ppm"),
    Synonyms(
        "c2h2_ppm", "c2h2, acetylene, acethylene, ethyne, acetileno, etino, acetylen, azetylen, ethin", "ppm"
    ),
    Synonyms("c2h4_ppm", "c2h4, ethylene, ethene, etileno, eteno, ethylen, ethen, athylen", "ppm"),
    Synonyms("c2h6_ppm", "c2h6, ethane, etano, ethan, athan", "ppm"),
    Synonyms(
        "co_ppm",
        "co, carbon monoxide, monoxido de carbono, monoxyde de carbone, oxyde de carbone, kohlenmonoxid, "
        "kohlenstoffmonoxid, kohlenmonoxyd, monoxido",
        "ppm",
    ),
    Synonyms(
        "co2_ppm",
        "co2, c02, carbon dioxide, dioxido de carbono, anhidrido carbonico, gas carbonico, "
        "dioxyde de carbone, gaz carbonique, kohlendioxid, kohlenstoffdioxid, kohlendioxyd",
        "ppm",
    ),
    Synonyms("o2_ppm", "o2, oxygen, oxigen, oxigeno, oxigenio, oxygene, sauerstoff", "ppm"),
    Synonyms("n2_ppm", "n2, nitrogen, nitrogeno, nitrogenio, azoto, azote, stickstoff", "ppm"),
    Synonyms(
        "tdcg_ppm",
        "tdcg, tcg, total combustible gas, total combustible gases, total combustibles, combustible gas, "
        "total dissolved combustible gas, total dissolved combustible gases, cmbugas",
        "ppm",
    ),
    Synonyms("composite_gas_ppm", "composite gas, hydran, hydran level, fltgas", "ppm"),
    *(
        Synonyms(
            field,
            "water, h2o, moisture, agua, humedad, umidade, humidade, eau, humidite, wasser, wassergehalt, "
            "feuchte, feuchtigkeit",
            assume,
        )
        for field, assume in (("moisture_ppm", "ppm"), ("moisture_pct", None), ("humidity_ppmv", None))
    ),
    Synonyms(
        "moisture_pct",
        "rs, pct rs, relative saturation, rel saturation, relsat, saturation, water saturation, "
        "moisture saturation, saturacion relativa, saturacao relativa, saturation relative, "
        "relative sattigung, saturacion, saturacao, pct sat",
        "pct",
    ),
    Synonyms(
        "oil_temp_c",
        "sample temp, sample temperature, sampling temperature, oil sample temperature, h2otmp, "
        "temperatura da amostra, temperatura de la muestra, temperatura de muestreo, temperatura da coleta, "
        "temperature de prelevement, probentemperatur",
        "c",
    ),
    # These mean the sample's temperature among a laboratory's results, and the top oil's elsewhere.
    *(
        Synonyms(
            field,
            "oil temp, oil temperature, fluid temp, fluid temperature, temperatura del aceite, "
            "temperatura do oleo, t aceite, t oleo, temperature de l'huile, oltemperatur, "
            "oeltemperatur, 油温",
            "c",
        )
        for field in ("oil_temp_c", "top_oil_c")
    ),
    Synonyms(
        "top_oil_c",
        "top oil temp, top oil temperature, top oil, fluid temp top, oil temperature top, "
        "temperatura superior del aceite, temperatura del aceite superior, temperatura do topo do oleo, "
        "oil temperature indicator, 顶层油温",
        "c",
    ),
    Synonyms("top_oil_c", "ot, oti", "c", rank=1, between=(-40, 150)),
    Synonyms(
        "hot_spot_c",
        "hot spot, hot spot temperature, hottest spot temperature, winding hot spot, "
        "hotspot temperature, winding hot spot temperature, "
        "punto caliente, temperatura del punto caliente, ponto quente, "
        "temperatura do ponto quente, point chaud, heisspunkttemperatur",
        "c",
    ),
    Synonyms(
        "hot_spot_c",
        "winding temperature, wti, hst, temperatura del devanado, temperatura do enrolamento, "
        "wicklungstemperatur",
        "c",
        rank=1,
        remark="a winding temperature indicator shows the hot spot",
        between=(-40, 200),
    ),
    Synonyms("moisture_ppm", "siml h2o"),
    Synonyms("moisture_pct", "siml h2o"),
    *(
        Synonyms(field, "temp, tmp, temperature, temperatura, temperatur", "c", rank=1, weak=True)
        for field in ("oil_temp_c", "gas_temp_c", "ambient_temp_c")
    ),
    Synonyms(
        "acidity_mg_koh_g",
        "acidity, acid, acidnum, acid number, acid no, total acid number, total acidity, tan, "
        "neutralization number, neutralisation number, neutralization, neutralisation, acidez, "
        "indice de acidez, indice de neutralizacion, numero de neutralizacion, indice de neutralizacao, "
        "acidite, indice d'acide, indice d'acidite, indice de neutralisation, saurezahl, saeurezahl, "
        "neutralisationszahl, numero acido, numero de acidez, neutralizacion, neutralizacao, 酸值",
        "mgkohg",
    ),
    Synonyms("acidity_mg_koh_g", "in, nn, ia", "mgkohg", weak=True, between=(0, 0.99)),
    Synonyms(
        "ift_mn_m",
        "ift, interfacial tension, interfacial, tension interfacial, tensao interfacial, "
        "tension interfaciale, grenzflachenspannung",
        "mnm",
    ),
    Synonyms("ift_mn_m", "ti, tif", "mnm", weak=True, between=(8, 60)),
    Synonyms("moisture_ppm", "微水, 水分", "ppm"),
    Synonyms(
        "breakdown_kv",
        "breakdown, breakdown voltage, bdv, dielectric, dielectric strength, dielectric breakdown, "
        "dielectric breakdown voltage, electric strength, rigidez, 击穿电压, rigidez dielectrica, "
        "rigidez dieletrica, tension de ruptura, tensao de ruptura, tension de claquage, "
        "dielectric rigidity, rigidite dielectrique, durchschlagspannung, durchschlagsspannung",
        "kv",
    ),
    Synonyms("breakdown_kv", "rd", "kv", weak=True, between=(5, 110)),
    Synonyms(
        "tan_delta",
        "tan delta, tand, tg delta, tangente delta, dissipation factor, dielectric dissipation factor, ddf, "
        "factor de disipacion, fator de dissipacao, fator de perdas, facteur de dissipation, "
        "verlustfaktor, tg d, "
        "factor de perdidas, fator de perdas dieletricas, perdas dieletricas",
        "ratio",
    ),
    Synonyms("tan_delta", POWER_FACTOR),
    *(Synonyms("furan_ppb", f"{name}, 2 {name}") for name in _FURFURAL.split()),
    Synonyms("furan_ppb", "furan, furans, furano, furanos, furane, furanes, furanne, furannes", rank=1),
    Synonyms("humidity_ppmv", "humidity", "ppmv", weak=True),
    Synonyms(
        "dew_point_c",
        "dew point, frost point, punto de rocio, ponto de orvalho, point de rosee, taupunkt",
        "c",
    ),
    Synonyms("purity_pct", "purity, pureza, purete, reinheit", "pct"),
    Synonyms(
        "so2_ppmv",
        "so2, sulphur dioxide, sulfur dioxide, dioxido de azufre, dioxido de enxofre, dioxyde de soufre, "
        "schwefeldioxid",
        "ppmv",
    ),
    Synonyms("pressure_bar", "pressure, pres, presion, pressao, pression, druck, gasdruck"),
    Synonyms(
        "pressure_20c_bar", "p20, pressure 20c, pressure at 20c, pressure 20 deg c, pressure at 20 deg c"
    ),
    Synonyms("density_kg_m3", "density, densidad, densidade, densite, dichte", weak=True),
    Synonyms("density_kg_m3", "den"),
    Synonyms("gas_temp_c", "gas temp, gas temperature, temperatura del gas, gastemperatur", "c"),
    Synonyms("topped_up_kg", "topped up, top up, refill, added"),
    Synonyms("magnitude_pc", "apppadsch, apparent charge, pd, partial discharge, pd magnitude"),
    *(
        Synonyms(field, "demand, load, power, demanda, carga, potencia, charge, puissance, last, leistung")
        for field in ("demand_mw", "demand_mva")
    ),
    Synonyms("demand_mw", "active power, real power, p, potencia activa, puissance active, wirkleistung"),
    Synonyms("demand_mva", "apparent power, s, potencia aparente, puissance apparente, scheinleistung"),
    Synonyms("demand_mw", "mw", "mw"),
    Synonyms("demand_mva", "mva", "mva", weak=True),
    Synonyms(
        "ambient_temp_c",
        "ambient, ambient temp, ambient temperature, air temp, air temperature, temperatura ambiente, "
        "temperature ambiante, umgebungstemperatur",
        "c",
        weak=True,
    ),
    Synonyms("duration_min", "duration, outage duration, downtime, duracion, duracao, duree, dauer"),
    Synonyms("current_ka", "fault current, short circuit current, interrupted current, swa"),
    Synonyms("cause", "outage cause, reason, causa, ursache", "", weak=True),
    Synonyms(
        "site",
        "substation, substation name, substn name, station, site name, subestacion, subestacao, poste, "
        "umspannwerk, standort",
        "",
    ),
    Synonyms("site", "se, subest, 变电站", "", rank=1, weak=True),
    Synonyms(
        "manufacturer",
        "mfr, mfgr, maker, make, manufacturer name, fabricante, marca, fabricant, constructeur, hersteller",
        "",
    ),
    Synonyms(
        "aliases",
        "alias, other ids, other id, other names, former id, former name, old id, old name, previous id, "
        "legacy id, also known as",
        "",
    ),
    Synonyms(
        "fluid",
        "fluid type, oil type, type of oil, liquid, liquid type, insulating fluid, insulating liquid, "
        "tipo de aceite, tipo de oleo, tipo de fluido, fluido, liquido aislante, liquido isolante, "
        "type d'huile, olsorte, isolierflussigkeit",
        "",
    ),
    Synonyms(
        "cooling",
        "cooling type, cooling class, cooling method, type of cooling, refrigeracion, refrigeracao, "
        "tipo de refrigeracion, tipo de refrigeracao, enfriamiento, resfriamento, refroidissement, kuhlart",
        "",
    ),
    Synonyms(
        "paper",
        "paper type, type of paper, insulation paper, insulating paper, paper insulation, winding paper, "
        "thermally upgraded, thermally upgraded paper, upgraded paper, tuk, papel, tipo de papel, "
        "papel aislante, papel isolante, papel termoestabilizado, papier, type de papier, papiersorte, "
        "isolierpapier",
        "",
    ),
    Synonyms("paper", "insulation, insulation type, winding insulation", "", rank=1, weak=True),
    # A bare "temperature rise" is the winding's average, so each name must say where the rise is.
    Synonyms(
        "top_oil_rise_k",
        _each(("top oil", "top liquid", "rated top oil", "oil"), _RISES, ("", "over ambient"))
        + ", Δθor, calentamiento del aceite, calentamiento del aceite superior, "
        "elevacion de temperatura del aceite, elevacao de temperatura do oleo, elevacao do topo do oleo, "
        "echauffement de l'huile, echauffement huile, olubertemperatur, ubertemperatur ol, 顶层油温升",
        "k",
    ),
    Synonyms(
        "hot_spot_rise_k",
        _each(_HOT_SPOTS, (*_RISES, "gradient"), ("", "over top oil", "above top oil", "over ambient"))
        + ", hot spot to top oil gradient, hot spot to top oil rise, hot spot over top oil, Δθhr, "
        "gradiente del punto caliente, calentamiento del punto caliente, gradiente do ponto quente, "
        "elevacao do ponto quente, gradient du point chaud, echauffement du point chaud, "
        "heisspunktubertemperatur, 热点温升",
        "k",
    ),
    Synonyms(
        "loss_ratio",
        "loss ratio, loss ratio r, ratio of losses, load loss ratio, load to no load loss ratio, "
        "relacion de perdidas, relacao de perdas, rapport des pertes, verlustverhaltnis",
        "",
    ),
    Synonyms("in_service", "en servicio, em servico, em operacao, en service, in betrieb", ""),
    Synonyms(
        "breakdown_method",
        "breakdown method, bdv method, breakdown test method, breakdown voltage method, dielectric method, "
        "dielectric test method, metodo de rigidez, norma de rigidez",
        "",
    ),
    Synonyms("breakdown_method", "method, test method, standard, metodo, norma", "", rank=1, weak=True),
    Synonyms(
        "tan_delta_temp_c",
        "tan delta temp, tan delta temperature, ddf temp, ddf temperature, pf temp, power factor temperature",
        "c",
    ),
    Synonyms(
        "installed",
        "installation, install, install date, installed date, date installed, installation date, "
        "date in service, year in service, "
        "install year, year installed, installation year, commissioned, commissioning, commissioning date, "
        "commissioning year, year commissioned, in service date, in service year, energised, energized, "
        "fecha de instalacion, ano de instalacion, puesta en servicio, data de instalacao, "
        "ano de instalacao, mise en service, date de mise en service, annee de mise en service, "
        "inbetriebnahme",
        "",
    ),
    Synonyms(
        "installed",
        "year mfg, mfg year, year of manufacture, manufacture year, manufactured, manufacture date, "
        "year built, year manufactured, date of manufacture, manufacturing year, mfg date, "
        "fecha de fabricacion, data de fabricacao, ano de fabricacion, ano de fabricacao, "
        "annee de fabrication, baujahr",
        "",
        rank=1,
        remark="the date of manufacture stands in for it",
    ),
    Synonyms("site", "location", "", rank=1, weak=True),
    Synonyms(
        "voltage_kv",
        "rated voltage, rated kv, primary kv, nennspannung, tension nominal, tensao nominal",
        "kv",
    ),
    Synonyms("voltage_kv", "kv ratings, kv rating, kv, hv kv, hv voltage, primary voltage", "kv", rank=1),
    Synonyms("voltage_kv", "voltage, tension, tensao, spannung", "kv", rank=2, weak=True),
    Synonyms("rating_mva", "mva ratings, mva rating, rated mva", "mva"),
    Synonyms("rating_mva", "mva", "mva", rank=1, weak=True),
    Synonyms(
        "rating_mva",
        "rated power, rating, power rating, nameplate rating, capacity, rated capacity, potencia nominal, "
        "capacidad, puissance nominale, nennleistung",
    ),
    Synonyms("rating_mva", "kva ratings, kva rating, rated kva", "kva", rank=1),
    Synonyms("average_life_years", "average life, expected life", "years"),
    # A heading must state its unit, if its field has one.
    *(
        Synonyms(field, names, None if units_of(field) else "")
        for each in DESCRIPTORS.values()
        for field, names in each.headings.items()
    ),
)

_PLAIN_SERIALS = "serialnum, serial number, serial no, serial, numero de serie, no de serie, seriennummer"
# These come last among ids. Stored assets go by the tag or name beside them, and must keep that id.
_OTHER_SERIALS = (
    "serial nr, serial num, ser no, s/n, n deg de serie, n de serie, num de serie, nr de serie, "
    "nro de serie, serie, serien nr, fabriknummer, 出厂编号"
)
SERIAL_NUMBERS = f"{_PLAIN_SERIALS}, {_OTHER_SERIALS}"
# The columns of a row's envelope. Within each role, an earlier name outranks a later one.
ROLES = {
    "asset": "asset, asset id, equipnum, equipment id, equipment number, equipment no, equip no, "
    "asset number, asset no, asset name, transformer id, transformer no, transformer number, transformer, "
    "transformer name, equipment, equipment name, equipo, equipamento, equipement, betriebsmittel, "
    "transformador, transformateur, transformator, trafo, activo, ativo, appareil, bay, unit id, "
    f"设备名称, 设备编号, {_PLAIN_SERIALS}, designation, "
    f"tag, unit, name, codigo, id, {_OTHER_SERIALS}",
    "time": "sampledate, sample date time, date sampled, sampled, sampled date, sampling date, "
    "date of sample, date of sampling, collection date, date collected, fecha de muestreo, "
    "f muestreo, f muestra, "
    "fecha de la muestra, fecha de toma, data da amostra, data de amostragem, data da coleta, "
    "data de colheita, date de prelevement, date d'echantillonnage, probenahmedatum, probenahme, "
    "datum der probenahme, probendatum, entnahmedatum, 采样日期, 取样日期, "
    "timestamp, datetime, date and time, fecha y hora, data e hora, "
    "date et heure, horodatage, zeitstempel, datum uhrzeit, datum zeit, start, start time, start date, "
    "outage start, inicio, debut, beginn, date, fecha, data, datum, inspection date, reading date, "
    "measurement date, time, sample time, hora, heure, zeit, uhrzeit, ts, 日期, дата, test date, 试验日期, "
    "date of test, analysis date, fecha de analisis, data da analise, fecha de ensayo, data do ensaio",
    "end": "end, end time, end date, outage end, restored, fin, fim, ende",
    "apparatus": "apprtype, apparatus type, equipment type, asset type, asset class, tipo de equipo, "
    "tipo de equipamento, type d'equipement, type, tipo, typ",
    "component": "component, tank, compartment, enclosure, compartimento, compartiment, tanque, cuve, "
    "kessel, gasraum, sample point, sampling point",
    "kind": "kind",
    "source": "source",
    "revision": "revision",
    "withdrawn": "withdrawn",
    "exclude": "exclude, excluded, bad sample, excluir, excluido, excluida",
}
# A word of THINGS with one of LABELS, in either order, also heads an id: "Transformer tag", "ID del equipo".
THINGS = ", ".join(
    ["asset, equipment, unit, equipo, equipamento, equipement, equip, activo, ativo"]
    + [each.id_words for each in DESCRIPTORS.values() if each.id_words]
)
LABELS = (
    "id, no, n deg, nr, nro, num, number, tag, cod, code, ref, name, codigo, numero, nummer, nombre, nome, "
    "nom"
)
# Headings that mark an export as TOA4's, where furans are in ppb.
TOA4 = frozenset({"equipnum", "apprtype", "acidnum"})

# Words that add nothing to a heading.
FILLERS = frozenset(
    {"dissolved", "gas", "content", "concentration", "conc", "value", "result", "reading", "in", "of", "oil"}
    | {"de", "del", "do", "da", "du", "d", "l", "la", "en", "em", "im", "dans", "aceite", "oleo", "huile"}
    | {"ol", "contenido", "teor", "teneur", "gehalt", "disuelto", "dissous", "dga", "sf6", "avg", "the"}
)
# Of those, the ones that an abbreviated heading drops.
CONNECTIVES = frozenset({"de", "del", "do", "da", "du", "d", "l", "la", "of", "the"})
GAUGE = frozenset(
    {"gauge", "gage", "relative", "rel", "relativ", "relativa", "manometrica", "uberdruck", "effective"}
)
MAIN_TANK = "main tank, main, tanque principal, cuba principal, cuve principale, hauptkessel, principal"
TAP_CHANGER = (
    "on load tap changer, load tap changer, tap changer, tapchanger, oltc, ltc, cambiador de tomas, "
    "conmutador, comutador, cdbc, cdc, changeur de prises, regleur, stufenschalter"
)
# On a tap changer's row, these columns may tell its type.
DESIGNS = "norm name, norm used, model, model no, model number, modelo, modele, modell, design, eqp desc"
DIVERTER = "diverter switch, diverter, divertor, div, ruptor, chave comutadora, lastumschalter"
SELECTOR = "tap selector, selector, sel, seletor, chave seletora, selecteur, wahler"


def listed(names: str) -> list[str]:
    return names.split(", ")
